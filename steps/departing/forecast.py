"""Direct access, community choice and other departed load, by provider, class and month."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.horizon import Horizon
from ...common.names import fold, lookup, suggest
from ...common.wording import count
from ...models.calendar.by_year import held
from ...models.layers.departures import BUNDLED, CUSTOMERS, SALES, Cap, Move, delayed
from ...models.ranges.draws import PERCENTILES
from ...project.settings import ForecastSettings
from ...project.settings.departing import DepartingSettings, Departure
from ..late_starts import starts_after
from .history import Pool, Recorded, recorded_departures
from .named import NamedLoad, with_named
from .outcomes import Chance, Departures

NEGLIGIBLE_SHARE = 1e-3


def forecast_departing(
    settings: ForecastSettings,
    horizon: Horizon,
    sales: pd.DataFrame,
    retail: pd.DataFrame,
    named: Sequence[NamedLoad] = (),
) -> tuple[Departures | None, Output]:
    """`departing_load` for history and the forecast. `retail` is the forecast after modifiers, less `named`."""
    departing = settings.departing
    services = {*(sales["service"].unique() if "service" in sales else ()), *(load.service for load in named)}
    if not departing.departures and services <= {"bundled"}:
        return None, Output()
    column, names = pd.factorize(retail["customer_class"], sort=True)
    classes, months = list(names), horizon.index
    totals = np.zeros((2, len(months), len(classes)))
    totals[:, months.get_indexer(pd.Index(retail["month"])), column] = (
        retail[["sales_mwh", "customers"]].to_numpy(float).T
    )

    recorded = recorded_departures(sales, horizon, classes)
    findings = list(recorded.findings)
    order = sorted(departing.departures.items(), key=lambda item: (min(_phases(item[1])), item[0]))
    pools = list(recorded.pools)
    targets = [_pool(pools, departure.service, departure.provider or name) for name, departure in order]
    chances = [_chance(name, departure, horizon, findings) for name, departure in order]
    moves = [
        Move(
            _source(name, departure, pools),
            target,
            _size(name, departure, departing, recorded, classes, settings.elsewhere),
            chance.probability * chance.by_delay.mean(axis=0, keepdims=True),
        )
        for (name, departure), target, chance in zip(order, targets, chances, strict=True)
    ]
    for (name, departure), move in zip(order, moves, strict=True):
        if departure.annual_mwh and 0 < move.size[SALES].max() < NEGLIGIBLE_SHARE:
            message = f"The departure {name} takes under a thousandth of each class. Check that `annual_mwh` is in MWh."
            findings.append(Finding("departure_negligible", message, name))
    start = np.zeros((len(pools), *totals.shape))
    start[: len(recorded.pools)] = recorded.shares[:, :, months.month - 1]
    cap = _cap(departing, pools, recorded.table, months, named)

    departures = Departures(chances, moves, start, totals[SALES], cap)
    draws, progress = 1, [move.progress for move in moves]
    if departing.method == "monte_carlo":
        draws, progress = departing.draws, [chance.progress(departing.draws, departing.seed) for chance in chances]
    shares, capped_mwh, overlap_mwh = np.zeros_like(start), np.zeros(len(cap.room_mwh)), np.zeros(len(moves))
    bundled_mwh = []
    for result in departures.allocations(progress, draws):
        shares += result.shares.sum(axis=2) / draws
        capped_mwh += result.capped_mwh.sum(axis=0) / draws
        overlap_mwh += result.overlap_mwh.sum(axis=1) / draws
        bundled_mwh.append((result.shares[BUNDLED, SALES] * totals[SALES]).sum(axis=-1))

    findings += _limit_findings(capped_mwh, months[0].year, overlap_mwh, [name for name, _ in order])
    sales_mwh = with_named(shares[:, SALES] * totals[SALES], pools, list(named), classes)
    customers = np.pad(shares[:, CUSTOMERS] * totals[CUSTOMERS], ((0, len(pools) - len(shares)), (0, 0), (0, 0)))
    served = np.pad(shares.sum(axis=(1, 2)), ((0, len(pools) - len(shares)), (0, 0))) + sales_mwh.sum(axis=1) > 0
    rows = _forecast_rows(sales_mwh, customers, served, pools, months, classes)
    table = pd.concat([recorded.table, rows], ignore_index=True)
    tables = {"departing_load": table} if len(table) else {}
    if departing.method == "monte_carlo":
        staying_mwh = sum(load.energy_mwh.sum(axis=1) for load in named if load.service == "bundled")
        retail_mwh = sales_mwh.sum(axis=(0, 2))
        tables["departure_percentiles"] = _percentiles(np.concatenate(bundled_mwh) + staying_mwh, retail_mwh, months)
    return departures, Output(tables, findings)


def _phases(departure: Departure) -> Mapping[str, float]:
    return {departure.start: 1.0} if departure.start else departure.phases


def _pool(pools: list[Pool], service: str, provider: str) -> int:
    """The position of a pool, which is added if it is new."""
    known = [(kind, fold(name)) for kind, name in pools]
    if (service, fold(provider)) in known:
        return known.index((service, fold(provider)))
    pools.append((service, provider))
    return len(pools) - 1


def _source(name: str, departure: Departure, pools: list[Pool]) -> int:
    if departure.from_provider is None:
        return BUNDLED
    providers = {provider: number for number, (service, provider) in enumerate(pools) if service == "cca"}
    source = lookup(providers, departure.from_provider)
    if source is None:
        raise InputError(
            f"loadbook.yaml, departing.departures.{name}.from_provider: `{departure.from_provider}` is not a community "
            f"choice provider in the sales or the departures. {suggest(departure.from_provider, providers)}"
        )
    return source


def _by_class(values: Mapping[str, float], classes: list[str], elsewhere: Collection[str], place: str) -> np.ndarray:
    """`values` in the order of `classes`, NaN where not given."""
    result = np.full(len(classes), np.nan)
    positions = {name: number for number, name in enumerate(classes)}
    for name, value in values.items():
        position = lookup(positions, name)
        if position is not None:
            result[position] = value
        elif fold(name) not in elsewhere:
            raise InputError(
                f"loadbook.yaml, departing.{place}: there is no class `{name}` in the sales. {suggest(name, classes)}"
            )
    return result


def require_departing_classes(settings: ForecastSettings, classes: list[str]) -> None:
    """What the forecast would refuse, found without one."""
    for name, departure in settings.departing.departures.items():
        for key in ("share", "annual_mwh", "customers", "opt_out"):
            _by_class(getattr(departure, key), classes, settings.elsewhere, f"departures.{name}.{key}")
        _by_class(settings.departing.opt_out, classes, settings.elsewhere, "opt_out")


def _size(
    name: str,
    departure: Departure,
    departing: DepartingSettings,
    recorded: Recorded,
    classes: list[str],
    elsewhere: Collection[str],
) -> np.ndarray:
    """Shares of each class's sales and customers that leave, after opt-outs."""

    def share_of(key: str, whole: np.ndarray) -> np.ndarray:
        place = f"departures.{name}.{key}"
        amounts = _by_class(getattr(departure, key), classes, elsewhere, place)
        if (over := np.flatnonzero(amounts > whole)).size:
            raise InputError(
                f"loadbook.yaml, departing.{place}: {amounts[over[0]]:,.0f} is more than all of {classes[over[0]]} in "
                f"its last recorded year ({whole[over[0]]:,.0f}). Check the unit, or give a `share`."
            )
        return amounts / np.where(whole > 0, whole, np.nan)

    ones = np.ones(len(classes))
    sales = np.nan_to_num(share_of("share", ones) if departure.share else share_of("annual_mwh", recorded.annual_mwh))
    customers = share_of("customers", recorded.customers)
    usual = np.nan_to_num(_by_class(departing.opt_out, classes, elsewhere, "opt_out"))
    is_new_program = departure.service == "cca" and departure.from_provider is None
    own = share_of("opt_out", ones)
    opt_out = np.where(np.isnan(own), usual if is_new_program else 0, own)
    return np.stack([sales, np.where(np.isnan(customers), sales, customers)]) * (1 - opt_out)


def _chance(name: str, departure: Departure, horizon: Horizon, findings: list[Finding]) -> Chance:
    last = np.datetime64(horizon.last_actual, "M")
    schedule = held(
        {int((np.datetime64(month, "M") - last).astype(int)): gone for month, gone in _phases(departure).items()},
        np.arange(horizon.months + 1),
    )
    if schedule[0] > 0:
        message = (
            f"{schedule[0]:.0%} of the departure {name} was due by {last}, so that part is taken to be in the recorded "
            "sales already and does not leave again. If it is still to come, give it a later month."
        )
        findings.append(Finding("departure_already_recorded", message, name))
    if min(_phases(departure)) >= f"{horizon.end:%Y-%m}":
        findings.append(starts_after(horizon, name))
    delays = np.arange(departure.max_delay_months + 1)
    by_delay = delayed(schedule - schedule[0], np.arange(1, horizon.months + 1), delays)
    return Chance(name, departure.probability, by_delay)


def _cap(
    departing: DepartingSettings,
    pools: list[Pool],
    history: pd.DataFrame,
    months: pd.DatetimeIndex,
    named: Sequence[NamedLoad],
) -> Cap:
    """A layer that names direct access has its place under the cap already."""
    years, year = np.unique(months.year, return_inverse=True)
    room_mwh = held(departing.direct_access_cap_mwh, years, before=np.inf)
    room_mwh[-1] *= months[-1].month / 12
    this_year = (history["service"] == "direct_access") & (history["month"].dt.year == years[0])
    room_mwh[0] = max(room_mwh[0] - history.loc[this_year, "sales_mwh"].sum(), 0)
    for load in named:
        if load.service == "direct_access":
            room_mwh = np.maximum(room_mwh - np.bincount(year, load.energy_mwh.sum(axis=1)), 0)
    return Cap([number for number, (service, _) in enumerate(pools) if service == "direct_access"], year, room_mwh)


def _limit_findings(
    capped_mwh: np.ndarray, first_year: int, overlap_mwh: np.ndarray, names: list[str]
) -> list[Finding]:
    findings = []
    if (years := np.flatnonzero(capped_mwh > 0.5)).size:
        message = (
            f"Direct access reaches its cap in {count(len(years), 'year')}; the excess stays with its present supplier."
        )
        evidence = "; ".join(f"{first_year + year}: {capped_mwh[year]:,.0f} MWh" for year in years[:5])
        findings.append(Finding("direct_access_capped", message, "direct_access", evidence, "note"))
    for name, mwh in zip(names, overlap_mwh, strict=True):
        if mwh > 0.5:
            message = f"The departure {name} is larger than the load left for it to take, and was cut to that load."
            findings.append(Finding("departure_exceeds_load", message, name, f"{mwh:,.0f} MWh over the horizon"))
    return findings


def _forecast_rows(
    sales_mwh: np.ndarray,
    customers: np.ndarray,
    served: np.ndarray,
    pools: list[Pool],
    months: pd.DatetimeIndex,
    classes: list[str],
) -> pd.DataFrame:
    """Amounts are by pool, month and class; `served` by pool and class."""
    served[BUNDLED] = False
    month, column, pool = np.nonzero(np.broadcast_to(served.T, (len(months), *served.T.shape)))
    services, providers = np.array(pools).T
    return pd.DataFrame(
        {
            "month": months[month],
            "customer_class": np.array(classes)[column],
            "service": services[pool],
            "provider": providers[pool],
            "sales_mwh": sales_mwh[pool, month, column],
            "customers": customers[pool, month, column],
            "is_forecast": True,
        }
    )


def _percentiles(bundled_mwh: np.ndarray, retail_mwh: np.ndarray, months: pd.DatetimeIndex) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "month": months.repeat(len(PERCENTILES)),
            "percentile": np.tile(PERCENTILES, len(months)),
            "departed_mwh": np.percentile(retail_mwh - bundled_mwh, PERCENTILES, axis=0).T.ravel(),
            "bundled_mwh": np.percentile(bundled_mwh, PERCENTILES, axis=0).T.ravel(),
        }
    )

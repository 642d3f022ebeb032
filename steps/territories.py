"""Sorting the inputs by territory, and checking that the settings name what the sales hold."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from ..common.errors import InputError
from ..common.findings import Finding, Output
from ..common.inputs import SPECS
from ..common.names import DEFAULT_TERRITORY, WHOLE_CLASS, fold, suggest
from ..project.settings import Settings

EVERY_TERRITORY = ""
PLACE = ["territory", "source", "row"]
NAMES = ("customer_class", "station", "schedule", "series", "scenario", "technology", "layer", "shape")


@dataclass(frozen=True)
class Territory:
    name: str
    series: list[tuple[str, str]]
    """Each class and region that has sales."""
    last_actual: pd.Timestamp


def in_own_zones(name: str, read: Callable[[str], Output], timezone: str, own_zones: Mapping[str, str]) -> Output:
    """An input in which each territory's hours were read in that territory's time zone."""
    output = read(timezone)
    for zone in sorted(set(own_zones.values()) - {timezone}):
        there = {fold(territory) for territory, own in own_zones.items() if own == zone}
        again = read(zone)
        frames = [output.tables[name], again.tables[name]]
        output.findings = [each for each in output.findings if fold(each.territory) not in there]
        output.findings += [each for each in again.findings if fold(each.territory) in there]
        before, after = (f["territory"].isin([t for t in f["territory"].unique() if fold(t) in there]) for f in frames)
        output.tables[name] = pd.concat([frames[0][~before], frames[1][after]], ignore_index=True)
    return output


def one_by_one(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A large input a territory at a time, to bound the memory of its checks; whole, if some rows apply to all."""
    if (frame["territory"] == EVERY_TERRITORY).any():
        yield frame
        return
    for territory in sorted(frame["territory"].unique()):
        yield frame.loc[frame["territory"] == territory]


def split(name: str, frame: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each territory's rows in key order, under its folded name. Rows without a territory join every one."""
    keys = [key for key in SPECS[name].key if key in frame]
    rows = {fold(str(territory)): own for territory, own in frame.groupby("territory", sort=True, observed=True)}
    shared = rows.get(EVERY_TERRITORY)
    if shared is not None:
        rows |= {key: _with_shared(name, own, shared, keys) for key, own in rows.items() if key != EVERY_TERRITORY}
    return {key: own.drop(columns=PLACE).sort_values(keys, ignore_index=True) for key, own in rows.items()}


def _with_shared(name: str, own: pd.DataFrame, shared: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    both = own.merge(shared, on=keys, suffixes=("", "_shared"))
    if len(both):
        first = both.iloc[0]
        raise InputError(
            f"{first['source']}, row {first['row']} gives {name} for {first['territory']}, and {first['source_shared']}"
            f", row {first['row_shared']} gives the same for every territory ({len(both):,} such rows). "
            "Name a territory on the second, or remove one."
        )
    return pd.concat([own, shared])


def list_names(parts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One row per part of `split` and name in it that the settings could refer to."""
    rows = [
        (key, column, name)
        for key, own in parts.items()
        for column in own.columns.intersection(list(NAMES))
        for name in own[column].unique()
    ]
    return pd.DataFrame(rows, columns=["part", "column", "name"], dtype=str)


def names_elsewhere(
    chosen: Mapping[str, Mapping[str, str]], names: Mapping[str, pd.DataFrame], settings_text: str
) -> dict[str, list[str]]:
    """For each territory, the names that only others have. Settings shared by a portfolio may use them freely."""
    held: dict[tuple[str, str], set[str]] = {}
    text = fold(settings_text)
    for input_name, listed in names.items():
        for part, column, name in listed.itertuples(index=False):
            if column != "station" or fold(name) in text:  # Each territory brings its own stations: too many to list.
                held.setdefault((input_name, part), set()).add(name)
    own = {territory: set().union(*(held.get(key, ()) for key in parts.items())) for territory, parts in chosen.items()}
    everywhere = set().union(*own.values())
    return {territory: sorted(everywhere - names_here) for territory, names_here in own.items()}


def list_series(sales: pd.DataFrame) -> pd.DataFrame:
    """One row per territory, class and region, with its last month."""
    unnamed = sales["territory"] == EVERY_TERRITORY
    if 0 < unnamed.sum() < len(unnamed):
        first = sales[unnamed].iloc[0]
        raise InputError(
            f"{first['source']}, row {first['row']}: the territory is blank here ({unnamed.sum():,} rows) and named "
            "elsewhere, so these sales would be counted once in every territory. Name their territory."
        )
    named = sales.assign(
        territory=sales["territory"].mask(unnamed, DEFAULT_TERRITORY), region=sales.get("region", WHOLE_CLASS)
    )
    return named.groupby(["territory", "customer_class", "region"], as_index=False, observed=True)["month"].max()  # pyright: ignore[reportReturnType]


def territories(series: pd.DataFrame) -> list[Territory]:
    rows: dict[str, list[tuple[str, str, pd.Timestamp]]] = {}
    for territory, customer_class, region, month in series.itertuples(index=False):
        rows.setdefault(territory, []).append((customer_class, region, month))
    return [Territory(name, [row[:2] for row in own], max(row[2] for row in own)) for name, own in rows.items()]


def match(forecast: list[Territory], held: Mapping[str, Iterable[str]]) -> tuple[dict[str, dict[str, str]], Output]:
    """For each territory, the part of each input that is its own. `held` lists each input's parts."""
    chosen: dict[str, dict[str, str]] = {territory.name: {} for territory in forecast}
    findings = []
    for name, listed in held.items():
        parts = set(listed)
        named = parts - {EVERY_TERRITORY}
        for territory, own in chosen.items():
            if fold(territory) in parts:
                own[name] = fold(territory)
            elif list(chosen) == [DEFAULT_TERRITORY] and len(named) == 1:
                own[name] = next(iter(named))
                message = f"The sales name no territory and {name} names only `{own[name]}`, so it was taken as theirs."
                findings.append(Finding("territory_assumed", message, name, severity="note"))
            elif EVERY_TERRITORY in parts:
                own[name] = EVERY_TERRITORY
        if unused := sorted(named - {own.get(name) for own in chosen.values()}):
            message = f"{name} has rows for territories that have no sales. Those rows were not used."
            findings.append(Finding("territory_without_sales", message, name, ", ".join(unused[:20])))
    return chosen, Output(findings=findings)


def check_names(settings: Settings, forecast: list[Territory]) -> None:
    """A misspelled territory, class or region would otherwise be forecast on the defaults without a word."""
    _require("territories", settings.territories, [territory.name for territory in forecast])
    scopes = [("", settings.given(), forecast)]
    scopes += [(f"scenarios.{name}.", overlay, forecast) for name, overlay in settings.scenarios.items()]
    scopes += [
        (f"territories.{name}.", overlay, [territory for territory in forecast if fold(territory.name) == fold(name)])
        for name, overlay in settings.territories.items()
    ]
    for prefix, given, within in scopes:
        series = {pair for territory in within for pair in territory.series}
        classes = given.get("classes") or {}
        _require(f"{prefix}classes", classes, [name for name, _ in series])
        for name, layer in (given.get("modifiers") or {}).items():
            named = [(layer or {}).get("customer_class"), *((layer or {}).get("class_shares") or {})]
            _require(f"{prefix}modifiers.{name}", filter(None, named), [name for name, _ in series])
        for name, own in classes.items():
            regions = [region for customer_class, region in series if fold(customer_class) == fold(name)]
            _require(f"{prefix}classes.{name}.regions", (own or {}).get("regions") or {}, regions)


def require_classes(key: str, names: Iterable[str], classes: Sequence[str], elsewhere: Collection[str]) -> None:
    """`elsewhere` holds the folded names that only other territories have."""
    for name in names:
        if fold(name) not in (*map(fold, classes), *elsewhere):
            raise InputError(f"loadbook.yaml, {key}: `{name}` has no sales. {suggest(name, classes)}")


def _require(key: str, names: Iterable[str], known: list[str]) -> None:
    folded = {fold(name) for name in known}
    for name in names:
        if fold(name) not in folded:
            raise InputError(f"loadbook.yaml: `{key}` names `{name}`, which has no sales. {suggest(name, known)}")

"""The SAE variables `xheat`, `xcool` and `xother` [kWh per customer in the month], and their end uses."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.names import fold
from ...models.equations.formula import Name, parse_expression
from ...models.equations.formula_values import evaluate
from ...models.sales import sae
from ...project.settings.sae import Elasticities, SaeSettings
from .plan import SAE_VARIABLES

if TYPE_CHECKING:
    from .variables import SeriesVariables

_KWH_PER_MWH = 1000


def define_sae_variables(variables: SeriesVariables) -> None:
    """Each is the sum of its end uses' indices, kept as `sae.<group>.<end use>`, times economy, weather and days."""
    settings = variables.settings.sae or SaeSettings()
    end_uses = _rows(variables, "end_uses")
    if end_uses is None:
        raise InputError(
            f"`xheat`, `xcool` and `xother` need rows for `{variables.subject.owner}` in an `end_uses` input."
        )
    base_year = settings.base_year or _default_base_year(variables, end_uses)
    in_base_year = variables.months // 12 == base_year - 1970
    if in_base_year[: variables.first_forecast].sum() < 12:
        raise InputError(
            f"The SAE base year {base_year} is not a whole year of the sales history. Set `sae.base_year`."
        )
    indices = _end_use_indices(variables, end_uses, base_year)
    for variable, group in SAE_VARIABLES.items():
        economy = _economic_response(variables, settings, group, base_year)
        own = {name: index for name, index in indices.items() if name[1] == group}
        variables.values |= own
        variables.values["sae", f"{group}_equipment"] = sum(own.values(), np.zeros(len(variables.months)))
        variables.define(("sae", group), " * ".join([f"sae.{group}_equipment", *economy]))
        variables.define(variable, _definition(variables, settings, group, in_base_year))
    if settings.calibrate:
        _calibrate(variables, in_base_year, base_year)


def end_use_shares(variables: SeriesVariables, variable: Name) -> dict[str, np.ndarray]:
    """Each end use's part of an SAE variable, by month."""
    group = ("sae", SAE_VARIABLES[variable])
    total = variables.values["sae", f"{group[1]}_equipment"]
    return {
        name[2]: np.divide(index, total, out=np.zeros(len(total)), where=total != 0)
        for name, index in variables.values.items()
        if len(name) == 3 and name[:2] == group
    }


def _rows(variables: SeriesVariables, name: str) -> pd.DataFrame | None:
    """The class's own rows of an input, or else those for no class in particular."""
    frame = variables.case.inputs.get(name)
    if frame is not None and "customer_class" in frame:
        classes = frame["customer_class"].fillna("").map(fold)
        own = classes.to_numpy() == fold(variables.subject.owner)
        frame = frame[own if own.any() else classes == ""]
    return None if frame is None or frame.empty else frame


def _numbers(frame: pd.DataFrame, column: str) -> np.ndarray:
    return frame[column].to_numpy(float) if column in frame else np.full(len(frame), np.nan)


def _default_base_year(variables: SeriesVariables, end_uses: pd.DataFrame) -> int:
    """The first whole year of history that has intensities, or else the first whole year."""
    years, counts = np.unique(variables.months[np.isfinite(variables.history)] // 12 + 1970, return_counts=True)
    whole = years[counts == 12]
    if not len(whole):
        raise InputError("An SAE model needs a whole calendar year of sales as its base year. Use another equation.")
    has_intensities = np.isin(whole, _numbers(end_uses, "year")[np.isfinite(_numbers(end_uses, "intensity_kwh"))])
    return int(whole[has_intensities.argmax()])


def _end_use_indices(variables: SeriesVariables, end_uses: pd.DataFrame, base_year: int) -> dict[Name, np.ndarray]:
    """Heating and cooling in kWh a year; other uses in kWh in the month."""
    years = variables.months // 12 + 1970
    dwelling_years, shell_index, floor_area_sqft = _dwellings(variables, years[-1])
    multipliers = _monthly_multipliers(variables, end_uses)
    indices: dict[Name, np.ndarray] = {}
    held, carried = [], []
    for _, rows in end_uses.groupby(["end_use", "group"], sort=False):
        end_use, group = rows[["end_use", "group"]].iloc[0]
        given, intensities = _numbers(rows, "year"), _numbers(rows, "intensity_kwh")
        if np.isnan(intensities).all():
            raise InputError(f"`end_uses` has no `intensity_kwh` for `{end_use}`. Give it for {base_year}.")
        nearest = np.where(np.isnan(intensities), np.inf, np.abs(given - base_year)).argmin()
        year = int(given[nearest])
        columns = (_numbers(rows, column) for column in ("saturation", "efficiency", "uec_kwh"))
        index = sae.equipment_index(*(sae.annual_index(years, given, values, year) for values in columns))
        if not np.isfinite(index).all():
            raise InputError(
                f"`{end_use}` in `end_uses` has an efficiency of zero, or no saturation or consumption in {year}, "
                "so it has no index. Correct it, or model a new end use as a modifier."
            )
        if group == "other":
            index *= multipliers.get(fold(end_use), np.full(12, 1 / 12))[variables.months % 12]
        else:
            index *= sae.structural_index(years, dwelling_years, shell_index, floor_area_sqft, year)
        indices["sae", group, end_use] = intensities[nearest] * index
        if year != base_year:
            carried.append(f"{end_use} ({year})")
        if given.max() < years[-1] or given.min() > variables.trend_origin // 12 + 1970:
            held.append(f"{end_use} ({given.min():.0f}-{given.max():.0f})")
    if carried:
        message = f"Intensities of other years were carried to the base year {base_year} by their indices."
        variables.note("sae_intensities_carried", message, ", ".join(carried))
    if held:
        message = "`end_uses` does not cover the history and horizon, so indices are held at their nearest year's."
        variables.warn("sae_indices_held", message, ", ".join(held))
    return indices


def _dwellings(variables: SeriesVariables, last_year: int) -> list[np.ndarray]:
    """Years, shell indices and floor areas."""
    frame = _rows(variables, "dwellings")
    if frame is None:
        variables.note("sae_no_dwellings", "There is no `dwellings` input, so shell and floor area are held constant.")
        return [np.empty(0)] * 3
    if (ends := _numbers(frame, "year").max()) < last_year:
        variables.warn("sae_dwellings_held", f"`dwellings` ends in {ends:.0f}, and is held at that year.")
    return [_numbers(frame, column) for column in ("year", "shell_index", "floor_area_sqft")]


def _monthly_multipliers(variables: SeriesVariables, end_uses: pd.DataFrame) -> dict[str, np.ndarray]:
    """Each month's share of the year, whether the input's add up to 1 or to 12."""
    frame = _rows(variables, "monthly_multipliers")
    others = set(end_uses.loc[end_uses["group"] == "other", "end_use"].map(fold))
    shares: dict[str, np.ndarray] = {}
    unused, rescaled = [], []
    for end_use, rows in frame.groupby("end_use", sort=False) if frame is not None else ():
        values = np.full(12, np.nan)
        values[rows["month_of_year"].to_numpy(int) - 1] = rows["multiplier"].to_numpy(float)
        if fold(str(end_use)) not in others:
            unused.append(end_use)
            continue
        if not values.sum() > 0:
            raise InputError(f"`monthly_multipliers` needs all 12 months for `{end_use}`, and not all zero.")
        if min(abs(values.sum() - 1), abs(values.mean() - 1)) > 0.01:
            rescaled.append(f"{end_use} ({values.sum():g})")
        shares[fold(str(end_use))] = values / values.sum()
    if unused:
        message = "Some `monthly_multipliers` are for no end use of the group `other`, and are not used."
        variables.warn("sae_multipliers_unused", message, ", ".join(unused))
    if rescaled:
        message = "Some `monthly_multipliers` add up to neither 1 nor 12, and were rescaled."
        variables.warn("sae_multipliers_rescaled", message, ", ".join(rescaled))
    return shares


def _economic_response(variables: SeriesVariables, settings: SaeSettings, group: str, base_year: int) -> list[str]:
    """The factors of use that follow the economy, as expressions. Each is 1 on average in the base year."""
    elasticities: Elasticities = getattr(settings, group)
    in_base_year, factors = variables.months // 12 == base_year - 1970, []
    for key, elasticity in elasticities.model_dump().items():
        source = key.removeprefix("long_run_")
        text = getattr(settings, source)
        if text is None and elasticity and key in elasticities.model_fields_set:
            raise InputError(f"`sae.{group}.{key}` is set, but `sae.{source}` names no series for it. Add one.")
        if text is None or not elasticity:
            continue
        if not SAE_VARIABLES.keys().isdisjoint(parse_expression(text).lags):
            raise InputError(f"`sae.{source}` uses an SAE variable, which is made from it. Use drivers instead.")
        values = variables.required(text)
        if not (values[in_base_year] > 0).all() or (values <= 0).any():
            raise InputError(f"`sae.{source}` (`{text}`) must be positive, and known throughout the base year.")
        variables.define(("economy", source), text)
        index = f"economy.{source}" if key == source else f"long_run(economy.{source}, {settings.long_run_years})"
        factors.append(f"({index} / year_mean({index}, {base_year}))^({elasticity!r})")
    return factors


def _definition(variables: SeriesVariables, settings: SaeSettings, group: str, in_base_year: np.ndarray) -> str:
    text = f"sae.{group}"
    if group == "other" or settings.weather_by_billing_days:
        text += f" * billing_days / {sae.AVERAGE_MONTH_DAYS}"
    if group == "other":
        return text
    name, prior = "hdd" if group == "heating" else "cdd", settings.prior_month_weight
    base = float(variables.read((name,))[in_base_year].sum())
    if not base > 0 and variables.values["sae", f"{group}_equipment"].any():
        raise InputError(
            f"The SAE base year has no `{name}`, so {group} cannot be indexed to it. Change the year or base."
        )
    weighted = f"({1 - prior} * {name} + {prior} * lag({name}))" if prior else name
    return f"{text} * {weighted} / {base or 1}"


def _calibrate(variables: SeriesVariables, in_base_year: np.ndarray, base_year: int) -> None:
    with np.errstate(all="ignore"):
        billed_kwh = _KWH_PER_MWH * (variables.history / variables.read(("customers",)))[in_base_year].sum()
    modelled_kwh = sum(evaluate(variables.definitions[name], variables)[in_base_year].sum() for name in SAE_VARIABLES)
    if variables.subject.role != "sales" or not (0 < billed_kwh < np.inf and modelled_kwh > 0):
        raise InputError(
            f"SAE calibration needs a sales equation, with sales and customers in each month of {base_year}. "
            "Choose another `sae.base_year`, or set `sae.calibrate: false`."
        )
    factor = billed_kwh / modelled_kwh
    variables.values |= {
        name: values * factor for name, values in variables.values.items() if name[:-1][:1] == ("sae",)
    }
    message = f"End-use intensities were multiplied by {factor:.4f}, to add up to the billed use of {base_year}."
    variables.note("sae_calibrated", message, f"{billed_kwh:,.0f} kWh per customer billed; {modelled_kwh:,.0f} before")

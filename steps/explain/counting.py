"""Each modifier's `counting`, checked against the equations of the classes that it falls in.

What an equation already carries of a layer is measured by forecasting the class again without it: with the layer's
past undone in the sales, or with the driver or end use that stands for it held where history left it.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...common.errors import InputError
from ...common.findings import Finding, Output
from ...common.frames import Frames
from ...common.horizon import Horizon
from ...common.names import fold
from ...project.settings import ForecastSettings
from ...project.settings.modifiers import Modifier
from ..modifiers import history_variables

LEAST_SHARE = 0.01
"""Of a class's sales in some year: less is within what a refit moves anyway. As much of the territory's warns."""
GENERATION = "self_generation_mwh"
_WORDS = {
    "solar": r"solar|pv|photovoltaics?|rooftop",
    "vehicles": r"evs?|pevs?|bevs?|electric (vehicle|car)s?",
    "efficiency": r"efficiency|ee|dsm|savings|conservation",
    "electrification": r"electrification|heat pumps?",
}
"""In the name of a driver or end use that stands for a layer of this kind."""
_NOT_AN_AMOUNT = r"\b(prices?|costs?|range|rates?|credits?|radiation|irradiance)\b"
_EQUIPMENT = r"\b(cooling|heating|lighting|appliances?|equipment|hvac|ac|shell|motors?) efficiency\b"
"""An index of standards and turnover. Programs' savings are often stated on top of it."""
_EFFICIENCY = ["efficiency", "uec_kwh"]


@dataclass(frozen=True)
class ClassModel:
    """One class's equations: the frames that they read, what they gave, and the means to forecast it again."""

    name: str
    frames: Frames
    """`variables`, `drivers` and, where it is given, `end_uses`."""
    read: Collection[tuple[str, str]]
    """The `source` and `variable` of all that its sales equations read."""
    forecast_mwh: np.ndarray
    forecast_with: Callable[[Frames], np.ndarray]
    """Its forecast had these of `frames` been otherwise."""


def check_counting(
    settings: ForecastSettings,
    horizon: Horizon,
    inputs: Frames,
    layers: pd.DataFrame,
    models: Mapping[str, ClassModel],
) -> Output:
    """`layers` is the table `load_modifiers`."""
    years = horizon.index.year.to_numpy()
    territory_mwh = _by_year(np.sum([model.forecast_mwh for model in models.values()], axis=0), years)
    findings = []
    for name, spec in settings.modifiers.items():
        if not hasattr(spec, "counting"):
            continue
        past = _Past(settings, inputs, name, list(models))
        for customer_class, rows in layers[layers["layer"] == name].groupby("customer_class"):
            model = models[str(customer_class)]
            layer = _LayerInClass(name, spec, rows, model, past, horizon, territory_mwh)
            findings += layer.lacks_its_term() if layer.rule == "regressor" else layer.counted_twice()
    return Output(findings=findings)


@dataclass
class _Past:
    """A layer's impact in history, worked out only if it is asked for."""

    settings: ForecastSettings
    inputs: Frames
    layer: str
    classes: list[str]
    _table: pd.DataFrame | None = None

    def added_back_mwh(self, model: ClassModel) -> pd.Series:
        """What undoes it in one class, by month."""
        if self._table is None:
            spec = self.settings.modifiers[self.layer].model_copy(update={"counting": "added_back"})
            alone = self.settings.model_copy(update={"modifiers": {self.layer: spec}})
            months = pd.DatetimeIndex(model.frames["variables"]["month"].unique())
            self._table = history_variables(alone, self.inputs, months, self.classes)
        assert self._table is not None
        return self._table[self._table["customer_class"] == model.name].set_index("month")["added_back_mwh"]


@dataclass(frozen=True)
class _Trial:
    """Frames from which the layer is taken out, and how the equation would have carried it."""

    changed: Frames
    how: str
    allowed_mwh: np.ndarray | float = 0.0
    """What the layer's rule already takes the equation to hold."""
    is_the_layer: bool = True


class _LayerInClass:
    def __init__(
        self,
        name: str,
        spec: Modifier,
        rows: pd.DataFrame,
        model: ClassModel,
        past: _Past,
        horizon: Horizon,
        territory_mwh: pd.Series,
    ) -> None:
        self.name, self.spec, self.model, self.past, self.horizon = name, spec, model, past, horizon
        self.rule: str = getattr(spec, "counting", "")
        self.counted_mwh, self.embedded_mwh = (rows[column].to_numpy() for column in ("energy_mwh", "embedded_mwh"))
        self.years, self.territory_mwh = horizon.index.year.to_numpy(), territory_mwh
        self.least_mwh = LEAST_SHARE * _by_year(model.forecast_mwh, self.years)

    def lacks_its_term(self) -> list[Finding]:
        if any(variable == GENERATION for _, variable in self.model.read):
            return []
        by_month = self.model.frames["variables"].groupby("month")[GENERATION].sum().to_numpy()
        last_year, ahead = by_month[: -self.horizon.months][-12:], by_month[-self.horizon.months :]
        message = (
            f"With `counting: regressor` the layer adds nothing, and the sales equation of {self.model.name} has no "
            f"term in `{GENERATION}` that could carry it. So a facility that opens or closes changes no sales. Add "
            "the term, if that output varies in the sample, or set `counting: new`."
        )
        missed_mwh = _by_year(ahead - np.resize(last_year, len(ahead)), self.years).abs()
        return [self._finding("modifier_regressor_missing", message, missed_mwh)]

    def counted_twice(self) -> list[Finding]:
        counted_mwh = _by_year(self.counted_mwh, self.years)
        if self.spec.kind == "storage" or not (counted_mwh.abs() > self.least_mwh).any():
            return []
        found = []
        for trial in (*self._drivers_held(), *self._end_uses_held(), *self._past_undone()):
            try:
                carried_mwh = self.model.forecast_mwh - self.model.forecast_with(trial.changed) - trial.allowed_mwh
            except InputError:  # An equation that cannot be fitted without the layer gives no measure of it.
                continue
            twice_mwh = _by_year(np.sign(self.counted_mwh) * carried_mwh, self.years).clip(0, counted_mwh.abs())
            if (twice_mwh > self.least_mwh).any():
                found.append(self._overlap(trial, twice_mwh, twice_mwh.sum() / counted_mwh.abs().sum()))
        return sorted(found, key=lambda finding: (finding.severity == "warning", finding.size_pct))[-1:]

    def _overlap(self, trial: _Trial, twice_mwh: pd.Series, share_of_layer: float) -> Finding:
        verb = "is" if trial.is_the_layer else "may be"
        message = f"Part of this layer {verb} counted twice in {self.model.name}. {trial.how}"
        finding = self._finding("modifier_counted_twice", message, twice_mwh)
        is_large = share_of_layer > 0.5 or (twice_mwh > LEAST_SHARE * self.territory_mwh).any()
        evidence = f"{finding.evidence}; {share_of_layer:.0%} of the layer in this class, over the horizon"
        return replace(finding, evidence=evidence, severity="warning" if is_large and trial.is_the_layer else "note")

    def _finding(self, code: str, message: str, in_doubt_mwh: pd.Series) -> Finding:
        share = (in_doubt_mwh / self.territory_mwh).fillna(0).to_numpy()
        at = int(share.argmax())
        evidence = f"{in_doubt_mwh.iloc[at]:,.0f} MWh in {in_doubt_mwh.index[at]}"
        return Finding(code, message, self.name, evidence, size_pct=100 * share[at])

    def _past_undone(self) -> Iterator[_Trial]:
        if self.rule == "added_back":
            return
        try:
            added_back_mwh = self.past.added_back_mwh(self.model)
        except InputError:  # It has no recorded history.
            return
        # Even if all of its past had come in one year, and went on at that pace, it would not matter.
        if added_back_mwh.abs().rolling(12).sum().max() * len(self.least_mwh) <= self.least_mwh.max():
            return
        variables = self.model.frames["variables"]
        sold_mwh = variables.groupby("region")["sales_mwh"].sum().clip(lower=1e-9)
        more_mwh = variables["month"].map(added_back_mwh) * variables["region"].map(sold_mwh / sold_mwh.sum())
        how = (
            "The sales equation was fitted to bills that hold the layer's past, and its trend, drivers or level carry "
            f"more of that into the forecast than `counting: {self.rule}` allows for. Set `counting: added_back`."
        )
        undone = variables.assign(added_back_mwh=variables["added_back_mwh"] + more_mwh)
        yield _Trial({"variables": undone}, how, self.embedded_mwh)

    def _drivers_held(self) -> Iterator[_Trial]:
        drivers, read = self.model.frames["drivers"], self.model.read
        names = {name.removeprefix("drivers.").strip("`") for source, name in read if source == "driver"}
        for name in (name for name in drivers.columns if fold(name) in names and self._stands_for_it(name)):
            held = drivers[name].where(drivers["month"] < self.horizon.start).ffill()
            is_equipment = bool(re.search(_EQUIPMENT, _words(name)))
            how = f"The sales equation reads the driver `{name}`, " + (
                "which lowers sales too. Check that the layer's savings are on top of its outlook."
                if is_equipment
                else "whose outlook holds the same change. Keep one of them."
            )
            yield _Trial({"drivers": drivers.assign(**{name: held})}, how, is_the_layer=not is_equipment)

    def _end_uses_held(self) -> Iterator[_Trial]:
        if not any(variable.startswith("sae.") for _, variable in self.model.read):
            return
        end_uses = self.model.frames["end_uses"].sort_values("year", kind="stable")
        is_own, columns, what = end_uses["end_use"].map(self._stands_for_it), ["saturation", *_EFFICIENCY], "end use"
        if self.spec.kind == "efficiency":
            is_own, columns, what = end_uses["year"].notna(), _EFFICIENCY, "gains in efficiency"
        elif self.spec.kind == "electrification":
            is_own, columns, what = is_own | (end_uses["group"] == "heating"), ["saturation"], "electric heating"
        held = _held_after(end_uses, is_own, columns, self.horizon.last_actual.year)
        if not held.equals(end_uses):
            how = (
                f"The equation's SAE indices have their own outlook for such {what}. Leave in the layer only what "
                "`end_uses` does not hold, or take it out of `end_uses`."
            )
            yield _Trial({"end_uses": held}, how)

    def _stands_for_it(self, name: str) -> bool:
        own = (self.name, getattr(self.spec, "technology", None), getattr(self.spec, "table", None))
        patterns = filter(None, [_WORDS.get(self.spec.kind), *(re.escape(_words(each)) for each in own if each)])
        words = _words(name)
        return bool(re.search(rf"\b({'|'.join(patterns)})\b", words)) and not re.search(_NOT_AN_AMOUNT, words)


def _held_after(end_uses: pd.DataFrame, is_held: pd.Series, columns: list[str], last_year: int) -> pd.DataFrame:
    """Later years take the value of `last_year`, which may lie between two that are given."""
    held = end_uses.copy()
    for _, rows in end_uses[is_held].groupby([key for key in ("customer_class", "end_use") if key in end_uses]):
        for column in rows.columns.intersection(columns):
            if len(known := rows.dropna(subset=column)):
                then = np.interp(last_year, known["year"], known[column])
                held.loc[known.index[known["year"] > last_year], column] = then
    return held


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def _by_year(monthly: np.ndarray, years: np.ndarray) -> pd.Series:
    return pd.Series(monthly).groupby(years).sum()

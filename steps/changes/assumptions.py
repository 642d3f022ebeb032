"""A new forecast's assumptions, put in the measures that the old equations were fitted on."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.frames import Frames
from ...common.names import fold
from ...models.calendar.periods import month_numbers
from ...models.equations.formula import Name
from ...project.settings import ForecastSettings
from ..sales.case import Monthly
from ..sales.plan import REAL_PRICE, TOP_DOWN
from ..sales.stored import StoredEquations, measure_of
from ..sales.subject import Subject

WEATHER, BILLING_DAYS = "weather", "billing days"
TAKEN_WHOLE = {REAL_PRICE: "price", TOP_DOWN: "system energy"}
"""These may be defined from parts, which do not compare between forecasts."""
LINK_MONTHS = 12
_NOTHING = Monthly(np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True)
class Stored:
    """One territory's forecast in one scenario, as published."""

    tables: Frames
    settings: ForecastSettings

    @cached_property
    def equations(self) -> StoredEquations:
        return StoredEquations(self.tables)

    def sample(self, subject: Subject) -> list:
        """Equal for fits to the same history of the same target."""
        fitted = self.tables["equations"]
        return fitted.loc[fitted["equation"] == subject.name, ["observations", "target_mean"]].fillna(0).values.tolist()

    def driver(self, name: str) -> Monthly:
        return self._drivers.get(name, _NOTHING)

    def driver_name(self, name: str) -> str | None:
        """As it is spelled in the inputs."""
        return next((own for own in self.tables["monthly_drivers"]["series"].unique() if fold(own) == name), None)

    def variable(self, subject: Subject, name: Name, months: np.ndarray) -> np.ndarray:
        """As the subject's equation read it; else as it was published; else NaN."""
        published = self.driver(name[-1])
        if len(name) == 1 and name[0] in (weather := self.tables["monthly_weather"]) and measure_of(name):
            own = weather.iloc[self._weather_rows.get((subject.owner, subject.region), [])]
            published = Monthly(month_numbers(own["month"]), own[name[0]].to_numpy(float))
        values = published.over(months)
        if subject in self.equations and name in (stored := self.equations[subject]).sources:
            read = Monthly(stored.months, stored.equation.variables.read(name)).over(months)
            values = np.where(np.isnan(read), values, read)
        return values

    @cached_property
    def _weather_rows(self) -> dict:
        return self.tables["monthly_weather"].groupby(["customer_class", "region"]).indices

    @cached_property
    def _drivers(self) -> dict[str, Monthly]:
        frame = self.tables["monthly_drivers"]
        months, values = month_numbers(frame["month"]), frame["value"].to_numpy(float)
        rows = frame.groupby("series").indices
        return {fold(str(name)): Monthly(months[own], values[own]) for name, own in rows.items()}


class Assumptions:
    """Arrays cover `months`, the old horizon. NaN stands where the old value is to stay."""

    def __init__(self, old: Stored, new: Stored, links: Frames) -> None:
        self._old, self._new, self.months = old, new, old.equations.months
        origin = min(self.months[0], new.equations.months[0])
        self._history = np.arange(origin - 10 * LINK_MONTHS, origin)
        self._lines: dict[tuple[str, str, str], np.ndarray] = {}
        for link in links["weather_links"].to_dict("records"):
            key = link["customer_class"], link["region"], link["variable"]
            line = self._lines.setdefault(key, np.full((2, 12), np.nan))
            line[:, link["month_of_year"] - 1] = link["slope"], link["intercept"]

    def of(self, subject: Subject) -> dict[Name, tuple[str, np.ndarray]]:
        """Each variable of an old equation that is now assumed otherwise: the reason's name, and the new values."""
        stored, found = self._old.equations[subject], {}
        for name, source in stored.sources.items():
            if name not in TAKEN_WHOLE and (source in ("equation", "definition") or name[1:] == ("rest",)):
                continue
            values = self._new.variable(subject, name, self.months)
            if source == "series" and (measure := measure_of(name)):
                reason = BILLING_DAYS if measure == "billing_days" else WEATHER
                values = self._in_old_measure(subject, name, measure, values)
            else:
                reason, values = self._reason(name, source), self.linked(subject, name, values)
            if (np.abs(values - stored.ahead(name)) > 0).any() or name in TAKEN_WHOLE:
                found[name] = reason, values
        return found

    def is_redefined(self, subject: Subject) -> bool:
        """Whether the subject's old equation reads weather or billing days that are now measured otherwise."""
        read = (measure_of(name) for name in self._old.equations[subject].sources)
        return any((subject.owner, subject.region, measure) in self._lines for measure in read)

    def linked(self, subject: Subject, name: Name, values: np.ndarray) -> np.ndarray:
        """Joined to the old series where the earlier forecast began, so that a rebased history is no new outlook."""
        old, new = (side.variable(subject, name, self._history) for side in (self._old, self._new))
        common = np.flatnonzero(np.isfinite(old + new))
        old, new = old[common], new[common]
        last_old, last_new = old[-LINK_MONTHS:], new[-LINK_MONTHS:]
        if np.array_equal(last_old, last_new):
            return values
        if (old > 0).all() and (new > 0).all():
            return values * last_old.mean() / last_new.mean()
        return last_old.mean() + (values - last_new.mean()) * (old.std() / new.std() if new.std() else 1)

    def _in_old_measure(self, subject: Subject, name: Name, measure: str, values: np.ndarray) -> np.ndarray:
        if (line := self._lines.get((subject.owner, subject.region, measure))) is None:
            return values
        slope, intercept = line[:, self.months % 12]
        is_a_month = name[0].removeprefix("normal_").removeprefix("calendar_") == measure
        return np.maximum(intercept + slope * values, 0) if is_a_month else np.full(len(values), np.nan)

    def _reason(self, name: Name, source: str) -> str:
        if source == "driver":
            return f"driver: {self._old.driver_name(name[-1]) or name[-1]}"
        if name[0] == "sae":
            return f"end uses: {name[1].removesuffix('_equipment')}"
        return TAKEN_WHOLE.get(name, f"variable: {'.'.join(name)}")

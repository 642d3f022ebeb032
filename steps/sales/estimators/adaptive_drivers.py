"""The economic drivers of an adaptive equation, as logs that cover every month."""

from dataclasses import dataclass

import numpy as np

from ....common.errors import InputError
from ....common.names import fold
from ....models.calendar.periods import month_text
from ....models.sales.adaptive.growth import DRIVER_GROWTH_MONTHS, completed, median, yearly_changes
from ..design import Design


@dataclass(frozen=True)
class DriverTerm:
    """The log of a driver, whose coefficient is an elasticity."""

    name: str
    elasticity: float
    """Expected before the data are seen."""
    values: np.ndarray
    """Carried back and on where it has none."""
    logs: np.ndarray
    """0 in the last month fitted."""
    growth: float
    """Usual in its history, a year."""
    variance_per_year: float
    outlook: str

    @property
    def label(self) -> str:
        return f"log({self.name})" if self.name.isidentifier() else f"log(`{self.name}`)"


def read_drivers(design: Design, elasticities: dict[str, float], sample: np.ndarray) -> list[DriverTerm]:
    """One that the formula reads is left to the formula; one that cannot be used is left out, with a finding."""
    in_formula = {name[-1] for term in design.terms for name in term.node.lags}
    drivers = []
    for name, elasticity in elasticities.items():
        if fold(name) in in_formula or (design.role == "series" and fold(name) == fold(design.variables.subject.name)):
            continue
        try:
            drivers.append(_driver(design, name, elasticity, sample))
        except InputError as error:
            message = f"`{name}` under `adaptive.elasticities` is left out: {error}"
            design.variables.warn("driver_left_out", message)
    return drivers


def _driver(design: Design, name: str, elasticity: float, sample: np.ndarray) -> DriverTerm:
    values = design.variables.evaluate(f"`{name}`")
    if (values[sample[0] :] <= 0).any():
        raise InputError("it is not always above zero, so it has no log. Put it in the formula instead.")
    logs = np.log(np.where(values > 0, values, np.nan))
    changes = yearly_changes(logs[: design.variables.first_forecast], DRIVER_GROWTH_MONTHS)
    if not len(changes):
        raise InputError("it has no more than a year of history, so its outlook cannot be compared with its past.")
    growth = median(changes)
    first, last = design.months[np.flatnonzero(np.isfinite(logs))[[0, -1]]]
    pace = f"at its usual growth of {np.expm1(growth):.2%} a year"
    if first > design.months[sample[0]]:
        message = f"{name} starts in {month_text(first)}, and is carried back from there {pace}."
        design.variables.note("driver_carried_back", message)
    last_given = design.variables.case.driver_last_given.get(fold(name), int(last))
    outlook = "given for the whole horizon"
    if last_given < last:
        outlook = f"given to {month_text(last_given)}, then extended by the rule in the settings"
    if last < design.months[-1]:
        outlook = f"known to {month_text(last)}, then continued {pace}"
        message = f"{name} is {outlook}. Give it an outlook, or a rule under `drivers`, to assume otherwise."
        design.variables.note("driver_continued", message)
    logs = completed(logs, growth)
    values, variance_per_year = np.where(values > 0, values, np.exp(logs)), float(np.mean((changes - growth) ** 2))
    return DriverTerm(name, elasticity, values, logs - logs[sample[-1]], growth, variance_per_year, outlook)

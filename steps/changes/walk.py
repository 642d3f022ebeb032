"""The walk from one territory's old forecast to its new one, by class and reason.

Each stage of the walk keeps the changes of the stages before it, so the steps between stages add up to the whole.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...common.frames import Frames
from ...common.names import WHOLE_CLASS
from ...models.equations.formula import Name
from ..sales.case import Monthly
from ..sales.plan import REAL_PRICE
from ..sales.stored import StoredEquation
from ..sales.subject import Subject, equation_for
from .assumptions import BILLING_DAYS, TAKEN_WHOLE, WEATHER, Assumptions, Stored

NEW_DATA, NEW_EQUATION, BOTH = "new data and re-estimation", "changed equation", "changed equation and new data"
SMALL_REST = 0.25
"""An outlook can reach back into a fit, as where years are smoothed into months. On the same sample, a rest under this
share of what the assumptions moved is theirs."""
_NOT_OF_THE_FORECAST = {"signs", "max_elasticity", "standard_errors", "newey_west_lags"}
_COMPARED_AS_FITTED = {"kind", "target", "formula"}


@dataclass(frozen=True)
class Step:
    """What one reason adds to a class, in consecutive months."""

    customer_class: str
    detail: str
    first_month: int
    sales_mwh: np.ndarray
    customers: np.ndarray


def walk(old: Stored, new: Stored, links: Frames) -> Iterator[Step]:
    """`links` has the territory's `weather_links` and `class_links`, which say what the two measure differently."""
    assumptions, classes = Assumptions(old, new, links), links["class_links"].set_index("customer_class")
    months, subjects = assumptions.months, old.equations.in_order()
    changes = {subject: assumptions.of(subject) for subject in subjects}
    reasons = {reason for own in changes.values() for reason, _ in own.values()} - {WEATHER, BILLING_DAYS}
    stages = ["", WEATHER, BILLING_DAYS, *sorted(reasons), NEW_DATA, NEW_EQUATION, BOTH]

    def from_stage(reason: str) -> np.ndarray:
        return (np.arange(len(stages)) >= stages.index(reason))[:, None]

    def new_forecast(subject: Subject) -> np.ndarray:
        values = Monthly(new.equations.months, new.equations[subject].forecast_under({})).over(months)
        if subject.role == "series":
            actuals = new.variable(subject, subject.explained, months)
            return assumptions.linked(subject, subject.explained, np.where(np.isnan(values), actuals, values))
        return values * (classes["customers_factor"][subject.owner] if subject.role == "customers" else 1)

    def of_the_rest(subject: Subject, is_changed: bool) -> str:
        has_new_bills = (
            classes["has_new_bills"] if subject.role == "series" else classes["has_new_bills"][subject.owner]
        )
        return (BOTH if np.any(has_new_bills) else NEW_EQUATION) if is_changed else NEW_DATA

    made: dict[Subject, np.ndarray] = {}
    for subject in subjects:
        stored, changed = old.equations[subject], old.equations.passed_on(subject, made)
        for name, (reason, values) in sorted(changes[subject].items(), key=lambda item: item[0] in TAKEN_WHOLE):
            earlier = _as_defined(stored, name, changed) if name in TAKEN_WHOLE else np.nan
            changed[name] = np.where(from_stage(reason) & np.isfinite(values), values, earlier)
        levels = np.broadcast_to(stored.forecast_under(changed), (len(stages), len(months)))
        if subject in new.equations:
            is_changed = assumptions.is_redefined(subject) or _method(old, subject) != _method(new, subject)
            rest = np.nan_to_num(new_forecast(subject) - levels[-1])
            moved = np.abs(np.diff(levels, axis=0, prepend=levels[:1])).sum(axis=1).cumsum()[:, None]
            is_same_fit = not is_changed and old.sample(subject) == new.sample(subject)
            if is_same_fit and np.abs(rest).sum() < SMALL_REST * moved[-1, 0]:
                levels = levels + moved / moved[-1] * rest
            else:
                levels = levels + from_stage(of_the_rest(subject, is_changed)) * rest
        made[subject] = levels

    for name in dict.fromkeys(subject.owner for subject in subjects if subject.role == "sales"):
        steps = []
        for role in ("sales", "customers"):
            total = np.sum([made[one] for one in subjects if (one.role, one.owner) == (role, name)], axis=0)
            now = [new_forecast(one) for one in new.equations if (one.role, one.owner) == (role, name)]
            # Only a class whose regions changed has anything left.
            left = np.nan_to_num(np.sum(now, axis=0) - total[-1]) if now else 0
            if role == "customers" and not np.any(np.nan_to_num(now)):
                total, left = np.zeros(total.shape), 0
            steps.append(np.diff(total + from_stage(of_the_rest(Subject(role, name), True)) * left, axis=0))
        for detail, sales_mwh, customers in zip(stages[1:], *steps, strict=True):
            if sales_mwh.any() or customers.any():
                yield Step(name, detail, int(months[0]), sales_mwh, customers)


def _as_defined(stored: StoredEquation, name: Name, changed: dict[Name, np.ndarray]) -> np.ndarray:
    """A variable over the horizon, after the changes in those that it is made from."""
    return stored.equation.variables.with_values(stored.with_history(changed)).read(name)[..., stored.horizon]


def _method(side: Stored, subject: Subject) -> object:
    """All that an analyst chooses about an equation. A later end to its sample only lets in new data."""
    stored = side.equations[subject]
    written = equation_for(side.settings, subject)
    chosen = written.model_dump(exclude=_NOT_OF_THE_FORECAST | _COMPARED_AS_FITTED | {"sample_end"})
    series = side.settings.for_series(subject.owner, WHOLE_CLASS if subject.role == "series" else subject.region)
    sae = series.sae if any(name[0] == "sae" for name in stored.sources) else None
    price = (series.price.deflator, series.price.tax_rate) if REAL_PRICE in stored.sources else None
    return side.equations.form(subject), chosen, sae, price

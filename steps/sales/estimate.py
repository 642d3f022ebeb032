"""What every estimator takes and returns. An estimator is a function from a `Problem` to an `Estimate`.

Arrays have one entry for each of `Problem.months`: up to two years of lead-in, the history, then the horizon.
The caller evaluates the formula, undoes the target's log and scale, and makes the statistics, bands and tables.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ...common.findings import Finding
from ...models.equations.formula import Term
from ...project.settings.equations import Equation

Role = Literal["sales", "customers", "series"]


@dataclass(frozen=True)
class Problem:
    name: str
    """The equation's name, and the subject of its findings: `residential.sales`, `residential.orange.customers`."""
    role: Role
    equation: Equation
    months: np.ndarray
    """Consecutive, counted from January 1970: `months % 12` is 0 in January. See `models.calendar.periods`."""
    first_forecast: int
    """The position of the horizon's first month."""
    target: np.ndarray
    """After scale, log and difference. NaN where unknown or undefined, in excluded months, and in the horizon."""
    is_log: bool
    difference_months: int
    """0, or n for a target `diff(..., n)`."""
    terms: tuple[Term, ...]
    """`term.label` names a column (`constant`, `jan`, `lag(hdd)`), `term.written` is the same but `months` for each
    month's dummy, and `term.node.lags` holds the variables that it reads, such as `("hdd",)`."""
    design: np.ndarray
    """A column for each term. Finite in the sample and the horizon; it may be NaN elsewhere."""
    in_sample: np.ndarray
    """True in the months to fit. There may be gaps. An adaptive estimator is given at least six months."""
    read: Callable[[str], np.ndarray]
    """The values of any expression for this series, such as `customers`, `normal_hdd` or `log(employment)`."""
    driver_last_given: dict[str, int]
    """For each extended driver, by folded name, the last month that the user gave, counted like `months`."""
    memo: dict[Hashable, Any]
    """Shared by all scenarios of a group. Key a fit on all that it depends on, such as `history_key`."""

    @property
    def labels(self) -> list[str]:
        return [term.label for term in self.terms]

    @property
    def history_key(self) -> Hashable:
        """Equal for two problems with the same settings and the same sample."""
        sample = self.in_sample
        arrays = (self.months[sample], self.target[sample], self.design[sample])
        return (self.name, self.equation.model_dump_json(), *self.labels, *(array.tobytes() for array in arrays))


@dataclass
class Estimate:
    """`path` is `design @ coefficients` plus the `components`."""

    method: str
    """In words, for the `equations` table."""
    coefficients: np.ndarray
    """One for each term, then one for each of `extra_parameters`. NaN for a term that was dropped."""
    covariance: np.ndarray
    """Of `coefficients`. NaN or 0 on the diagonal where a coefficient has no standard error."""
    path: np.ndarray
    """The target as fitted in the sample and forecast in every month after it."""
    variance: np.ndarray
    """Of the forecast error in the horizon, in the target's units; for a differenced target, of its running sum.
    It makes the band unchanged, except that the customers' own variance is added where the target divides by them."""
    components: dict[str, np.ndarray] = field(default_factory=dict)
    """Contributions beside the terms', such as `level` and `trend`."""
    extra_parameters: tuple[str, ...] = ()
    """Labels of estimates that have no column, such as `AR(1)`."""
    choices: dict[str, str] = field(default_factory=dict)
    """What was decided automatically, by a stable name in snake case, for the `equation_choices` table."""
    findings: list[Finding] = field(default_factory=list)
    fitted_months: np.ndarray | None = None
    """The months that the statistics cover, where those are fewer than `in_sample`."""
    parameter_count: float | None = None
    """Degrees of freedom used, where that is not the number of coefficients."""
    band_multiplier: float = 1.96
    """Standard deviations on each side of a 95% band."""
    variance_includes_customers: bool = False
    """True if `variance` already allows for the error in the forecast of customers."""
    weather_share: np.ndarray | None = None
    """The part of `variance` that is due to weather not yet known, which other regions and classes meet too."""
    design: np.ndarray | None = None
    """Replaces the problem's, where the estimator had to fill it, as for a lagged target."""

"""What every estimator returns. The forecast, statistics and tables are made from it alike for all."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...models.equations.fitted import FittedEquation
from ...models.equations.formula import Name, Node
from .design import Design

SharedFits = dict[Hashable, Any]
"""Of all scenarios of a group. An estimator keys its result on all that it depends on."""


@dataclass
class Fit:
    """Arrays have an entry for each of the design's months. `path` is `matrix @ coefficients` plus the `components`."""

    design: Design
    method: str
    """In words, for the `equations` table."""
    coefficients: np.ndarray
    """One for each term, then one for each of `extra_parameters`. NaN for a term that was dropped."""
    covariance: np.ndarray
    """Of `coefficients`. NaN or 0 on the diagonal where a coefficient has no standard error."""
    fitted_months: np.ndarray
    """True in the months that the statistics cover, which may be fewer than the design's sample."""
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
    parameter_count: float | None = None
    """Degrees of freedom used, where that is not the number of coefficients."""
    band_multiplier: float = 1.96
    """Standard deviations on each side of a 95% band."""
    variance_includes_customers: bool = False
    """True if `variance` already allows for the error in the forecast of customers."""
    weather_share: np.ndarray | None = None
    """The part of `variance` that is due to weather not yet known, which other regions and classes meet too."""
    drivers: list[tuple[Name, float, np.ndarray]] = field(default_factory=list)
    """Those whose logs are among the `components`: each with its elasticity, and its values with none missing."""
    pattern: np.ndarray | float = 1.0
    """Each month's factor on the terms, where the `components` have a monthly pattern."""

    @cached_property
    def formula(self) -> FittedEquation:
        """The formula's terms with their coefficients."""
        design = self.design
        terms = zip((term.node for term in design.terms), self.coefficients.tolist(), strict=False)
        return FittedEquation.of(design.target, terms, design.variables)

    @cached_property
    def equation(self) -> FittedEquation:
        """All that variables move: the formula, the drivers and the pattern."""
        logs = tuple((Node("log", (Node("name", name=name),)), size) for name, size, _ in self.drivers if size)
        variables = self.design.variables.with_values({name: values for name, _, values in self.drivers})
        return replace(self.formula, terms=self.formula.terms + logs, variables=variables, pattern=self.pattern)

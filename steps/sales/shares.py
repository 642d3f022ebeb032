"""Given shares of system energy: divided among a class's regions, and made to add up."""

from collections.abc import Mapping

import numpy as np

from ...common.findings import Finding
from ...common.horizon import Horizon
from ...models.calendar.periods import month_number
from ...project.settings.equations import Equation
from .case import SalesCase
from .plan import ClassGroup
from .subject import Subject, layers_of


def settled_shares(
    equations: Mapping[Subject, Equation], case: SalesCase, group: ClassGroup, horizon: Horizon
) -> tuple[dict[Subject, Equation], list[Finding]]:
    """The equations that have a given share, with the share that each is to use."""
    shares = {
        subject: equation.share * _part_of_class(subject, case, group, horizon)
        for subject, equation in equations.items()
        if equation.kind == "share" and equation.share is not None
    }
    total, findings = sum(shares.values()), []
    is_everything = len(shares) == len(group.series)
    if total > 1 + 1e-9 or (is_everything and 0 < total < 1 - 1e-9):
        evidence = ", ".join(f"{subject.name} {share:.1%}" for subject, share in shares.items())
        message = f"The classes' shares of system energy add up to {total:.1%}, and were scaled to 100%."
        findings.append(Finding("shares_rescaled", message, group.name, evidence))
        shares = {subject: share / total for subject, share in shares.items()}
    return {
        subject: equations[subject].model_copy(update={"share": share}) for subject, share in shares.items()
    }, findings


def _part_of_class(subject: Subject, case: SalesCase, group: ClassGroup, horizon: Horizon) -> float:
    """1 for a share written for the region itself; else the region's part of the last year's sales of its class."""
    regions = [Subject("sales", *series) for series in group.series if series[0] == subject.owner]
    regional = layers_of(case.settings, subject)[2]
    if len(regions) == 1 or (regional and regional.sales and regional.sales.share is not None):
        return 1.0
    last_year = month_number(horizon.last_actual) + np.arange(-11, 1)
    sales = {region: max(np.nansum(case.variable(region, "sales_mwh").over(last_year)), 0) for region in regions}
    return float(sales[subject] / (sum(sales.values()) or 1))

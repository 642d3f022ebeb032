"""Given shares of system energy: divided among a class's regions, and made to add up."""

from collections.abc import Mapping

import numpy as np

from ...common.findings import Finding
from ...project.settings.equations import Equation
from .case import CaseData
from .model import Model, layers_of


def settled_shares(data: CaseData, equations: Mapping[Model, Equation]) -> tuple[dict[Model, Equation], list[Finding]]:
    """The equations that have a given share, with the share that each is to use."""
    shares = {
        model: equation.share * _part_of_class(data, model)
        for model, equation in equations.items()
        if equation.kind == "share" and equation.share is not None
    }
    total, findings = sum(shares.values()), []
    is_everything = len(shares) == len(data.group.series)
    if total > 1 + 1e-9 or (is_everything and 0 < total < 1 - 1e-9):
        evidence = ", ".join(f"{model.name} {share:.1%}" for model, share in shares.items())
        message = f"The classes' shares of system energy add up to {total:.1%}, and were scaled to 100%."
        findings.append(Finding("shares_rescaled", message, data.group.name, evidence))
        shares = {model: share / total for model, share in shares.items()}
    return {model: equations[model].model_copy(update={"share": share}) for model, share in shares.items()}, findings


def _part_of_class(data: CaseData, model: Model) -> float:
    """1 for a share written for the region itself; else the region's part of the last year's sales of its class."""
    regions = [Model("sales", *series) for series in data.group.series if series[0] == model.owner]
    regional = layers_of(data.settings, model)[2]
    if len(regions) == 1 or (regional and regional.sales and regional.sales.share is not None):
        return 1.0
    last_year = np.arange(data.first_forecast_month - 12, data.first_forecast_month)
    sales = {region: max(np.nansum(data.variable(region, "sales_mwh").over(last_year)), 0) for region in regions}
    return float(sales[model] / (sum(sales.values()) or 1))

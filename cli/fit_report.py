"""Equations as text: one as SAS and EViews print a regression, or several scenarios' side by side."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from ..common.findings import Finding

if TYPE_CHECKING:
    from ..steps.sales.comparison import EquationComparison

_WIDTH = 100
_STATISTICS = (
    (("R-squared", "r_squared"), ("Mean of target", "target_mean")),
    (("Adjusted R-squared", "adjusted_r_squared"), ("S.D. of target", "target_sd")),
    (("S.E. of regression", "root_mse"), ("Coefficient of variation, %", "variation_pct")),
    (("Mean absolute deviation", "mean_absolute_deviation"), ("MAPE of the level, %", "mape_pct")),
    (("Log likelihood", "log_likelihood"), ("Durbin-Watson", "durbin_watson")),
    (("Ljung-Box Q({ljung_box_lags:.0f})", "ljung_box"), ("Prob(Q)", "ljung_box_p_value")),
    (("Jarque-Bera", "jarque_bera"), ("Prob(Jarque-Bera)", "jarque_bera_p_value")),
    (("Skewness", "skewness"), ("Kurtosis", "kurtosis")),
)
_CRITERIA = (
    ("EViews: (-2 logL + penalty) / n", "aic_eviews", "bic_eviews", "hannan_quinn_eviews"),
    ("MetrixND: ln(SSE / n) + penalty / n", "aic_metrixnd", "bic_metrixnd", ""),
    ("statsmodels: -2 logL + penalty", "aic", "bic", ""),
)
_COMPARED = {
    "Observations": "observations",
    "Parameters": "parameters",
    "MAPE of the level, %": "mape_pct",
    "Adjusted R-squared": "adjusted_r_squared",
    "S.E. of regression": "root_mse",
    "AIC": "aic",
    "BIC": "bic",
    "Durbin-Watson": "durbin_watson",
}
_HELD_OUT = {"monthly MAPE": "mape_pct", "error of the year": "annual_error_pct", "bias": "bias_pct"}
_SHOWN_YEARS = (1, 2, 3, 5, 10, 20)


def fit_report(equation: str, tables: Mapping[str, pd.DataFrame], findings: Sequence[Finding] = ()) -> str:
    """`tables` has one territory's and scenario's `equations`, and `coefficients` and `equation_choices` if any."""

    def rows(table: str) -> list[dict[str, Any]]:
        frame = tables.get(table)
        return [] if frame is None else _records(frame[frame["equation"] == equation])

    (fit,) = rows("equations")
    sections = [_heading(fit), _coefficients(rows("coefficients"))]
    if fit["observations"]:
        has_terms = bool(fit["parameters"])
        sections += [_analysis_of_variance(fit), _statistics(fit), _criteria(fit)] if has_terms else [_statistics(fit)]
    choices = [f"{row['choice']}: {row['value']}" for row in rows("equation_choices")]
    own = [finding for finding in findings if finding.subject == equation]
    sections += [_paragraphs("Automatic choices", choices), _paragraphs("Findings", [_said(each) for each in own])]
    return "\n\n".join("\n".join(section) for section in sections if section)


def comparison_report(comparison: EquationComparison) -> str:
    """A column for each scenario."""
    fits = {fit["scenario"]: fit for fit in _records(comparison.equations)}
    sections = [[f"Equation: {comparison.subject.name}"]]
    sections += [[f"Scenario: {name}", *_heading(fit)[1:]] for name, fit in fits.items()]
    statistics = [[label, *(_number(fit[key], ".5g") for fit in fits.values())] for label, key in _COMPARED.items()]
    sections += [_compared_coefficients(comparison, list(fits)), _table([["In the sample", *fits], *statistics])]
    bases = {tuple(fit[key] for key in ("target", "sample_start", "observations", "kind")) for fit in fits.values()}
    if len(bases) > 1:
        sections[-1].append("These differ in target, sample or kind, so judge them by the held-out years.")
    sections += [_held_out(comparison, list(fits)), _compared_forecasts(comparison, list(fits))]
    for name, findings in comparison.findings.items():
        shown = [each for each in findings if each.severity == "warning"]
        sections.append(_paragraphs(f"Warnings of {name}", [_said(each) for each in shown]))
    return "\n\n".join("\n".join(section) for section in sections if section)


def comparison_json(comparison: EquationComparison) -> dict[str, Any]:
    frames = {name: getattr(comparison, name) for name in ("equations", "coefficients", "held_out", "forecasts")}
    findings = [{"scenario": name} | asdict(each) for name, own in comparison.findings.items() for each in own]
    return {name: _records(frame) for name, frame in frames.items()} | {
        "origins": [f"{origin:%Y-%m}" for origin in comparison.origins],
        "findings": findings,
    }


def _compared_coefficients(comparison: EquationComparison, scenarios: list[str]) -> list[str]:
    cells: dict[str, dict[str, str]] = {}
    for row in _records(comparison.coefficients):
        t_statistic = _number(row["t_statistic"], ".1f")
        text = (_number(row["coefficient"], ".4g") or "dropped") + (f" ({t_statistic})" if t_statistic else "")
        cells.setdefault(row["term"], {})[row["scenario"]] = text
    body = [[term, *(own.get(name, "") for name in scenarios)] for term, own in cells.items()]
    return _table([["Coefficient (t)", *scenarios], *body]) if body else []


def _held_out(comparison: EquationComparison, scenarios: list[str]) -> list[str]:
    if not comparison.origins:
        return ["No years could be held out: there is no origin at which the equations can all be fitted."]
    scores = {(row["horizon_year"], row["scenario"]): row for row in _records(comparison.held_out)}
    body = []
    for year in sorted({year for year, _ in scores}):
        rows = [scores.get((year, name), {}) for name in scenarios]
        for label, key in _HELD_OUT.items():
            naive = _number(next(filter(None, rows)).get(f"naive_{key}"), ".2f")
            body.append([f"Year {year}: {label}", *(_number(row.get(key), ".2f") or "n/a" for row in rows), naive])
    origins = ", ".join(f"{origin:%Y-%m}" for origin in comparison.origins)
    basis = textwrap.fill(f"Each was fitted afresh on what was known in {origins}, without modifiers.", _WIDTH)
    return [*_table([["Held-out error, %", *scenarios, "last year again"], *body]), basis]


def _compared_forecasts(comparison: EquationComparison, scenarios: list[str]) -> list[str]:
    cells: dict[str, dict[str, str]] = {}
    for row in _records(comparison.forecasts):
        text = _number(row["value"], ",.0f" if abs(row["value"]) >= 1000 else ".4g")
        cells.setdefault(f"{row['first_month']:%Y-%m} to {row['last_month']:%Y-%m}", {})[row["scenario"]] = text
    body = [
        [span, *(own[name] for name in scenarios)]
        for year, (span, own) in enumerate(cells.items(), 1)
        if year in (*_SHOWN_YEARS, len(cells))
    ]
    title = {"sales": "MWh before modifiers", "customers": "Mean customers", "series": "Mean"}[comparison.subject.role]
    return _table([[f"Forecast: {title}", *scenarios], *body])


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return cast(list[dict[str, Any]], frame.to_dict("records"))


def _said(finding: Finding) -> str:
    evidence = f" [{finding.evidence}]" if finding.evidence else ""
    return f"{finding.severity} {finding.code}: {finding.message}{evidence}"


def _heading(fit: dict[str, Any]) -> list[str]:
    sample = f"{fit['sample_start']:%Y-%m} to {fit['sample_end']:%Y-%m}, " if fit["observations"] else ""
    lines = {
        "Equation": fit["equation"],
        "Target": fit["target"],
        "Formula": fit["formula"],
        "Method": fit["method"],
        "Sample": f"{sample}{fit['observations']} observations",
    }
    return [
        textwrap.fill(text, _WIDTH, initial_indent=f"{label + ':':<10}", subsequent_indent=" " * 10)
        for label, text in lines.items()
        if isinstance(text, str)
    ]


def _coefficients(rows: list[dict[str, Any]]) -> list[str]:
    body = [
        [
            row["term"],
            _number(row["coefficient"]) or "dropped",
            _number(row["standard_error"]),
            _number(row["t_statistic"], ".2f"),
            _probability(row["p_value"]),
            _number(row["elasticity"], ".3f"),
        ]
        for row in rows
    ]
    return _table([["Term", "Coefficient", "Std. error", "t", "Prob.", "Elasticity"], *body]) if rows else []


def _analysis_of_variance(fit: dict[str, Any]) -> list[str]:
    """About the mean with a constant; about zero without, as SAS has it."""
    count, used, error = fit["observations"], fit["parameters"], fit["error_sum_of_squares"]
    centred = bool(fit["has_constant"])
    total = fit["total_sum_of_squares"] + (0 if centred else count * fit["target_mean"] ** 2)

    def line(source: str, freedom: float, squares: float, *tests: str) -> list[str]:
        mean_square = _number(squares / freedom) if freedom > 0 else ""
        return [source, f"{round(freedom, 1):g}", _number(squares), mean_square, *(tests or ("", ""))]

    return _table(
        [
            ["Source", "DF", "Sum of squares", "Mean square", "F", "Prob(F)"],
            line("Model", used - centred, total - error, _number(fit["f_statistic"]), _probability(fit["f_p_value"])),
            line("Error", count - used, error),
            [f"{'Corrected' if centred else 'Uncorrected'} total", str(count - centred), _number(total), "", "", ""],
        ]
    )


def _statistics(fit: dict[str, Any]) -> list[str]:
    values = fit | {"variation_pct": 100 * fit["root_mse"] / fit["target_mean"] if fit["target_mean"] else math.nan}
    rows = _STATISTICS if fit["has_constant"] else (*_STATISTICS, (("R-squared about zero", "uncentered_r_squared"),))

    def cell(label: str, key: str) -> str:
        text = _probability(values[key]) if key.endswith("p_value") else _number(values[key])
        return f"{label.format(ljung_box_lags=fit['ljung_box_lags']):<28}{text or 'n/a':>13}"

    return ["      ".join(cell(*pair) for pair in row) for row in rows]


def _criteria(fit: dict[str, Any]) -> list[str]:
    body = [[label, *(_number(fit.get(key)) for key in keys)] for label, *keys in _CRITERIA]
    return _table([["Convention", "AIC", "BIC", "Hannan-Quinn"], *body])


def _paragraphs(title: str, texts: list[str]) -> list[str]:
    wrapped = [textwrap.fill(text, _WIDTH, initial_indent="  ", subsequent_indent="    ") for text in texts]
    return [title, *wrapped] if texts else []


def _table(rows: list[list[str]]) -> list[str]:
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = [row[0].ljust(first) + "".join(map(str.rjust, row[1:], [width + 3 for width in others])) for row in rows]
    return [lines[0], "-" * len(lines[0]), *(line.rstrip() for line in lines[1:])]


def _number(value: float | None, form: str = ".6g") -> str:
    return "" if value is None or math.isnan(value) else format(value, form)


def _probability(value: float | None) -> str:
    return "<.0001" if value is not None and value < 0.0001 else _number(value, ".4f")

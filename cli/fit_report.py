"""One equation's published rows as text, laid out as SAS and EViews print a regression."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, cast

import pandas as pd

from ..common.findings import Finding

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


def fit_report(equation: str, tables: Mapping[str, pd.DataFrame], findings: Sequence[Finding] = ()) -> str:
    """`tables` has one territory's and scenario's `equations`, and `coefficients` and `equation_choices` if any."""

    def rows(table: str) -> list[dict[str, Any]]:
        frame = tables.get(table)
        records = [] if frame is None else frame[frame["equation"] == equation].to_dict("records")
        return cast(list[dict[str, Any]], records)

    (fit,) = rows("equations")
    sections = [_heading(fit), _coefficients(rows("coefficients"))]
    if fit["observations"]:
        has_terms = bool(fit["parameters"])
        sections += [_analysis_of_variance(fit), _statistics(fit), _criteria(fit)] if has_terms else [_statistics(fit)]
    choices = [f"{row['choice']}: {row['value']}" for row in rows("equation_choices")]
    own = [finding for finding in findings if finding.subject == equation]
    said = [f"{f.severity} {f.code}: {f.message}{f' [{f.evidence}]' if f.evidence else ''}" for f in own]
    sections += [_paragraphs("Automatic choices", choices), _paragraphs("Findings", said)]
    return "\n\n".join("\n".join(section) for section in sections if section)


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

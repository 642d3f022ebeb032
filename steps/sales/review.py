"""A fitted equation's coefficients as an analyst reads them, and warnings about those that look wrong."""

from dataclasses import dataclass

import numpy as np

from ...common.names import fold, suggest
from ...models.equations.fit_statistics import p_values
from ...models.equations.fitted import target_lag
from ...models.equations.formula import CONSTANT, FormulaError, Node
from .fit import Fit
from .response import slopes

MIN_T_STATISTIC = 2.0

_USUAL_SIGNS = {"real_price": "negative"} | dict.fromkeys(
    ("hdd", "cdd", "billing_days", "total_billing_days", "xheat", "xcool", "xother"), "positive"
)
_GROWTH_WORDS = {
    "gdp",
    "output",
    "income",
    "consumption",
    "employment",
    "population",
    "households",
    "starts",
    "permits",
}
"""A driver with one of these words in its name is expected to raise sales and customers."""


@dataclass(frozen=True)
class Coefficients:
    labels: list[str]
    values: np.ndarray
    standard_errors: np.ndarray
    t_statistics: np.ndarray
    p_values: np.ndarray
    means: np.ndarray
    elasticities: np.ndarray
    parameter_count: float


def coefficients_of(fit: Fit) -> Coefficients:
    design, fitted = fit.design, fit.fitted_months
    values, variances, count = fit.coefficients, np.diag(fit.covariance), fitted.sum()
    used = np.isfinite(values).sum() if fit.parameter_count is None else fit.parameter_count
    means, elasticities = np.full((2, len(values)), np.nan)
    with np.errstate(all="ignore"):
        errors = np.where((variances > 0) & np.isfinite(values), np.sqrt(variances), np.nan)
        means[: len(design.terms)] = fit.design.matrix[fitted].sum(axis=0) / count
        per_target = 1 if design.target.is_log else count / design.target_values[fitted].sum()
        for column, term in enumerate(design.terms):
            if not term.node.lags or target_lag(term.node):
                continue
            is_log, difference_months = _form(term.node)
            is_alike = (is_log, difference_months) == (design.target.is_log, design.target.difference_months)
            # A growth rate has an elasticity only to another growth rate.
            if is_alike or not (difference_months or (design.target.is_log and design.target.difference_months)):
                elasticities[column] = values[column] * (1 if is_log else means[column]) * per_target
    elasticities[np.isinf(elasticities)] = np.nan
    t_statistics = values / errors
    labels = [*design.labels, *fit.extra_parameters]
    return Coefficients(
        labels, values, errors, t_statistics, p_values(t_statistics, count - used), means, elasticities, used
    )


def review(fit: Fit, coefficients: Coefficients) -> None:
    """Adds findings. An adaptive equation's priors do this job, so it is held only to the limits that its user set."""
    equation, variables = fit.design.equation, fit.design.variables
    is_own = equation.kind == "regression"
    if is_own:
        fixed = {term.label for term in fit.design.terms if term.label == CONSTANT or term.node.op == "season"}
        pairs = zip(coefficients.labels, coefficients.t_statistics, strict=True)
        if weak := [f"{label} (t = {t:.2f})" for label, t in pairs if abs(t) < MIN_T_STATISTIC and label not in fixed]:
            message = f"{len(weak)} of its coefficients cannot be told from zero: |t| is under {MIN_T_STATISTIC:g}."
            variables.warn("weak_coefficient", message, "; ".join(weak))
    if is_own or equation.signs:
        _check_signs(fit, is_own)
    if (is_own and not fit.design.target.difference_months) or "max_elasticity" in equation.model_fields_set:
        pairs = zip(coefficients.labels, coefficients.elasticities, strict=True)
        if large := [f"{label} ({value:.2f})" for label, value in pairs if abs(value) > equation.max_elasticity]:
            message = f"An elasticity at the mean is beyond ±{equation.max_elasticity:g}, which is hard to believe."
            variables.warn("implausible_elasticity", message, "; ".join(large))


def _form(node: Node) -> tuple[bool, int]:
    """Whether a term is a log, under any lags, averages and differences, and the months of its difference."""
    difference_months = 0
    while node.op in ("lag", "ma", "diff"):
        difference_months += int(node.options[0] or 0) if node.op == "diff" else 0
        node = node.operands[0]
    return node.op == "log", difference_months


def _check_signs(fit: Fit, with_usual: bool) -> None:
    """By variable, over all terms that read it, so that `hdd` and `lag(hdd)` are judged together."""
    variables, terms = fit.design.variables, fit.design.terms
    names = {".".join(name): name for term in terms for name in term.node.lags if name != ("target",)}
    expected = {text: _usual_sign(text) for text in names} if with_usual else {}
    for text, sign in fit.design.equation.signs.items():
        if fold(text) not in names and with_usual:
            raise FormulaError(f"`signs` names `{text}`, which its formula does not use. {suggest(text, names)}")
        expected[fold(text)] = sign
    wrong = []
    for text, sign in expected.items():
        if sign == "any" or text not in names:
            continue
        name = names[text]
        effect = sum(
            value * slopes(variables, term.node, name)[term.node.lags[name][0], fit.fitted_months].mean()
            for term, value in zip(terms, np.nan_to_num(fit.coefficients), strict=False)
            if name in term.node.lags
        )
        if effect and (effect > 0) != (sign == "positive"):
            wrong.append(f"{text} (expected {sign}; {effect:+.3g} per unit)")
    if wrong:
        message = "A variable has the wrong sign. Mend the equation, or say what to expect under `signs`."
        variables.warn("wrong_sign", message, "; ".join(wrong))


def _usual_sign(name: str) -> str:
    words = set(name.replace(" ", "_").split("_"))
    is_growth = name.endswith(".customers") or not words.isdisjoint(_GROWTH_WORDS)
    return _USUAL_SIGNS.get(name, "positive" if is_growth else "any")

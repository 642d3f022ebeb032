"""A solved equation's coefficients as an analyst reads them, and warnings about those that look wrong."""

from dataclasses import dataclass

import numpy as np

from ...common.names import fold, suggest
from ...models.equations.fit_statistics import p_values
from ...models.equations.formula import CONSTANT, FormulaError, Node
from .problem import target_lag
from .response import slopes
from .solve import Solved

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


def coefficients_of(solved: Solved) -> Coefficients:
    problem, estimate, fitted = solved.problem, solved.estimate, solved.fitted_months
    values, variances, count = estimate.coefficients, np.diag(estimate.covariance), fitted.sum()
    used = np.isfinite(values).sum() if estimate.parameter_count is None else estimate.parameter_count
    means, elasticities = np.full((2, len(values)), np.nan)
    with np.errstate(all="ignore"):
        errors = np.where((variances > 0) & np.isfinite(values), np.sqrt(variances), np.nan)
        means[: len(problem.terms)] = solved.design[fitted].sum(axis=0) / count
        per_target = 1 if problem.is_log else count / problem.target[fitted].sum()
        for column, term in enumerate(problem.terms):
            if not term.node.lags or target_lag(term):
                continue
            is_log, difference_months = _form(term.node)
            is_alike = (is_log, difference_months) == (problem.is_log, problem.difference_months)
            # A growth rate has an elasticity only to another growth rate.
            if is_alike or not (difference_months or (problem.is_log and problem.difference_months)):
                elasticities[column] = values[column] * (1 if is_log else means[column]) * per_target
    elasticities[np.isinf(elasticities)] = np.nan
    t_statistics = values / errors
    labels = [*problem.labels, *estimate.extra_parameters]
    return Coefficients(
        labels, values, errors, t_statistics, p_values(t_statistics, count - used), means, elasticities, used
    )


def review(solved: Solved, coefficients: Coefficients) -> None:
    """Adds findings. An adaptive equation's priors do this job, so it is held only to the limits that its user set."""
    equation, scope = solved.problem.equation, solved.scope
    is_own = equation.kind == "regression"
    if is_own:
        fixed = {term.label for term in solved.problem.terms if term.label == CONSTANT or term.node.op == "season"}
        pairs = zip(coefficients.labels, coefficients.t_statistics, strict=True)
        if weak := [f"{label} (t = {t:.2f})" for label, t in pairs if abs(t) < MIN_T_STATISTIC and label not in fixed]:
            message = f"{len(weak)} of its coefficients cannot be told from zero: |t| is under {MIN_T_STATISTIC:g}."
            scope.warn("weak_coefficient", message, "; ".join(weak))
    if is_own or equation.signs:
        _check_signs(solved, is_own)
    if (is_own and not solved.problem.difference_months) or "max_elasticity" in equation.model_fields_set:
        pairs = zip(coefficients.labels, coefficients.elasticities, strict=True)
        if large := [f"{label} ({value:.2f})" for label, value in pairs if abs(value) > equation.max_elasticity]:
            message = f"An elasticity at the mean is beyond ±{equation.max_elasticity:g}, which is hard to believe."
            scope.warn("implausible_elasticity", message, "; ".join(large))


def _form(node: Node) -> tuple[bool, int]:
    """Whether a term is a log, under any lags, averages and differences, and the months of its difference."""
    difference_months = 0
    while node.op in ("lag", "ma", "diff"):
        difference_months += int(node.options[0] or 0) if node.op == "diff" else 0
        node = node.operands[0]
    return node.op == "log", difference_months


def _check_signs(solved: Solved, with_usual: bool) -> None:
    """By variable, over all terms that read it, so that `hdd` and `lag(hdd)` are judged together."""
    scope, terms = solved.scope, solved.problem.terms
    names = {".".join(name): name for term in terms for name in term.node.lags if name != ("target",)}
    expected = {text: _usual_sign(text) for text in names} if with_usual else {}
    for text, sign in solved.problem.equation.signs.items():
        if fold(text) not in names and with_usual:
            raise FormulaError(f"`signs` names `{text}`, which its formula does not use. {suggest(text, names)}")
        expected[fold(text)] = sign
    wrong = []
    for text, sign in expected.items():
        if sign == "any" or text not in names:
            continue
        name = names[text]
        effect = sum(
            value * slopes(scope, term.node, name)[term.node.lags[name][0], solved.fitted_months].mean()
            for term, value in zip(terms, np.nan_to_num(solved.estimate.coefficients), strict=False)
            if name in term.node.lags
        )
        if effect and (effect > 0) != (sign == "positive"):
            wrong.append(f"{text} (expected {sign}; {effect:+.3g} per unit)")
    if wrong:
        message = "A variable has the wrong sign. Mend the equation, or say what to expect under `signs`."
        scope.warn("wrong_sign", message, "; ".join(wrong))


def _usual_sign(name: str) -> str:
    words = set(name.replace(" ", "_").split("_"))
    is_growth = name.endswith(".customers") or not words.isdisjoint(_GROWTH_WORDS)
    return _USUAL_SIGNS.get(name, "positive" if is_growth else "any")

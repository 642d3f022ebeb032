"""An equation and its variables, turned into the target, design and sample that an estimator takes."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...common.wording import count
from ...models.calendar.periods import month_text
from ...models.equations.formula import Term, parse_formula, parse_month
from ...models.equations.formula_values import design_matrix, evaluate, lag
from ...models.equations.target import Target, parse_target
from ...project.settings.equations import Equation
from .estimate import Problem
from .scope import Scope

_TARGET = ("target",)


@dataclass(frozen=True)
class Posed:
    """A problem, with what is needed to turn its answer back into sales or customers."""

    problem: Problem
    target: Target
    unit: np.ndarray
    scaled: np.ndarray


def pose(scope: Scope, equation: Equation, memo: dict[Hashable, Any]) -> Posed:
    assert equation.target is not None
    target = parse_target(equation.target, scope.model.explained)
    unit = evaluate(target.unit, scope.variables)
    scope.require(target.unit, equation.target, unit)
    history = scope.history
    if equation.exclude:
        history = np.where(np.isin(scope.months, [parse_month(month) for month in equation.exclude]), np.nan, history)
    scaled = target.scaled(history, unit)
    values = target.differenced(scaled)
    in_range = np.isfinite(history)
    if equation.sample_start:
        in_range &= scope.months >= parse_month(equation.sample_start)
    if equation.sample_end:
        in_range &= scope.months <= parse_month(equation.sample_end)
    terms, design = _design(scope, equation, values, in_range)
    in_sample = in_range & np.isfinite(values) & np.isfinite(design).all(axis=1)
    if (in_range != in_sample).any():
        _report_lost_months(scope, equation, terms, design, in_range & np.isnan(scaled), in_range & np.isfinite(values))
    problem = Problem(
        name=scope.model.name,
        role=scope.model.role,
        equation=equation,
        months=scope.months,
        first_forecast=scope.first_forecast,
        target=values,
        is_log=target.is_log,
        difference_months=target.difference_months,
        terms=terms,
        design=design,
        in_sample=in_sample,
        read=scope.evaluate,
        driver_last_given=scope.data.driver_last_given,
        memo=memo,
    )
    return Posed(problem, target, unit, scaled)


def target_lag(term: Term) -> int:
    """n for the term `lag(target, n)`; 0 for any other."""
    node = term.node
    return int(node.options[0] or 0) if node.op == "lag" and node.operands[0].name == _TARGET else 0


def _design(
    scope: Scope, equation: Equation, target: np.ndarray, in_range: np.ndarray
) -> tuple[tuple[Term, ...], np.ndarray]:
    terms = parse_formula(equation.formula)
    if equation.kind == "adaptive" and scope.data.case.elsewhere:
        is_absent = [any(map(scope.is_others_driver, term.node.lags)) for term in terms]
        terms = _without(scope, terms, is_absent, "this territory has no such driver")
    lags = [target_lag(term) if equation.kind == "regression" else 0 for term in terms]
    given = [column for column, months in enumerate(lags) if not months]
    design = np.empty((len(target), len(terms)))
    design[:, given] = design_matrix([terms[column] for column in given], scope.variables)
    for column in np.flatnonzero(lags):
        design[:, column] = lag(target, lags[column])
    if equation.kind == "adaptive":
        is_sparse = np.isnan(design[in_range]).sum(axis=0) > in_range.sum() / 2
        terms = _without(scope, terms, is_sparse.tolist(), "most of the history has no value for it")
        design = design[:, ~is_sparse]
    for column in np.flatnonzero(np.isnan(design[scope.horizon]).any(axis=0)):
        if not target_lag(terms[column]):
            scope.require(terms[column].node, terms[column].label, design[:, column])
    return terms, design


def _without(scope: Scope, terms: tuple[Term, ...], is_dropped: list[bool], reason: str) -> tuple[Term, ...]:
    if not any(is_dropped):
        return terms
    labels = dict.fromkeys(f"`{term.written}`" for term, dropped in zip(terms, is_dropped, strict=True) if dropped)
    scope.warn("term_dropped", f"{' and '.join(labels)} cannot be estimated and is left out: {reason}.")
    return tuple(term for term, dropped in zip(terms, is_dropped, strict=True) if not dropped)


def _report_lost_months(
    scope: Scope,
    equation: Equation,
    terms: tuple[Term, ...],
    design: np.ndarray,
    is_undefined: np.ndarray,
    has_target: np.ndarray,
) -> None:
    if is_undefined.any():
        message = f"The fit leaves out {count(is_undefined.sum(), 'month')} in which `{equation.target}` has no value."
        scope.warn("target_undefined", message, scope.listed(is_undefined))
    is_missing = np.isnan(design) & has_target[:, None]
    if not (is_lost := is_missing.sum(axis=1) > 0).any():
        return
    labels = ", ".join(dict.fromkeys(f"`{terms[column].written}`" for column in np.flatnonzero(is_missing.any(axis=0))))
    kept = np.flatnonzero(has_target & ~is_lost)
    if len(kept) and not is_lost[kept[0] :].any():
        message = f"The sample starts in {month_text(scope.months[kept][0])}, for lack of earlier values of {labels}."
        scope.note("sample_shortened", message, count(is_lost.sum(), "month"))
    else:
        message = f"The fit leaves out {count(is_lost.sum(), 'month')} for lack of a value of {labels}."
        scope.warn("term_undefined", message, scope.listed(is_lost))

"""An equation on its variables: the target, a column for each term, and the sample."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from ...common.wording import count
from ...models.calendar.periods import month_text
from ...models.equations.fitted import target_lag
from ...models.equations.formula import FormulaError, Term, parse_formula, parse_month
from ...models.equations.formula_values import design_matrix, evaluate, lag
from ...models.equations.target import Target, parse_target
from ...project.settings.equations import Equation
from .subject import Role
from .variables import SeriesVariables


@dataclass(frozen=True)
class Design:
    """What an estimator takes. Arrays have an entry for each of `months`."""

    equation: Equation
    variables: SeriesVariables
    target: Target
    unit: np.ndarray
    """What the target divides by, such as customers times billing days."""
    scaled: np.ndarray
    """The target before any difference."""
    target_values: np.ndarray
    """After scale, log and difference. NaN where unknown or undefined, in excluded months, and in the horizon."""
    terms: tuple[Term, ...]
    matrix: np.ndarray
    """A column for each term. Finite in the sample and the horizon; it may be NaN elsewhere."""
    in_sample: np.ndarray
    """True in the months to fit. There may be gaps."""

    @property
    def months(self) -> np.ndarray:
        """Consecutive, counted from January 1970: `months % 12` is 0 in January."""
        return self.variables.months

    @property
    def role(self) -> Role:
        return self.variables.subject.role

    @property
    def labels(self) -> list[str]:
        return [term.label for term in self.terms]

    @property
    def history_key(self) -> Hashable:
        """Equal for two designs with the same settings and the same sample."""
        arrays = (each[self.in_sample].tobytes() for each in (self.months, self.target_values, self.matrix))
        return (self.variables.subject, self.equation.model_dump_json(), *self.labels, *arrays)

    def sample_cut(self) -> str:
        """A sentence on what `sample_start` and `sample_end` leave of the history, if they leave any of it out."""
        known, equation = self.months[np.isfinite(self.variables.history)], self.equation
        outside = {}
        if equation.sample_start:
            outside[f"`sample_start: {equation.sample_start}`"] = known < parse_month(equation.sample_start)
        if equation.sample_end:
            outside[f"`sample_end: {equation.sample_end}`"] = known > parse_month(equation.sample_end)
        if not (keys := [key for key, months in outside.items() if months.any()]):
            return ""
        kept = len(known) - np.any(list(outside.values()), axis=0).sum()
        return (
            f"With {' and '.join(keys)}, the sample has {kept or 'none'} of the {count(len(known), 'month')} of "
            f"history ({month_text(known[0])} to {month_text(known[-1])})."
        )

    def require_sample(self) -> None:
        """Refuses a sample whose dates hold no history, since no other formula or kind would mend that."""
        if not self.in_sample.any() and (cut := self.sample_cut()):
            raise FormulaError(f"no month can be fitted. {cut} Widen the sample.")


def build_design(equation: Equation, variables: SeriesVariables) -> Design:
    assert equation.target is not None
    target = parse_target(equation.target, variables.subject.explained)
    unit = evaluate(target.unit, variables)
    variables.require(target.unit, equation.target, unit)
    history = variables.history
    if equation.exclude:
        history = np.where(
            np.isin(variables.months, [parse_month(month) for month in equation.exclude]), np.nan, history
        )
    scaled = target.scaled(history, unit)
    values = target.differenced(scaled)
    in_range = np.isfinite(history)
    if equation.sample_start:
        in_range &= variables.months >= parse_month(equation.sample_start)
    if equation.sample_end:
        in_range &= variables.months <= parse_month(equation.sample_end)
    terms, matrix = _columns(variables, equation, values, in_range)
    in_sample = in_range & np.isfinite(values) & np.isfinite(matrix).all(axis=1)
    if (in_range != in_sample).any():
        _report_lost_months(
            variables, equation, terms, matrix, in_range & np.isnan(scaled), in_range & np.isfinite(values)
        )
    return Design(equation, variables, target, unit, scaled, values, terms, matrix, in_sample)


def _columns(
    variables: SeriesVariables, equation: Equation, target: np.ndarray, in_range: np.ndarray
) -> tuple[tuple[Term, ...], np.ndarray]:
    terms = parse_formula(equation.formula)
    if equation.kind == "adaptive" and variables.case.settings.elsewhere:
        is_absent = [any(map(variables.is_others_driver, term.node.lags)) for term in terms]
        terms = _without(variables, terms, is_absent, "this territory has no such driver")
    lags = [target_lag(term.node) if equation.kind == "regression" else 0 for term in terms]
    given = [column for column, months in enumerate(lags) if not months]
    matrix = np.empty((len(target), len(terms)))
    matrix[:, given] = design_matrix([terms[column] for column in given], variables)
    for column in np.flatnonzero(lags):
        matrix[:, column] = lag(target, lags[column])
    if equation.kind == "adaptive":
        is_sparse = np.isnan(matrix[in_range]).sum(axis=0) > in_range.sum() / 2
        terms = _without(variables, terms, is_sparse.tolist(), "most of the history has no value for it")
        matrix = matrix[:, ~is_sparse]
    for column in np.flatnonzero(np.isnan(matrix[variables.horizon]).any(axis=0)):
        if not target_lag(terms[column].node):
            variables.require(terms[column].node, terms[column].label, matrix[:, column])
    return terms, matrix


def _without(
    variables: SeriesVariables, terms: tuple[Term, ...], is_dropped: list[bool], reason: str
) -> tuple[Term, ...]:
    if not any(is_dropped):
        return terms
    labels = dict.fromkeys(f"`{term.written}`" for term, dropped in zip(terms, is_dropped, strict=True) if dropped)
    variables.warn("term_dropped", f"{' and '.join(labels)} cannot be estimated and is left out: {reason}.")
    return tuple(term for term, dropped in zip(terms, is_dropped, strict=True) if not dropped)


def _report_lost_months(
    variables: SeriesVariables,
    equation: Equation,
    terms: tuple[Term, ...],
    matrix: np.ndarray,
    is_undefined: np.ndarray,
    has_target: np.ndarray,
) -> None:
    if is_undefined.any():
        message = f"The fit leaves out {count(is_undefined.sum(), 'month')} in which `{equation.target}` has no value."
        variables.warn("target_undefined", message, variables.listed(is_undefined))
    is_missing = np.isnan(matrix) & has_target[:, None]
    if not (is_lost := is_missing.sum(axis=1) > 0).any():
        return
    labels = ", ".join(dict.fromkeys(f"`{terms[column].written}`" for column in np.flatnonzero(is_missing.any(axis=0))))
    kept = np.flatnonzero(has_target & ~is_lost)
    if len(kept) and not is_lost[kept[0] :].any():
        message = (
            f"The sample starts in {month_text(variables.months[kept][0])}, for lack of earlier values of {labels}."
        )
        variables.note("sample_shortened", message, count(is_lost.sum(), "month"))
    else:
        message = f"The fit leaves out {count(is_lost.sum(), 'month')} for lack of a value of {labels}."
        variables.warn("term_undefined", message, variables.listed(is_lost))

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadbook.models.equations.formula import FormulaError, parse_expression, parse_formula, parse_month
from loadbook.models.equations.formula_values import Variables, design_matrix, evaluate
from loadbook.models.equations.target import parse_target

NAN = np.nan
SERIES = {("x",): np.array([1.0, 2, 4, 8, 16, 32]), ("o'brien; <b>", "customers"): np.full(6, 3.0)}
AUGUST_TO_JANUARY = Variables(parse_month("2019-08") + np.arange(6), parse_month("2019-08"), SERIES.__getitem__)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("log(x) / log(2)", [0, 1, 2, 3, 4, 5]),
        ("lag(x)", [NAN, 1, 2, 4, 8, 16]),
        ("lag(x, 12)", [NAN] * 6),
        ("diff(x, months=2)", [NAN, NAN, 3, 6, 12, 24]),
        ("ma(x, 2)", [NAN, 1.5, 3, 6, 12, 24]),
        ("-x^2 + X:x", [0] * 6),
        ("max(x - 4, 0)", [0, 0, 0, 4, 12, 28]),
        ("log(x - 2)", [NAN, NAN, np.log(2), np.log(6), np.log(14), np.log(30)]),
        ("9^9^9^9", [NAN] * 6),
        ("sep", [0, 1, 0, 0, 0, 0]),
        ("season(nov, mar)", [0, 0, 0, 1, 1, 1]),
        ("dummy(2019-09)", [0, 1, 0, 0, 0, 0]),
        ("dummy('2019-09', 2019-11)", [0, 1, 1, 1, 0, 0]),
        ("step(2019-12)", [0, 0, 0, 0, 1, 1]),
        ("ramp(2019-09, 2019-10, 2019-12)", [0, 1, 1, 0.5, 0, 0]),
        ("12 * trend", [0, 1, 2, 3, 4, 5]),
        ("12 * trend(2019-09, flat=2019-11)", [0, 0, 1, 2, 2, 2]),
        ("water_year(x)", [NAN, NAN, 4, 12, 28, 60]),
        ("year_mean(x, 2019)", [NAN] * 6),
        ("x * `O'Brien; <b>`.customers", [3, 6, 12, 24, 48, 96]),
    ],
)
def test_values_by_hand(text, expected):
    np.testing.assert_allclose(evaluate(parse_expression(text), AUGUST_TO_JANUARY), expected)


def test_a_long_run_mean_takes_the_first_year_for_the_time_before_it():
    values = np.concatenate([[np.nan], np.repeat([10.0, 16, 22], 12)])
    found = evaluate(parse_expression("long_run(x, 2)"), Variables(np.arange(37), 0, lambda _: values))
    assert found[[1, 12, 24, 36]] == pytest.approx([10, 10, 13, 19])


def test_year_mean_is_of_that_calendar_year():
    variables = Variables(parse_month("2019-01") + np.arange(24), 0, lambda _: np.arange(24.0))
    assert set(evaluate(parse_expression("year_mean(x, 2020)"), variables)) == {17.5}


@pytest.mark.parametrize(
    ("text", "count", "last"),
    [("months", 12, "nov"), ("months - 1", 12, "dec"), ("0 + months", 12, "dec"), ("x * months", 13, "x * dec")],
)
def test_months_leave_out_december_only_beside_a_constant(text, count, last):
    terms = parse_formula(text)
    assert (len(terms), terms[-1].label) == (count, last)


def test_brackets_make_one_term_wherever_they_stand():
    terms = parse_formula("(x + 1) + x * -1 + (x - 1)")
    np.testing.assert_array_equal(design_matrix(terms, AUGUST_TO_JANUARY)[1], [1, 3, -2, 1])


def test_lags_add_up_through_functions():
    assert parse_expression("lag(ma(diff(x), 3), 2) + y").lags == {("x",): (2, 5), ("y",): (0, 0)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hdd + lgo(gdp)", r"in `lgo\(gdp\)`, `lgo` is not a function. Did you mean `log`"),
        ("hdd - cdd", "Put a difference in brackets"),
        ("y ~ hdd", "under `target`"),
        ("hdd + ", "no term on one side"),
        ("real gdp", "backticks"),
        ("log(hdd", "cannot be read"),
        ("hdd + HDD", "appears twice"),
        ("lag(x, -1)", "whole number of months"),
        ("ma(x)", r"write `ma\(x, months\)`"),
        ("lag(x, 1, months=2)", r"write `lag\(x, months\)`"),
        ("dummy(2020-13)", "a month such as"),
        ("dummy(2020-03, 2019-01)", "out of order"),
        ("2020-03", r"dummy\(2020-03\)"),
        ("", "empty"),
        ("__import__('os').getcwd()", "has no meaning"),
        ("open(x)", "not a function"),
        ("[x for x in y]", "has no meaning"),
        ("lambda: 1 if x else 2", "cannot be read"),
        ("log(" * 50 + "x" + ")" * 50, "more than 40 deep"),
        ("(" * 3000 + "x" + ")" * 3000, "too long"),
        ("x + " * 5000 + "x", "10,000 characters"),
        (" + ".join(f"x{n} * months" for n in range(30)), "1 to 300 terms"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_formulas_are_explained(text, message):
    with pytest.raises(FormulaError, match=message):
        parse_formula(text)


WORDS = "x x months trend jan 2 0 1e999 2019-09 lag( ma( dummy( trend( log( season( ( ) ) , = + - * ** / : ^ `"


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(WORDS.split()), max_size=7).map(" ".join))
def test_any_text_is_a_design_or_a_formula_error(text):
    try:
        terms = parse_formula(text)
    except FormulaError as error:
        assert str(error).endswith((".", "?"))
    else:
        variables = Variables(AUGUST_TO_JANUARY.months, 0, lambda _: SERIES["x",])
        assert design_matrix(terms, variables).shape == (6, len(terms))


@pytest.mark.parametrize("text", ["y + 1", "x / y", "y * y", "log(diff(y))", "x", "y / lag(y)"])
def test_a_target_that_cannot_be_inverted_is_refused(text):
    with pytest.raises(FormulaError, match="cannot be turned back"):
        parse_target(text, ("y",))

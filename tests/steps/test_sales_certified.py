"""NIST's and R's results, through the path that a user's equation takes."""

import re

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import longley

from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings

from .sales_support import coefficients, rows, run_groups


def fit(history, **equation):
    """`history` becomes monthly drivers, of which `y` is explained by a named equation."""
    months = pd.date_range("2000-01", periods=len(history) + 1, freq="MS")
    drivers = pd.concat([history, history.tail(1)], ignore_index=True).astype(float).assign(month=months)
    prepared = {"variables": pd.DataFrame({"customer_class": [], "region": []}), "drivers": drivers}
    return run_groups({"base": Settings(equations={"y": equation})}, Horizon(months[-2], 1), prepared)["base"]


def powers(degree):
    return " + ".join(f"x^{power}" for power in range(1, degree + 1))


NIST = {
    "Norris": ("x", 7),
    "Pontius": (powers(2), 7),
    "NoInt1": ("x - 1", 7),
    "NoInt2": ("x - 1", 7),
    "Longley": ("x1 + x2 + x3 + x4 + x5 + x6", 7),
    **{f"Wampler{number}": (powers(5), 7) for number in (1, 2, 3, 4)},
    "Wampler5": (powers(5), 5),
    "Filip": (powers(10), 6),
}


@pytest.mark.parametrize("name", NIST)
def test_nist_linear_regressions(shared_data, name):
    formula, digits = NIST[name]
    text = (shared_data / "certified" / f"{name}.dat").read_text()
    certified = np.array(re.findall(r"^\s*B\d+\s+(\S+)\s+(\S+)\s*$", text, re.MULTILINE), dtype=float)
    header, *lines = (line.split() for line in text.rsplit("Data:", 1)[1].strip().splitlines())
    output = fit(pd.DataFrame(lines, columns=header), formula=formula)
    np.testing.assert_allclose(coefficients(output, "y"), certified[:, 0], rtol=10.0**-digits)
    if certified[:, 1].all():
        np.testing.assert_allclose(coefficients(output, "y", "standard_error"), certified[:, 1], rtol=1e-6)
    statistics = rows(output, "equations", "y").iloc[0]
    r_squared = statistics["r_squared" if statistics["has_constant"] else "uncentered_r_squared"]
    assert r_squared == pytest.approx(float(re.search(r"R-Squared\s+(\S+)", text)[1]), rel=1e-7)


@pytest.mark.parametrize("ratio", [1, 0.1])
def test_an_exact_quintic_is_recovered(ratio):
    """NIST's Wampler1 and Wampler2, which are generated: their columns are nearly collinear."""
    x, planted = np.arange(21.0), ratio ** np.arange(6)
    output = fit(pd.DataFrame({"x": x, "y": np.polynomial.polynomial.polyval(x, planted)}), formula=powers(5))
    np.testing.assert_allclose(coefficients(output, "y"), planted, rtol=1e-7)


def test_longley_as_statsmodels_holds_it():
    data = longley.load_pandas().data
    output = fit(data.set_axis(["y", *"abcdef"], axis=1), formula="a + b + c + d + e + f")
    certified = [-3482258.63459582, 15.0618722713733, -0.0358191792925910, -2.02022980381683, -1.03322686717359]
    certified += [-0.0511041056535807, 1829.15146461355]
    np.testing.assert_allclose(coefficients(output, "y"), certified, rtol=1e-7)


R_CSS = [
    (
        "lh",
        1,
        "1",
        {"ar": [1, 2, 3]},
        [2.3918195430751, 0.6578237752012, -0.0658132276013, -0.2348354632515],
        0.190469228823,
    ),
    (
        "LakeHuron",
        1,
        "(time - 1920)",
        {"ar": [1, 2]},
        [579.0229675452, -0.0179146408721, 0.9997424906512, -0.2787789630131],
        0.441192726933,
    ),
    (
        "USAccDeaths",
        1000,
        "1",
        {"ar": [1], "sar": [12]},
        [8.219004242580, 0.670247613513, 0.832908402105],
        0.115163964883,
    ),
]


@pytest.mark.parametrize("scale", [1, 1e6])
@pytest.mark.parametrize(("name", "divisor", "formula", "errors", "expected", "variance"), R_CSS)
def test_r_conditional_least_squares_at_any_scale(
    shared_data, scale, name, divisor, formula, errors, expected, variance
):
    data = pd.read_csv(shared_data / "certified" / f"{name}.csv")
    output = fit(data.assign(y=scale * data.value / divisor), formula=formula, **errors)
    found = coefficients(output, "y")
    np.testing.assert_allclose(found.where(found.index.str.contains("AR"), found / scale), expected, rtol=1e-5)
    statistics = rows(output, "equations", "y").iloc[0]
    assert statistics.error_sum_of_squares / statistics.observations == pytest.approx(variance * scale**2, rel=1e-8)

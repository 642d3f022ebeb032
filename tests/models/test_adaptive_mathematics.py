"""The adaptive regression against textbook formulas, other libraries and simulations."""

import calendar

import numpy as np
import pytest
from scipy.optimize import minimize

from loadbook.models.sales.adaptive import variances
from loadbook.models.sales.adaptive.events import find_events
from loadbook.models.sales.adaptive.growth import calendar_columns, completed, steady_counts
from loadbook.models.sales.adaptive.processes import covariance, covariance_with_sample, damped_years
from loadbook.models.sales.adaptive.regression import Prior, Size, fit_adaptive, forecast_adaptive
from loadbook.models.sales.adaptive.uncertainty import variance_of_weather


def free(count):
    return Prior(np.zeros(count), 25 * np.eye(count), {})


@pytest.fixture
def even_noise(monkeypatch):
    monkeypatch.setattr(variances, "NOISE_PRIOR_MONTHS", 1e12)


def test_with_noise_alone_it_is_least_squares(even_noise):
    random = np.random.default_rng(0)
    design = np.column_stack([np.ones(100), random.normal(size=(100, 2))])
    values = design @ [1, 0.5, -0.2] + random.normal(0, 0.02, 100)
    fit = fit_adaptive(values, np.arange(100), design, free(3), {"noise": Size(1, 10)}, 1e-4)
    expected, (squares,), *_ = np.linalg.lstsq(design, values)
    assert fit.coefficients == pytest.approx(expected, abs=1e-6)
    assert fit.covariance == pytest.approx(squares / 97 * np.linalg.inv(design.T @ design), rel=0.01, abs=1e-9)
    assert fit.parameter_count == pytest.approx(3, abs=1e-3)


def test_a_drifting_level_with_gaps_forecasts_as_the_kalman_filter_does(even_noise):
    random = np.random.default_rng(1)
    months = np.delete(np.arange(80), [10, 11, 12, 77])
    values = (random.normal(0, 0.01, 80).cumsum() + random.normal(0, 0.02, 80))[months]
    fit = fit_adaptive(values, months, np.ones((76, 1)), free(1), {"noise": Size(1), "level": Size(0.5)}, 1e-4)
    forecast = forecast_adaptive(fit, np.ones((6, 1)))

    noise, drift = fit.variances["noise"], fit.variances["level"]
    level, doubt = 0.0, 1e3
    for value, elapsed in zip(values, np.diff(months, prepend=0), strict=True):
        doubt += drift * elapsed
        gain = doubt / (doubt + noise)
        level, doubt = level + gain * (value - level), doubt * (1 - gain)
    assert fit.coefficients[0] + forecast.parts["level"][76:] == pytest.approx(np.full(6, level), abs=1e-6)
    assert forecast.variance == pytest.approx(doubt + noise + drift * np.arange(1, 7), rel=1e-4)


def test_newton_steps_lead_to_the_most_probable_variances(even_noise, monkeypatch):
    monkeypatch.setattr(variances, "NEWTON_STEPS", 25)
    random, months = np.random.default_rng(2), np.arange(60)
    values = random.normal(0, 0.02, 60).cumsum() + random.normal(0, 0.02, 60)
    fit = fit_adaptive(values, months, np.ones((60, 1)), free(1), {"noise": Size(1), "level": Size(0.2)}, 1e-4)
    usual = 2 * np.log(fit.roughness * np.array([1, 0.2]))

    def cost(logs):
        matrix = 25 + np.exp(logs[0]) * np.eye(60) + np.exp(logs[1]) * np.minimum.outer(59 - months, 59 - months)
        return np.linalg.slogdet(matrix)[1] + values @ np.linalg.solve(matrix, values) + sum((logs - usual) ** 2) / 1.44

    best = minimize(cost, usual, method="Nelder-Mead").x
    assert list(fit.variances.values()) == pytest.approx(np.exp(best), rel=0.01)


def test_events_have_the_sizes_of_dummies_and_the_precision_of_a_full_inverse():
    values = np.random.default_rng(3).normal(0, 0.01, 60)
    values[20] += 0.5
    values[40:] -= 0.3
    matrix = 25 + 1e-4 * np.eye(60)
    events, precision = find_events(np.linalg.inv(matrix), values, 3.5, 3.5)
    assert sorted((event.kind, event.position) for event in events) == [("outlier", 20), ("shift", 40)]
    dummies = np.column_stack([event.pattern(60) for event in events])
    expected = np.linalg.lstsq(np.column_stack([dummies, np.ones(60)]), values)[0][:2]
    assert [event.size(precision, precision @ values) for event in events] == pytest.approx(expected, abs=1e-3)
    whole = matrix + dummies * [event.variance for event in events] @ dummies.T
    assert precision == pytest.approx(np.linalg.inv(whole), abs=1e-3)


def test_a_jump_in_the_last_month_is_not_yet_a_shift():
    events, _ = find_events(np.linalg.inv(25 + 1e-4 * np.eye(30)), np.append(np.zeros(29), 1), 3.5, 3.0)
    assert [(event.kind, event.position) for event in events] == [("outlier", 29)]


def test_the_slope_process_is_the_sum_of_a_reverting_growth_rate():
    steps = np.arange(120)
    rates = np.exp(-np.abs(np.subtract.outer(steps, steps)) / 36)
    summed = rates.cumsum(axis=0).cumsum(axis=1)
    assert covariance("slope", steps[:, None] + 1, steps + 1) == pytest.approx(summed, rel=0.01)


@pytest.mark.parametrize("process", ["noise", "timing", "cycle", "level", "slope", "month_drift", "season_drift"])
@pytest.mark.parametrize("sample", [np.arange(-59, 1), np.arange(-60, 1), np.array([-130, -14, -13, -2, 0])])
def test_stored_covariances_are_valid_and_in_place(process, sample):
    months = np.append(sample, np.arange(1, 15))
    whole = covariance(process, months[:, None], months)
    assert np.linalg.eigvalsh(whole).min() > -1e-7
    assert covariance_with_sample(process, sample, 14) == pytest.approx(whole[:, : len(sample)])


def test_growth_halves_in_a_half_life():
    years = damped_years(np.array([-24, 0, 239, 241]), 20)
    assert years[:2] == pytest.approx([-2, 0])
    assert 6 * (years[3] - years[2]) == pytest.approx(0.5, rel=1e-4)


def test_calendar_columns_count_weekdays_and_leap_days():
    columns = calendar_columns((2024 - 1970) * 12, 14)
    for row, (year, month) in enumerate([*((2024, month) for month in range(1, 13)), (2025, 1), (2025, 2)]):
        days = calendar.monthrange(year, month)[1]
        weekdays = sum(calendar.weekday(year, month, day) < 5 for day in range(1, days + 1))
        assert columns[row, 0] == pytest.approx(weekdays - 5 * days / 7)
    assert np.flatnonzero(columns[:, -1]).tolist() == [1]


def test_steady_counts_ignore_a_jump_in_history_and_keep_one_in_the_forecast():
    line = 0.02 * np.arange(72) / 12
    logs = line + 0.3 * (np.arange(72) >= 30)
    steady, growth = steady_counts(logs, 60)
    assert (growth, steady) == (pytest.approx(0.02), pytest.approx(line + 0.3))
    raised, _ = steady_counts(logs + 0.1 * (np.arange(72) >= 60), 60)
    assert raised - steady == pytest.approx(0.1 * (np.arange(72) >= 60))


def test_a_short_driver_is_completed_without_a_step():
    assert completed(np.array([np.nan, 1, np.nan, 2, np.nan]), 1.2) == pytest.approx([0.9, 1, 1.5, 2, 2.1])


def test_weather_variance_is_by_month_of_the_year():
    months = np.arange(6000)
    effect = np.random.default_rng(4).normal(size=6000) * np.where(months % 12 < 6, 0.1, 0.01)
    assert variance_of_weather(effect, months)[[2, 8]] == pytest.approx([0.8 * 0.01, 0.8 * 0.0001], rel=0.15)

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from loadbook.models.load.calibration import UnreachableTargetsError, calibrate

months = st.tuples(
    st.sampled_from([672, 696, 720, 721, 743, 744]),
    st.floats(1e-2, 1e5),  # peak
    st.floats(-0.5, 0.99),  # minimum over peak: solar can make it negative
    st.floats(0.01, 0.99),  # where the mean lies between them
)


def one_month(shape, mean, peak, minimum):
    targets = (np.array([value], float) for value in (mean * len(shape), peak, minimum))
    return calibrate(np.array(shape, float), np.array([0, len(shape)]), *targets)


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.lists(months, min_size=1, max_size=4), st.integers(0, 2**32 - 1), st.floats(0.2, 8))
def test_energy_peak_and_minimum_all_hold_and_hours_keep_their_order(targets, seed, skew):
    hours, peak, low, between = (np.array(column) for column in zip(*targets, strict=True))
    minimum, edges = peak * low, np.append(0, hours.cumsum())
    energy = hours * (minimum + between * (peak - minimum))
    shape = np.random.default_rng(seed).random(edges[-1]) ** skew
    load = calibrate(shape, edges, energy, peak, minimum)
    for at, (own, given_shape) in enumerate(
        zip(np.split(load, edges[1:-1]), np.split(shape, edges[1:-1]), strict=True)
    ):
        found = [own.mean(), own.max(), own.min()]
        assert found == pytest.approx([energy[at] / hours[at], peak[at], minimum[at]], abs=1e-9 * peak[at])
        assert (np.diff(own[given_shape.argsort()]) >= -1e-12 * peak[at]).all()


@settings(max_examples=50, deadline=None, derandomize=True)
@given(st.one_of(st.floats(0, 50.4), st.floats(99.6, 200)))
def test_a_mean_that_the_extremes_rule_out_is_refused(mean):
    # One hour of 100 at the peak and the rest at the minimum already average 50.5.
    with pytest.raises(UnreachableTargetsError, match="cannot all hold"):
        one_month(np.arange(100), mean, 100, 50)


def test_a_shape_that_already_fits_is_only_rescaled():
    assert one_month([1, 2, 4, 5], 30, 50, 10) == pytest.approx([10, 20, 40, 50])


def test_the_middle_hour_takes_what_energy_is_left():
    assert one_month([1, 2, 3], 20, 35, 10) == pytest.approx([10, 15, 35])


def test_a_flat_shape_meets_only_flat_targets():
    assert one_month([7, 7, 7], 20, 20, 20) == pytest.approx([20, 20, 20])
    with pytest.raises(UnreachableTargetsError, match="order of hours"):
        one_month([7, 7, 7], 20, 30, 10)

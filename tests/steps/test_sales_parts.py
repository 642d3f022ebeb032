"""Base, heating and cooling energy, from sales with a planted response to weather."""

import numpy as np
import pytest

from loadbook.common.sectors import guess_sector
from loadbook.steps.sales import SalesParts

from .sales_support import Utility, forecast


def parts_of(output):
    parts = SalesParts.of([output.tables])
    assert parts.forecast_mwh[0].sum(axis=0) == pytest.approx(forecast(output))
    return parts


@pytest.mark.parametrize(
    "equation",
    [
        {"target": "sales_mwh", "formula": "hdd * stock + cdd + trend"},
        {"target": "diff(sales_mwh, 12)", "formula": "diff(hdd * stock, 12) + diff(cdd, 12)"},
    ],
)
def test_a_linear_equation_gives_the_planted_parts(equation):
    utility = Utility()
    stock = utility.drivers["stock"] = np.where(utility.step < 144, 1.0, 1.5)
    base, heating, cooling = 5000 + 2 * utility.step, 3 * utility.hdd, 7 * utility.cdd
    parts = parts_of(utility.add(base + stock * heating + cooling).fit(**equation))
    ahead = utility.future
    assert parts.forecast_mwh[0] == pytest.approx(np.array([base, 1.5 * heating, cooling])[:, ahead], abs=1e-3)
    assert parts.held_mwh[0, 1:] == pytest.approx(np.array([heating, cooling])[:, ahead], abs=1e-3)
    if "trend" in equation["formula"]:
        assert parts.held_mwh[0, 0] == pytest.approx(base[143]) and parts.reference_mwh[0, 0] == pytest.approx(
            base[143]
        )


def test_the_reference_year_is_in_normal_weather():
    utility = Utility()
    normal = np.full(len(utility.step), 100.0)
    utility.add(5000 + 3 * utility.hdd, normal_hdd=normal)
    assert parts_of(utility.fit(target="sales_mwh", formula="hdd")).reference_mwh[0, 1] == pytest.approx(300)


def test_the_default_equation_holds_a_recent_merger_at_its_new_size():
    utility = Utility()
    size = np.where(utility.step >= 138, 1.3, 1)
    use = utility.billing_days * np.exp(0.015 * utility.hdd / utility.billing_days + utility.noise(0.003))
    parts = parts_of(utility.add(1000 * size * use, customers=1000 * size).run())
    assert parts.reference_mwh[0].sum(axis=0) == pytest.approx(1300 * use[132:144], rel=0.02)
    assert parts.forecast_mwh[0, 1].sum() == pytest.approx(1300 * (use - utility.billing_days)[144:].sum(), rel=0.1)


def test_a_class_without_weather_terms_is_all_base():
    utility = Utility()
    assert not parts_of(utility.add(5000 + 3 * utility.hdd).fit(formula="months")).forecast_mwh[0, 1:].any()


@pytest.mark.parametrize(
    ("name", "sector"),
    [
        ("Residential heat pump", "residential"),
        ("Light Industrial", "industrial"),
        ("street_lighting", "lighting"),
        ("General Lighting and Power", "commercial"),
        ("Non-Residential", "commercial"),
        ("Irrigation general service", "agriculture"),
        ("data_centre", "industrial"),
        ("all", "other"),
    ],
)
def test_a_sector_is_guessed_from_the_name(name, sector):
    assert guess_sector(name) == sector

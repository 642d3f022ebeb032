"""Scenarios' equations side by side, on a utility whose use per customer is a line in degree days."""

import numpy as np
import pytest
from small_utility import CUSTOMERS, USE_MWH, command, command_json, degree_days, sales

from loadbook.common.errors import InputError
from loadbook.flows.compare import compare

SCENARIOS = """\
backtest: {origins: [2015-12, 2016-12], horizon_months: 12, weather: observed}
scenarios:
  no_weather: {classes: {residential: {sales: {formula: months}}}}
  stepped: {classes: {residential: {sales: {formula: hdd + cdd + step(2016-06)}}}}
  too_late: {classes: {residential: {sales: {formula: hdd + cdd + step(2018-06)}}}}
  wrong: {classes: {residential: {sales: {formula: hdd + ccd}}}}
"""


@pytest.fixture
def root(project):
    with (project / "loadbook.yaml").open("a", encoding="utf-8") as settings:
        settings.write(SCENARIOS)
    return project


def test_the_true_equation_wins_on_origins_that_all_share(root):
    found = compare(root, "residential", None, ["No_Weather", "stepped", "too_late"])
    scores = found.held_out.set_index("scenario")
    assert scores.origins.to_dict() == {"base": 1, "no_weather": 1, "stepped": 1}
    assert scores.mape_pct["base"] < 0.3 and scores.mape_pct["no_weather"] > 1
    billed = sales().query("customer_class == 'residential'").sales_mwh.to_numpy()
    assert scores.naive_mape_pct["base"] == pytest.approx(100 * np.abs(billed[48:60] / billed[60:72] - 1).mean())

    (base, heating, cooling), (first, added) = USE_MWH["residential"], CUSTOMERS["residential"]
    normal = degree_days("2018-12").tail(360)[["hdd", "cdd"]].mean()
    year_mwh = 12 * (first + 89.5 * added) * (base + heating * normal.hdd + cooling * normal.cdd)
    assert found.forecasts.query("scenario == 'base'").value.iloc[0] == pytest.approx(year_mwh, rel=0.003)

    arguments = ("fit", root, "residential", "--compare", "no_weather", "stepped", "too_late")
    lines = {line[:22].strip(): line[22:].split() for line in command(*arguments)[1].splitlines()}
    assert lines["Year 1: monthly MAPE"][:4] == [*(f"{pct:.2f}" for pct in scores.mape_pct), "n/a"]
    assert "Warnings of too_late" in lines
    printed = command_json(*arguments)
    assert printed["origins"] == ["2016-12"] and len(printed["forecasts"]) == 8


def test_held_out_forecasts_do_not_see_their_future(root):
    """Had they seen it, an adaptive level would follow the jump."""
    billed = sales().astype({"customers": float})
    billed.loc[billed.month >= "2017", "customers"] *= 1.25
    billed.round().to_csv(root / "inputs" / "sales.csv", index=False)
    settings = root / "loadbook.yaml"
    settings.write_text(settings.read_text().replace("[2015-12, 2016-12]", "[2016-12]"))
    found = compare(root, "residential.customers", None, ["no_weather"])
    assert found.held_out.bias_pct.tolist() == pytest.approx([-20, -20], abs=0.2)
    assert found.forecasts.value.min() > 1.25 * 104_000


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["steped"], "Did you mean `stepped`"),
        (["base"], "nothing to compare"),
        (["wrong"], "(?s)Scenario `wrong`.*`ccd`"),
    ],
)
def test_a_scenario_that_cannot_be_compared_is_named(root, names, message):
    with pytest.raises(InputError, match=message):
        compare(root, "residential", None, names)

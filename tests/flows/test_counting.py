"""A layer that its equation already carries is warned of, at its planted size, and one that is counted once is not."""

import numpy as np
import pandas as pd
import pytest
from reconciled import Reconciled
from small_utility import write_project

SETTINGS = """\
  customers: {kind: latest}
classes:
  trending: &trend {sales: {target: sales_mwh, formula: trend}}
  restated: *trend
  level: {sales: {kind: latest}}
  by proxy: &jobs {sales: {target: sales_mwh, formula: jobs}}
  unrelated: *jobs
  drivers: {sales: {target: sales_mwh, formula: ev_stock}}
  offices: {sales: {target: sales_mwh, formula: cooling_efficiency}}
  mill: *trend
  foundry: {sales: {target: sales_mwh, formula: self_generation_mwh}}
  homes: {sales: {target: 1000 * sales_mwh / customers, formula: 0 + xother}}
modifiers:
  in a trend: &savings {kind: efficiency, customer_class: trending, energy_mwh: {2012: 3600, 2020: 32400}}
  undone: {<<: *savings, customer_class: restated, counting: added_back}
  from the level: {<<: *savings, customer_class: level}
  in a proxy: {<<: *savings, customer_class: by proxy}
  ev: &ahead {kind: table, customer_class: drivers, energy_mwh: {2018: 0, 2020: 9000}}
  depot: {<<: *ahead, customer_class: unrelated}
  lamps: {<<: *ahead, kind: efficiency, customer_class: homes}
  rebates: {<<: *ahead, kind: efficiency, customer_class: offices}
  turbines: {kind: self_generation, counting: regressor}
"""


@pytest.fixture(scope="module")
def warned(tmp_path_factory):
    """Savings, and the driver `ev_stock`, each grow by 3,600 MWh a year. Lamps save 6,000 MWh by 2020."""
    months = pd.period_range("2012-01", "2020-12", freq="M")
    grown = 300.0 * (months.year.to_numpy() - 2011)
    billed = dict.fromkeys(["trending", "restated", "level", "by proxy", "offices"], 10_000 - grown)
    billed |= dict.fromkeys(["unrelated", "drivers"], 10_000 + grown)
    billed |= dict.fromkeys(["mill", "foundry"], 10_000 - 730.0 * (months >= "2015-01"))
    billed["homes"] = 10_000 * months.days_in_month.to_numpy() / 30.4375
    periods = months.astype(str)
    sales = pd.concat(
        pd.DataFrame({"month": periods, "customer_class": name, "sales_mwh": mwh, "customers": 10_000})
        for name, mwh in billed.items()
    )
    drivers = pd.concat(
        pd.DataFrame({"series": name, "period": periods, "value": grown})
        for name in ("jobs", "ev_stock", "cooling_efficiency")
    )
    facilities = pd.DataFrame(
        {"facility": list("abcd"), "customer_class": ["mill", "foundry"] * 2, "technology": "thermal"}
        | {"capacity_kw": 2000, "capacity_factor": 0.5, "online_date": np.repeat(["2015-01-01", "2019-01-01"], 2)}
    )
    end_uses = pd.DataFrame(
        {"year": range(2012, 2021), "customer_class": "homes", "end_use": "lighting", "group": "other"}
        | {"intensity_kwh": [12_000] + [None] * 8, "saturation": 1, "uec_kwh": [100] * 7 + [97.5, 95]}
    )
    inputs = {
        "sales": sales.query("month < '2019'"),
        "drivers": drivers,
        "facilities": facilities,
        "end_uses": end_uses,
    }
    run = Reconciled(write_project(tmp_path_factory.mktemp("counting"), more_settings=SETTINGS, **inputs))
    query = "select subject, code, message, evidence, size_pct, severity from findings"
    found = run.rows(query + " where code in ('modifier_counted_twice', 'modifier_regressor_missing')")
    assert len({row[0] for row in found}) == len(found)
    return {layer: said for layer, *said in found}


def test_layers_that_are_counted_once_raise_nothing_and_a_doubt_is_a_note(warned):
    warnings = dict.fromkeys(["in a trend", "in a proxy", "ev", "lamps", "turbines"], "warning")
    assert {layer: said[-1] for layer, said in warned.items()} == warnings | {"rebates": "note"}


@pytest.mark.parametrize(
    ("layer", "code", "remedy", "mwh"),
    [
        ("in a trend", "modifier_counted_twice", "Set `counting: added_back`", 5550),
        ("in a proxy", "modifier_counted_twice", "Set `counting: added_back`", 5550),
        ("ev", "modifier_counted_twice", "the driver `ev_stock`", 7200),
        ("lamps", "modifier_counted_twice", "`end_uses`", 6000),
        ("turbines", "modifier_regressor_missing", "equation of mill has no term", 8760),
    ],
)
def test_the_warning_gives_the_planted_size_and_a_remedy(warned, layer, code, remedy, mwh):
    """Savings grow by 25 MWh a month, and the middle of 2020 is 18.5 months on: 12 x 25 x 18.5 is 5,550."""
    found, message, evidence, size_pct, _ = warned[layer]
    assert found == code and remedy in message
    assert float(evidence.split()[0].replace(",", "")) == pytest.approx(mwh, rel=0.05)
    assert size_pct == pytest.approx(100 * mwh / 1_110_000, rel=0.1)

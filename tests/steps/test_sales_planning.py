"""Which equation is in force, and the order in which equations run."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.project.settings import Settings
from loadbook.steps.sales import Subject, class_groups, find_model
from loadbook.steps.sales.estimators import regression
from loadbook.steps.sales.subject import equation_for

from .sales_support import Utility, coefficients, finding, forecast, rows, run_groups

SERIES = [("home", "coast"), ("home", "hills"), ("shops", "all"), ("lights", "all")]
COAST = Subject("sales", "home", "coast")
DEFAULTS = {
    "adaptive": {"kind": "adaptive", "target": "log(sales_mwh)", "formula": "cdd", "sample_start": "2015-01"},
    "regression": {"target": "log(sales_mwh)", "formula": "cdd", "ar": [1], "sample_start": "2015-01"},
}


def groups(**settings):
    return class_groups({"base": Settings(**settings)}, SERIES)


@pytest.mark.parametrize("default", [None, *DEFAULTS.values()])
def test_a_classes_formula_is_plain_ols_whatever_the_default(default):
    settings = Settings(class_defaults={"sales": default}, classes={"HOME": {"sales": {"formula": "hdd"}}})
    expected = {"kind": "regression", "target": "sales_mwh / customers", "formula": "hdd"}
    assert equation_for(settings, COAST).model_dump(exclude_defaults=True) == expected


def test_one_key_changes_the_inherited_equation_for_a_class_region_or_scenario():
    settings = Settings(
        class_defaults={"sales": DEFAULTS["adaptive"]},
        classes={
            "home": {"sales": DEFAULTS["regression"], "regions": {"coast": {"sales": {"formula": "hdd"}}}},
            "shops": {"sales": {"sample_start": "2018-01"}},
        },
        scenarios={
            "other": {"class_defaults": {"sales": {"formula": "trend"}}, "classes": {"home": {"sales": {"ar": [2]}}}}
        },
    ).resolve("default", "other")
    coast, shops = equation_for(settings, COAST), equation_for(settings, Subject("sales", "shops"))
    assert (coast.formula, coast.ar, coast.target) == ("hdd", [2], "log(sales_mwh)")
    assert (shops.kind, shops.formula, shops.sample_start) == ("adaptive", "trend", "2018-01")


def test_groups_follow_what_they_read():
    found = groups(
        classes={"lights": {"sales": {"formula": "shops.customers"}}, "shops": {"customers": {"formula": "meters"}}},
        equations={"meters": {"formula": "diff(home.coast.customers)"}},
    )
    assert [(group.name, group.needs, group.is_needed) for group in found] == [
        ("home", (), True),
        ("equations.meters", ("home",), True),
        ("shops", ("equations.meters",), True),
        ("lights", ("shops",), False),
    ]


def test_an_adaptive_equations_driver_may_be_a_named_equation():
    customers = {"adaptive": {"elasticities": {"Meters": 0.5}}}
    found = groups(classes={"shops": {"customers": customers}}, equations={"meters": {"formula": "trend"}})
    assert {group.name: group.needs for group in found}["shops"] == ("equations.meters",)


def test_classes_that_read_each_other_without_a_cycle_share_a_group():
    classes = {"home": {"sales": {"formula": "shops.customers"}}, "shops": {"customers": {"formula": "home.customers"}}}
    assert [group.classes for group in groups(classes=classes)] == [("lights",), ("home", "shops")]


def test_a_cycle_is_named_in_order():
    classes = {
        "shops": {"customers": {"formula": "lights.sales_mwh"}},
        "lights": {"customers": {"formula": "shops.customers"}},
    }
    with pytest.raises(InputError, match="form a cycle") as error:
        groups(classes=classes)
    text = str(error.value).replace(", which needs", " needs")
    for link in ("`shops.customers` needs `lights.sales`", "`lights.sales` needs `lights.customers`"):
        assert link in text


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Shops", "shops.sales"),
        ("shops.customers", "shops.customers"),
        ("home.coast", "home.coast.sales"),
        ("meters", "meters"),
    ],
)
def test_find_model(text, name):
    assert find_model(Settings(equations={"meters": {"formula": "1"}}), SERIES, text).name == name


@pytest.mark.parametrize(
    ("text", "message"), [("home", "home.coast.sales, home.hills.sales"), ("shop", "lights.customers")]
)
def test_find_model_lists_the_choices(text, message):
    with pytest.raises(InputError, match=message):
        find_model(Settings(), SERIES, text)


def test_forecasts_pass_from_a_named_equation_through_regions_to_another_class():
    town = Utility()
    starts = 50 + town.noise(10)
    meters = 5 + 0.8 * np.roll(starts, 6)
    homes = 10_000 + np.cumsum(meters)
    town.drivers = {"starts": starts, "New Meters": np.where(town.step < town.past.stop - 3, meters, np.nan)}
    town.add(homes, 0.25 * homes, region="coast").add(homes, 0.75 * homes, region="hills").add(
        homes, 0.1 * homes, "shops"
    )
    output = town.run(
        {
            "equations": {"new meters": {"formula": "lag(starts, 6)"}},
            "class_defaults": {"sales": {"formula": "1"}},
            "classes": {
                "home": {"customers": {"target": "diff(customers)", "formula": "`new meters`"}},
                "shops": {"customers": {"target": "diff(customers)", "formula": "diff(home.customers)"}},
            },
        }
    )
    named = rows(output, "series_forecast", "new meters").query("is_forecast")
    np.testing.assert_allclose(named.value, meters[town.past.stop - 3 :])
    assert coefficients(output, "shops.customers")["diff(home.customers)"] == pytest.approx(0.1)
    np.testing.assert_allclose(forecast(output, "customers", "shops"), 0.1 * homes[town.future])
    np.testing.assert_allclose(forecast(output), 2 * homes[town.future])


def test_a_named_equation_is_not_fitted_to_the_extension_of_its_driver():
    town = Utility().add(100.0)
    town.drivers["meters"] = np.minimum(town.step, 99)
    extended = pd.DataFrame({"series": ["meters"], "last_given": [town.months[99]], "rule": ["hold"]})
    settings = {"base": Settings(equations={"meters": {"formula": "trend"}})}
    output = run_groups(settings, town.horizon, town.prepared() | {"drivers_extended": extended})["base"]
    np.testing.assert_allclose(output.tables["series_forecast"].value, town.step)


def test_a_named_equation_needs_its_driver_unless_another_territory_has_it():
    town, settings = Utility().add(100.0), {"equations": {"meters": {"formula": "trend"}}}
    with pytest.raises(InputError, match="driver of the same name"):
        town.run(settings)
    assert finding(town.run(settings, elsewhere=["Meters"]), "equation_skipped").subject == "meters"


def test_scenarios_share_a_fit_only_when_its_sample_is_the_same(monkeypatch):
    fits, original = [], regression.ordinary_least_squares
    monkeypatch.setattr(regression, "ordinary_least_squares", lambda *given: fits.append(1) or original(*given))
    town = Utility()
    town.add(900 + town.hdd + town.noise(5))
    settings = Settings(
        class_defaults={"sales": {"formula": "hdd"}, "customers": {"kind": "latest"}},
        scenarios={"same": {}, "short": {"class_defaults": {"sales": {"sample_start": "2015-01"}}}},
    )
    outputs = run_groups(
        {name: settings.resolve("", name) for name in settings.scenario_names}, town.horizon, town.prepared()
    )
    assert len(fits) == 2
    assert [rows(output, "equations").observations.item() for output in outputs.values()] == [120, 120, 60]

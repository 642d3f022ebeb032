"""`check` refuses the names that `run` would."""

import pandas as pd
import pytest
from reconciled import Reconciled
from small_utility import write_project

from loadbook.common.errors import LoadbookError
from loadbook.flows.inline import check
from loadbook.project.doubts import doubts
from loadbook.project.load import parse_settings

QUEUE = pd.DataFrame({"project": ["Alpha", "Beta"], "mw": 9, "stage": ["On hold", "Withdrawn"], "start": "2020-01"})
DESCRIBED = "large_loads: {stages: {On hold: {probability: 0.1}}}\n"


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    return tmp_path_factory.mktemp("project")


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("", "how likely the stage `On hold` is"),
        (DESCRIBED + "rates: {classes: {residental: {supply_usd_per_kwh: 0.1}}}", "Did you mean `residential`"),
        (DESCRIBED + "scenarios: {lossy: {losses: {by_class: {shops: 0.05}}}}", "lossy: .*by_class: `shops`"),
        (
            DESCRIBED + "departing: {departures: {town: {service: cca, start: 2020-01, share: {shops: 0.1}}}}",
            "no class `shops`",
        ),
        (DESCRIBED + "drivers: {series: {jobs: {extend: hold}}}", "no series `jobs`"),
    ],
)
def test_a_name_that_the_inputs_lack_is_refused(root, settings, said):
    with pytest.raises(LoadbookError, match=said):
        check(write_project(root, more_settings=settings, large_loads=QUEUE))


def test_a_setting_that_would_change_nothing_is_a_warning(root):
    settings = DESCRIBED + "scenarios: {firm: {large_loads: {projects: {Beta: {probability: 1}}}}}"
    found = check(write_project(root, more_settings=settings, large_loads=QUEUE)).contents.findings
    assert [row["scenario"] for row in found if row["code"] == "large_load_withdrawn"] == ["firm"]


TOWN = "departing: {departures: {town: {service: cca, share: {homes: 0.1}, phases: {PHASES}}}}"
PLANT = "{plant: {kind: project, customer_class: commercial, mw: 5, start: 2020-01}}"


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (f"modifiers: {PLANT}\nscenarios: {{low: {{modifiers: {{plnat: null}}}}}}", "Did you mean `plant`"),
        (f"modifiers: {PLANT}\nterritories: {{default: {{modifiers: {{mill: null}}}}}}", "has no `mill`"),
        ("scenarios: {dear: {rates: {escalation_pct: 0.025}}}", "If you meant 2.5%, write 2.5."),
        (f"modifiers: {PLANT}\nscenarios: {{low: {{modifiers: {{Plant: null}}, holidays: null}}}}", None),
        (f"modifiers: {PLANT}\nscenarios: {{low: {{modifiers: {{plant: {{end: null}}}}}}}}", None),
        ("rates: {escalation_pct: 2.5}", None),
        ("modifiers: {pv: {kind: solar, system_kw: 0.007}}", "Is it in MW?"),
        ("modifiers: {pv: {kind: solar, market_per_customer: 15}}", "Is it a percent?"),
        ("modifiers: {pv: {kind: solar, system_kw: 7, market_per_customer: 0.15}}", None),
        (TOWN.replace("PHASES", "2020-01: 0.3, 2021-01: 0.3, 2022-01: 0.4"), "only 40% leaves"),
        (TOWN.replace("PHASES", "2020-01: 0.3, 2021-01: 0.6"), None),
        ("drivers: {series: {jobs: {extend: hold, growth_pct: 4}}}", "`drivers.series.jobs.growth_pct` is not used"),
        ("drivers: {extend: hold}\nscenarios: {high: {drivers: {growth_pct: 4}}}", "the rule there is `hold`"),
        ("drivers: {extend: growth, growth_pct: 2}\nscenarios: {high: {drivers: {growth_pct: 4}}}", None),
        ("drivers: {extend: growth, growth_pct: 2}\nscenarios: {flat: {drivers: {extend: hold}}}", None),
    ],
)
def test_a_likely_slip_in_the_settings_is_a_warning(settings, said):
    found = doubts(parse_settings(settings))
    assert [said in each.message for each in found] == [True] if said else not found


def test_a_scenario_may_remove_what_only_one_territory_has(root):
    settings = f"modifiers: {PLANT.replace('plant', 'mill')}\nterritories: {{default: {{modifiers: {PLANT}}}}}\n"
    settings += DESCRIBED + "scenarios: {low: {modifiers: {plant: null, mil: null}}}"
    found = check(write_project(root, more_settings=settings, large_loads=QUEUE)).contents.findings
    assert ["no `mil`" in row["message"] for row in found if row["code"] == "nothing_removed"] == [True]


def test_a_scenario_that_changes_nothing_is_a_warning(tmp_path):
    """No equation reads the driver."""
    settings = """scenarios:
      idle: {drivers: {series: {rain: {extra_growth_pct: 3}}}}
      dearer: {rates: {delivery_usd_per_kwh: 0.1}}
      lossy: {losses: {ratio: 0.1}}
    """
    drivers = pd.DataFrame({"series": "rain", "period": range(2010, 2025), "value": 30.0})
    made = Reconciled(write_project(tmp_path, more_settings=settings, drivers=drivers))
    assert made.rows("select scenario, severity from findings where code = 'scenario_equals_base'") == [
        ("idle", "warning")
    ]

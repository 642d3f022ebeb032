"""`check` refuses the names that `run` would."""

import pandas as pd
import pytest
from small_utility import write_project

from loadbook.common.errors import LoadbookError
from loadbook.flows.inline import check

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

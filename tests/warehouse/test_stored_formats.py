"""A project stored in each released format opens, whole, and goes on working.

`format-1.tar.xz` is the small synthetic utility, with a layer and a scenario: a forecast from 2018-12, its signature,
and a validation through 2019-03. Its reports are one-line stand-ins, to keep it small. It is never made again.
"""

import tarfile
from pathlib import Path

import pytest
from small_utility import assert_whole, command, command_json, rows, run_inline, sales, value

from loadbook.warehouse.releases import FORMAT_VERSION, list_releases


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request, tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "fixtures" / f"format-{request.param}.tar.xz") as archive:
        archive.extractall(tmp_path, filter="tar")
    return tmp_path / "project"


def test_it_opens_whole(stored):
    forecast, validation = command_json("releases", stored, "--verify")
    assert forecast["signed"].startswith("the board") and validation["current"]
    assert_whole(stored, validation["release"])
    history = "select sum(sales_mwh) from retail_sales where scenario = 'base' and not is_forecast"
    assert value(stored, history) == pytest.approx(sales()["sales_mwh"].sum())
    assert value(stored, "select count(*) from forecast_validation") == 6
    assert command("export", stored, "--output", stored / "forms.xlsx")[0] == 0


def test_its_forecast_is_validated_against_and_carried_unchanged(stored):
    signed, before = list_releases(stored)[0], rows(stored, "select month, sales_mwh from retail_sales")
    assert run_inline(stored, "validation").release.manifest.compared_with == signed.id
    assert rows(stored, "select month, sales_mwh from retail_sales") == before
    assert value(stored, "select mape_pct from total_validation_scores") < 1


def test_its_settings_run_and_compare_with_what_was_stored(stored):
    run_inline(stored)
    causes = {row["cause"] for row in command_json("diff", stored, "signed")["sales"]}
    assert "actuals replaced the forecast" in causes and "history restated" not in causes
    assert len(command_json("query", stored, "--all-releases", "select distinct release from annual_totals")) == 3

"""Each audit passes on a real warehouse, and trips when one of its rows is spoiled."""

import shutil

import duckdb
import pytest
from small_utility import assert_whole, run_inline, write_project

from loadbook import api
from loadbook.steps.load import energy, forecast
from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.releases import find_release, list_releases

JULY = "month = '2019-07-01'"
SPOILED = [
    ("regions_sum_to_classes", f"update regional_sales set sales_mwh = sales_mwh * 1.001 where {JULY}"),
    ("regions_sum_to_classes", f"update regional_sales set customers = customers + 1 where {JULY}"),
    ("regions_sum_to_classes", "delete from regional_sales"),
    ("bundled_plus_departed_is_retail", f"update bundled_sales set cca_mwh = 5 where {JULY}"),
    ("bundled_plus_departed_is_retail", f"update bundled_sales set bundled_mwh = null where {JULY}"),
    ("net_energy_follows_from_sales", f"update losses set net_energy_for_load_mwh = null where {JULY}"),
    ("net_energy_follows_from_sales", "delete from loss_factors"),
    ("class_peaks_sum_to_the_peak", f"update class_peaks set noncoincident_peak_mw = 1 where {JULY}"),
    ("layers_sum_to_retail", f"update retail_sales set regression_mwh = regression_mwh + 5 where {JULY}"),
    ("forecasts_are_numbers", f"update retail_sales set sales_mwh = -1, sales_low_mwh = -2 where {JULY}"),
    ("forecasts_are_numbers", f"update retail_totals set sales_high_mwh = null where {JULY}"),
    ("forecasts_are_numbers", f"update retail_sales set sales_low_mwh = sales_mwh + 1 where {JULY}"),
    ("forecasts_are_numbers", f"update bundled_sales set bundled_mwh = -1 where {JULY}"),
    ("forecasts_are_numbers", f"update peak_demand set peak_mw = 'nan' where {JULY}"),
    ("forecasts_are_numbers", "insert into hourly_forecast (territory, load_mw) values ('default', 1)"),
    ("every_month_is_forecast", "delete from peak_demand"),
    ("every_month_is_forecast", f"delete from losses where {JULY}"),
    ("every_month_is_forecast", f"insert into retail_sales from retail_sales where {JULY}"),
    ("every_month_is_forecast", "delete from territories"),
]


@pytest.mark.parametrize(("audit", "spoil"), SPOILED)
def test_an_audit_trips(_published, tmp_path, audit, spoil):
    with duckdb.connect(shutil.copyfile(_published / "warehouse.duckdb", tmp_path / "copy.duckdb")) as connection:
        assert failing_rows(connection, audit) == []
        connection.execute(spoil)
        assert failing_rows(connection, audit)


def test_a_failed_audit_shows_its_rows_and_publishes_nothing(project, monkeypatch):
    real = energy.energy_tables

    def leaking(*arguments):
        tables = real(*arguments)
        tables["system_energy"]["net_energy_for_load_mwh"] *= 1.001
        return tables

    monkeypatch.setattr(forecast, "energy_tables", leaking)
    before = find_release(project).id
    with pytest.raises(api.LoadbookError, match=r"(?s)net_energy_follows_from_sales.*year=2019"):
        run_inline(write_project(project), months=12)
    assert len(list_releases(project)) == 1
    assert_whole(project, before)

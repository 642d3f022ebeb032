"""Synthetic classes that are billed in only some months of the year."""

import pandas as pd
import pytest

from loadbook.common.horizon import Horizon
from loadbook.project.settings import Settings
from loadbook.steps.check import check_input
from loadbook.steps.load.calendar_sales import calendar_sales
from loadbook.steps.prepare.variables import prepare

from .sales_support import codes, finding, forecast, run_groups

MONTHS = pd.date_range("2015-01", "2019-12", freq="MS")
SUMMER = MONTHS.month.isin([5, 6, 7, 8, 9])


def with_homes(months, sales_mwh=100.0, last="2019-12"):
    pumps = pd.DataFrame({"month": months, "customer_class": "pumps", "sales_mwh": sales_mwh, "customers": 20.0})
    homes = pd.DataFrame({"month": MONTHS, "customer_class": "homes", "sales_mwh": 9000.0, "customers": 900.0})
    sales = pd.concat([homes, pumps], ignore_index=True)
    return sales[sales["month"] <= last]


def prepared(sales):
    horizon = Horizon(sales["month"].max(), 12)
    return horizon, prepare(Settings(), horizon, {"sales": sales})


def checked(sales):
    return check_input("sales", sales.assign(territory="", region="all", source="s", row=sales.index + 2), Settings())


@pytest.mark.parametrize(
    ("billed", "last", "year_mwh"),
    [
        (SUMMER, "2019-12", 500),
        (SUMMER, "2019-07", 500),
        (SUMMER & (MONTHS.year >= 2018), "2019-09", 500),
        (MONTHS.month % 2 == 0, "2019-12", 600),
    ],
)
def test_months_absent_every_year_are_forecast_as_zero_and_not_published(billed, last, year_mwh):
    sales = with_homes(MONTHS[billed], last=last)
    horizon, output = prepared(sales)
    solved = run_groups({"base": Settings()}, horizon, output.tables)["base"]
    assert forecast(solved, name="pumps").sum() == pytest.approx(year_mwh)
    warning = finding(output, "off_season_zero")
    assert (warning.subject, warning.severity) == ("pumps", "warning") and "January, " in warning.message
    table = calendar_sales(output.tables["variables"], solved.tables["region_forecast"]).tables["calendar_sales"]
    assert (~table["is_forecast"]).sum() == len(sales)


@pytest.mark.parametrize("months", [MONTHS[-9:], MONTHS[-18:].delete(8), MONTHS[:5], MONTHS.delete([14, 26])])
def test_a_new_class_or_a_gap_is_no_off_season(months):
    _, output = prepared(with_homes(months))
    assert "off_season_zero" not in codes(output)
    assert not (output.tables["variables"]["sales_mwh"] == 0).any()


def test_an_off_season_is_neither_a_gap_nor_an_end():
    season = MONTHS[SUMMER]
    assert not {"sales_gap", "class_ends_early"} & codes(checked(with_homes(season)))
    assert "1 gap" in finding(checked(with_homes(season.delete(7))), "sales_gap").message
    assert "class_ends_early" in codes(checked(with_homes(season[:-1])))


@pytest.mark.parametrize(
    ("sales_mwh", "last", "is_partial"),
    [
        (100.0 * SUMMER, "2019-01", False),
        (100.0 * SUMMER, "2019-10", False),
        (100.0 * (MONTHS < "2019-03"), "2019-12", False),
        (100.0 * (SUMMER & (MONTHS < "2019-05")), "2019-05", True),
        (100.0 * (MONTHS < "2019-12"), "2019-12", True),
    ],
)
def test_a_last_zero_is_partly_billed_only_where_sales_were_due(sales_mwh, last, is_partial):
    output = checked(with_homes(MONTHS, sales_mwh, last))
    assert ("partly_billed" in codes(output)) == is_partial
    assert (~output.tables["sales"]["in_fit"]).sum() == is_partial

"""Normalised sales, ranges, revenue, large loads and class peaks, in the report and the workbook alike."""

import datetime
from pathlib import Path

import openpyxl
import pytest
from reports import by_year, figures, plots, rows, words, written

from loadbook.report.export import export_release


@pytest.fixture(scope="module")
def release(plant_release):
    return plant_release(sql=Path(__file__).with_name("planted_planning.sql").read_text())


@pytest.fixture(scope="module")
def page(release):
    return written(release)


@pytest.fixture(scope="module")
def book(release, tmp_path_factory):
    (path,) = export_release(release, tmp_path_factory.mktemp("export") / "forms.xlsx", None, "calendar", "base", None)
    return openpyxl.load_workbook(path)


def test_growth_is_stated_in_normal_weather(page):
    # Billed sales rose from 180 to 192 GWh in 2023, all of it weather. 216 / 180 is 20% more.
    assert plots(page, "Retail sales")[0]["Actual in normal weather"] == {2022: 180, 2023: 180}
    assert "+20.0% on 2023 in normal weather" in words(page)
    assert "0.0% a year in 2022–2023, in normal weather" in words(page)
    assert "Growth on the year before 0.0% +13.3%" in words(page)


def test_the_witness_sheet_adds_across(book):
    january = next(row for row in rows(book["Normalisation"]) if row["Weather adjustment, MWh"])
    assert list(january.values()) == [
        *("residential", "all", datetime.datetime(2023, 1, 1)),
        *(110, 100, 40, 50, 11000, -1000, 0, 10000),
    ]
    assert [row["Total"] for row in rows(book["Normalised sales"])][:3] == [180, 180, 204]


def test_the_fan_is_the_published_range_of_whole_years(page, book):
    assert plots(page, "Retail sales")[0]["80% range"] == pytest.approx({2024: 224.4, 2025: 237.6, 2026: 250.8})
    assert (
        "In 2026, four futures in five have sales between 205 and 251 GWh (−10% to +10%). "
        "That range comes chiefly from long-run drift (70%), then whether and when projects come (25%)."
    ) in words(page)
    last = rows(book["Ranges"])[-1]
    assert (last["Measure"], last["Calendar year"], last["90%"]) == ("sales_gwh", 2026, pytest.approx(250.8))


def test_revenue_says_what_it_rests_on(page, book):
    assert "at the latest year's average price" in words(page)
    assert "Total 19.2 20.4 21.6 22.8" in words(page)
    assert by_year(book["Revenue"])[2025]["Total"] == 21_600


def test_requested_demand_stands_beside_counted(page, book, odd_name):
    assert "Of 100 MW requested by 2027, the forecast adds 30.0 MW." in words(page)
    assert f"{odd_name} Study 100.0 60.0 50% 2026-01" in words(page)
    assert list(rows(book["Large loads"])[-1].values()) == [2027, "study", 1, 100, 0, 30, 0]


def test_the_peak_day_adds_up_by_class_and_by_use(page, book, odd_name):
    (by_class,), (by_use,) = plots(page, "The peak day by class"), plots(page, "The peak day by use")
    assert {name: hours[17] for name, hours in by_class.items()} == {"Residential": 27, odd_name: 10, "System": 37}
    assert {name: hours[17] for name, hours in by_use.items()} == {"Base": 20, "Cooling": 17, "System": 37}
    assert list(rows(book["Peak day by class"])[17].values())[2:] == [datetime.datetime(2025, 7, 15, 17), 10, 27, 37]
    assert list(rows(book["Peak day by use"])[17].values())[3:] == [20, 17, 37]


def test_allocators_and_bundled_loads_own_peak(page, book):
    # Homes take 30 of July's 40 MW and half of every other month's: 60 of 100 in four months, 140 of 260 in twelve.
    assert "Residential Assumed shape 30.0 40.0 50.0% 75.0% 60.0% 53.8% 66.7% 0.25" in words(page)
    assert next(row for row in rows(book["Allocators"]) if row["Class"] == "residential")["4 CP, %"] == 60
    assert figures(by_year(book["Form 1.3"])[2025]) == [36, 7, 17, 37, 8, 19]
    assert by_year(book["Form 1.3"])[2024]["Bundled load's own peak"] is None

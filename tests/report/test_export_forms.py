"""The exported forms, read back and compared with sums worked by hand from the tables in conftest.py."""

import csv
import datetime
from dataclasses import replace

import openpyxl
import pyarrow.parquet
import pytest
from reports import by_year, figures, rows

from loadbook.common.errors import InputError, LoadbookError
from loadbook.report.export import export_release, workbook


def export(release, output, format=None, years="calendar", scenario="base", territory=None):
    return export_release(release, output, format, years, scenario, territory)


@pytest.fixture(scope="module")
def release(plant_release):
    return plant_release()


@pytest.fixture(scope="module")
def portfolio(plant_release):
    return plant_release(("north", "south"))


@pytest.fixture(scope="module")
def book(release, tmp_path_factory):
    (path,) = export(release, tmp_path_factory.mktemp("export") / "new folder" / "forms.xlsx")
    return openpyxl.load_workbook(path)


def test_sales_by_class_with_partial_years_marked(book):
    retail = by_year(book["Form 1.1a"])
    assert figures(retail[2025]) == [60, 156, 216, 216 / 204 - 1]
    assert [retail[year]["Basis"] for year in (2023, 2024, 2025)] == ["Actual", "Part actual", "Forecast"]
    assert (retail[2027]["Basis"], retail[2027]["Total"]) == ("Forecast; partial year, 9 months", 180)
    assert retail[2027]["Growth"] is None
    assert by_year(book["Form 1.1b"])[2025]["Total"] == pytest.approx(172.8)


def test_net_energy_and_modifiers(book):
    assert figures(by_year(book["Form 1.2"])[2025]) == [172.8, 10.8, 32.4, 0, 216, 0, 8.4, 3.6, 0, 228]
    assert [row["Total"] for row in rows(book["Modifiers"])] == [-3, -6, -6, -4.5]


def test_peaks(book):
    assert figures(by_year(book["Form 1.3"])[2023]) == [32.8, 7, 17]
    assert figures(by_year(book["Form 1.4"])[2025]) == [36, 10, 46, 7, 17]
    cases = by_year(book["Form 1.5"])
    assert figures(cases[2023]) == [41, None, None, None, None]
    assert figures(cases[2025]) == [None, 46, 49, 54, 64]


def test_hours_keep_the_repeated_autumn_hour(book):
    hours = [list(row.values()) for row in rows(book["Form 1.6a"])]
    assert len(hours) == 25 + 25
    one_o_clock = datetime.datetime(2023, 11, 5, 1)
    assert hours[1:3] == [[one_o_clock, offset, "actual", 8, 2, 3, 13] for offset in (-4, -5)]
    assert hours[-1] == [datetime.datetime(2024, 11, 3, 23), -5, "forecast", 16, 4, 3, 23]


def test_drivers_prices_customers_and_equations(book, odd_name):
    assert by_year(book["Form 2.1"])[2023][odd_name] == 6.5
    assert [cell.font.italic for cell in book["Form 2.1"]["C"][-3:]] == [False, True, True]
    assert by_year(book["Form 2.2"])[2023]["residential"] == pytest.approx(15)
    assert by_year(book["Form 2.3"])[2023]["Total"] == 2 * 1006.5
    (equation,) = rows(book["Form 4 equations"])
    assert (equation["R²"], equation["First month"]) == (0.875, datetime.datetime(2022, 1, 1))
    assert rows(book["Form 4 terms"])[0]["Coefficient"] == 1.25


def test_text_is_never_a_formula_or_a_link(book, odd_name):
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or (cell.hyperlink and cell.hyperlink.target)]
    assert book["About"]["A1"].value == odd_name
    (equation,) = rows(book["Form 4 equations"])
    assert (equation["Terms"], equation["Method"].strip()) == ("=1+1", "<r>x</r>")


def test_the_cover_says_what_this_is_and_what_is_left_out(book):
    cover = dict(book["About"].iter_rows(values_only=True))
    assert "not the official template" in cover["Layout"]
    assert "Left out" in cover["Form 1.6b"]
    assert "Form 1.6b" not in book.sheetnames


def test_fiscal_years_in_another_scenario(release, tmp_path, odd_name):
    book = openpyxl.load_workbook(*export(release, tmp_path / "a.XLSX", years="fiscal", scenario=odd_name.upper()))
    retail = by_year(book["Form 1.1a"])
    # July 2023 to June 2024 is 6 x 16 + 6 x 17. The scenario doubles the next year's 6 x 17 + 6 x 18.
    assert [(retail[year]["Basis"], retail[year]["Total"]) for year in (2022, 2024, 2025)] == [
        ("Actual; partial year, 6 months", 90),
        ("Actual", 198),
        ("Forecast", 420),
    ]
    assert by_year(book["Form 1.5"])[2025]["1-in-10"] == 2 * (40 + 2 + 10) + 1


def test_territories_hours_are_added_and_a_long_form_is_continued(portfolio, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "ROWS_A_SHEET", 30)
    book = openpyxl.load_workbook(*export(portfolio, tmp_path / "a.xlsx"))
    assert [len(rows(book[name])) for name in ("Form 1.6a", "Form 1.6a (2)")] == [30, 20]
    assert rows(book["Form 1.6a"])[0]["Total"] == 13 + 23
    assert figures(rows(book["Form 1.6b (2)"])[-1]) == [23, 43]
    first_years = [row for row in rows(book["Form 1.1a"]) if row["Year"] == 2022]
    assert [(row["Territory"], row["Total"], row["Growth"]) for row in first_years] == [
        ("north", 180, None),
        ("south", 360, None),
    ]


def test_csv_is_long_and_guards_its_text(portfolio, tmp_path, odd_name):
    written = export(portfolio, tmp_path / "forms", "csv", territory="South")
    assert sorted(written) == sorted((tmp_path / "forms").iterdir())
    with (tmp_path / "forms" / "form_1_1a.csv").open(encoding="utf-8") as file:
        first = next(csv.reader(file.readlines()[1:]))
    assert first == ["south", "base", "2022", "actual", "12", "false", f"'{odd_name}", "120"]


def test_parquet_keeps_text_as_it_is(release, tmp_path, odd_name):
    export(release, tmp_path / "forms.parquet")
    first = pyarrow.parquet.read_table(tmp_path / "forms.parquet" / "form_1_1a.parquet").to_pylist()[0]
    assert (first["customer_class"], first["sales_gwh"]) == (odd_name, 60)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.xlsx", {"scenario": "bse"}, "no scenario `bse`. Did you mean `base`"),
        ("a.xlsx", {"territory": "west"}, "no territory `west`"),
        ("a.xlsx", {"years": "tax"}, "`calendar` or `fiscal`"),
        ("a.xls", {}, "cannot be told from its ending"),
        ("a.txt", {"format": "xlsx"}, "ends in .xlsx"),
        ("a.xlsx", {"format": "csv"}, "but --format is csv"),
        ("taken", {"format": "csv"}, "is a file"),
        ("taken/a.xlsx", {}, "cannot be written"),
    ],
)
def test_a_wrong_request_is_refused_and_writes_nothing(release, tmp_path, name, options, message):
    (tmp_path / "taken").touch()
    with pytest.raises(InputError, match=message):
        export(release, tmp_path / name, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["taken"]


def test_a_release_is_never_written_into(release):
    with pytest.raises(InputError, match="never change"):
        export(release, release.folder / "tables" / ".." / "a.xlsx")


def test_a_release_without_a_forecast_or_with_altered_tables_is_refused(release, tmp_path):
    with pytest.raises(InputError, match="holds no forecast"):
        export(replace(release, manifest=replace(release.manifest, last_actual={})), tmp_path / "a.xlsx")
    altered = replace(release.manifest, files={"tables/retail_sales.parquet": "0" * 64})
    with pytest.raises(LoadbookError, match="not as it was published"):
        export(replace(release, manifest=altered), tmp_path / "a.xlsx")


def test_a_failed_export_leaves_the_earlier_file(release, tmp_path, monkeypatch):
    def fail(*_):
        raise MemoryError

    (tmp_path / "a.xlsx").write_text("earlier")
    monkeypatch.setattr(workbook, "sheet", fail)
    with pytest.raises(MemoryError):
        export(release, tmp_path / "a.xlsx")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.xlsx", "earlier")]

"""Seeded property tests: a table written in a random ordinary form reads back as itself."""

import csv
import io
import os
import random

import openpyxl
import pandas as pd
import pytest
import xlwt

from loadbook.common.errors import InputError
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input

SEEDS = range(int(os.environ.get("LOADBOOK_TEST_SEEDS", "40")))
CLASSES = ["Residential", "Small C&I", "O'Brien; <b>=1+1", "../x", "Café, large", 'The "big" ones', "NA"]
DAY_FORMS = ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", "%m/%d/%y", "%B %d, %Y", "%Y/%m/%d"]
MONTH_FORMS = ["%Y-%m", "%b-%y", "%Y%m", "%B %Y", "%m/%Y", "%YM%m", *DAY_FORMS]


class Form:
    """One person's way of saving a table."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.format = self.pick(["csv", "csv", "csv", "xlsx", "xls", "parquet"])
        self.separator = self.pick(",;\t|")
        self.typed = self.format != "csv" and self.pick([True, True, False])
        self.marks = self.pick([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0")])
        self.brackets = self.pick([True, False])
        self.case = self.pick([str, str.upper, str.lower, " {} ".format])

    def number(self, value, places, currency=""):
        if self.typed:
            return round(value, places)
        text = currency + f"{abs(value):,.{places}f}".translate({ord("."): self.marks[0], ord(","): self.marks[1]})
        return text if value >= 0 else f"({text})" if self.brackets else f"-{text}"

    def dates(self, forms):
        form = self.pick(forms)
        return (lambda day: day.to_pydatetime()) if self.typed else (lambda day: day.strftime(form))

    def save(self, path, header, rows):
        order = self.random.sample(range(len(header)), len(header))
        header, rows = [self.case(header[i]) for i in order], [[row[i] for i in order] for row in rows]
        self.random.shuffle(rows)
        path = path.with_suffix(f".{self.format}")
        if self.format == "parquet":
            pd.DataFrame(rows, columns=header).to_parquet(path)
            return path
        rows.insert(self.random.randrange(len(rows)), [])
        title = self.pick([[], [["Acme Light and Power"], []], [["Report 12"], ["Printed", "3/1/2024"]]])
        lines = [*title, header, *rows, *self.pick([[], [[], ["Source: our records"]], [[f"({len(rows)} rows)"]]])]
        {"csv": self._text, "xlsx": self._xlsx, "xls": self._xls}[self.format](path, lines)
        return path

    def _text(self, path, lines):
        stream = io.StringIO()
        quoting, ending = self.pick([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), self.pick(["\n", "\r\n", "\r"])
        csv.writer(stream, delimiter=self.separator, quoting=quoting, lineterminator=ending).writerows(lines)
        path.write_bytes(stream.getvalue().encode(self.pick(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])))

    def _xlsx(self, path, lines):
        book = openpyxl.Workbook()
        for line in lines:
            book.active.append(line)
        book.save(path)

    def _xls(self, path, lines):
        book = xlwt.Workbook()
        sheet, as_date = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="M/D/YY")
        for row, line in enumerate(lines):
            for column, cell in enumerate(line):
                sheet.write(row, column, cell, *([as_date] if hasattr(cell, "year") else []))
        book.save(path)


def assert_reads_as(name, path, truth, keys):
    frame = read_input(name, path.parent, [path], InputOptions(), "UTC").tables[name][list(truth)]
    frame, truth = (
        table.assign(**{keys[1]: table[keys[1]].str.lower()}).sort_values(keys, ignore_index=True)
        for table in (frame, truth)
    )
    pd.testing.assert_frame_equal(frame, truth, check_dtype=False, rtol=1e-9)


def sales_in_some_form(form, folder):
    months = pd.date_range(f"{form.pick([1999, 2011, 2022])}-0{form.pick('159')}", periods=14, freq="MS")
    classes = form.random.sample(CLASSES, 3)
    whole = form.random.randint
    truth = pd.DataFrame(
        [
            (m, c, whole(-9_000, 9_000_000) / 10, whole(1, 2_000_000), whole(-(9**6), 9**9) / 100)
            for m in months
            for c in classes
        ],
        columns=["month", "customer_class", "sales_mwh", "customers", "revenue_usd"],
    )
    unit, factor, places = form.pick([("kWh", 1000, 0), ("MWh", 1, 1), ("GWh", 0.001, 4)])
    write, month_end, currency = form.dates(MONTH_FORMS), form.pick([0, 1]), form.pick(["", "$"])
    time_header, time = form.pick(
        [
            (
                [form.pick(["month", "Revenue Month", "Period"])],
                lambda m: [write(m + pd.offsets.MonthEnd() * month_end if month_end else m)],
            )
        ]
        * 3
        + [(["Year", "Month"], lambda m: [m.year, m.month]), (["Year", "Month"], lambda m: [m.year, f"{m:%b}"])]
    )
    measures = [form.pick([f"Sales ({unit})", f"sales_{unit}", unit, f"Energy [{unit}]"]), "Customers", "Revenue ($)"]

    def values(row):
        return [
            form.number(row.sales_mwh * factor, places),
            form.number(row.customers, 0),
            form.number(row.revenue_usd, 2, currency),
        ]

    if form.pick([True, False]):
        header = [*time_header, form.pick(["customer_class", "Rate Class", "Sector"]), *measures]
        rows = [[*time(row.month), form.case(row.customer_class), *values(row)] for row in truth.itertuples()]
    else:
        header = [*time_header, *(f"{name} {measure}" for name in classes for measure in measures)]
        rows = [
            [*time(m), *(v for row in group.itertuples() for v in values(row))] for m, group in truth.groupby("month")
        ]
    return form.save(folder / "sales", header, rows), truth


@pytest.mark.parametrize("seed", SEEDS)
def test_sales(tmp_path, seed):
    assert_reads_as("sales", *sales_in_some_form(Form(seed), tmp_path), ["month", "customer_class"])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_weather(tmp_path, seed):
    form = Form(seed)
    days = pd.date_range(form.pick(["1999-12-20", "2012-02-01", "2023-11-05"]), periods=form.pick([10, 35]))
    stations = ["BDL", "Windsor Locks"]
    truth = pd.DataFrame(
        [
            (day, name, form.random.randint(0, 400) / 10, form.random.randint(-300, 0) / 10)
            for day in days
            for name in stations
        ],
        columns=["date", "station", "tmax_f", "tmin_f"],
    )
    unit, write = form.pick(["°C", "°F", "deg C", "F"]), form.dates(DAY_FORMS)
    measures = [f"{name} ({unit})" for name in form.pick([("tmax", "tmin"), ("High", "Low"), ("Max Temp", "Min Temp")])]
    cells = {(r.date, r.station): [form.number(r.tmax_f, 1), form.number(r.tmin_f, 1)] for r in truth.itertuples()}
    if form.pick([True, False]):
        header, rows = (
            ["Date", "Station", *measures],
            [[write(day), name, *pair] for (day, name), pair in cells.items()],
        )
    else:
        header = ["Date", *(f"{name} {measure}" for name in stations for measure in measures)]
        rows = [[write(day), *(cell for name in stations for cell in cells[day, name])] for day in days]
    if "C" in unit:
        truth[["tmax_f", "tmin_f"]] = truth[["tmax_f", "tmin_f"]] * 9 / 5 + 32
    assert_reads_as("weather", form.save(tmp_path / "weather", header, rows), truth, ["date", "station"])


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_drivers(tmp_path, seed):
    form = Form(seed)
    span = form.pick([1, 3, 12])
    starts = pd.date_range("2018-01", periods=14, freq=f"{span}MS")
    truth = pd.DataFrame(
        [
            (start, name, span, form.random.randint(-999, 9**7) / 100)
            for start in starts
            for name in ("jobs", "real gdp")
        ],
        columns=["period_start", "series", "period_months", "value"],
    )
    dated = form.dates(DAY_FORMS)
    label = {1: lambda day: f"{day:%Y-%m}", 3: lambda day: f"{day.year} Q{day.quarter}", 12: lambda day: day.year}[span]
    write = form.pick([label, dated, lambda day: dated(day + pd.offsets.MonthEnd(span))])
    if form.pick([True, False]):
        header = ["Series", "Period", "Value"]
        rows = [[row.series, write(row.period_start), form.number(row.value, 2)] for row in truth.itertuples()]
    else:
        header = ["Date", "jobs", "real gdp"]
        rows = [
            [write(day), *(form.number(v, 2) for v in group["value"])] for day, group in truth.groupby("period_start")
        ]
    assert_reads_as("drivers", form.save(tmp_path / "drivers", header, rows), truth, ["period_start", "series"])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file_is_read_or_refused_with_a_message(tmp_path, seed):
    form = Form(seed)
    path, _ = sales_in_some_form(form, tmp_path)
    data = path.read_bytes()
    cut = form.random.randrange(len(data))
    path.write_bytes(data[:cut] + form.pick([b"", data[cut + form.pick([1, 7, 200]) :]]))
    try:
        frame = read_input("sales", tmp_path, [path], InputOptions(), "UTC").tables["sales"]
    except InputError as error:
        assert str(error).startswith(path.name)
    else:
        assert frame["month"].notna().all() and (frame["customer_class"] != "").all()

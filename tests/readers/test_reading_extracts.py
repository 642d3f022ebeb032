"""Rate codes, fiscal years and the like, as billing systems and analysts write them, against sums done by hand."""

import calendar

import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.readers.catalog import find_inputs

BY_CODE = "Month,{},kWh,Customers\n" + "2020-01,{}R1,1000,10\n2020-01,{}R2,2500,5\n2020-01,{}GS,4200,2\n"
CODES = BY_CODE.format("Rate Code", "", "", "")
CLASSES = [["Commercial", 4.2, 2], ["Residential", 3.5, 15]]


def classes(frame):
    return sorted(frame[["customer_class", "sales_mwh", "customers"]].values.tolist())


@pytest.mark.parametrize(
    "headers", ["Revenue Class,Rate Code", "Class,Tariff", "Sector,Rate Schedule", "Class,RATE_CD"]
)
def test_codes_are_summed_to_the_class_beside_them(read, headers):
    content = BY_CODE.format(headers, "Residential,", "Residential,", "Commercial,")
    frame, findings = read(content + "2020-01,Residential,,3500,15\n2020-01,Commercial,Total,4200,2\n")
    assert classes(frame) == CLASSES
    assert findings["rate_codes_summed"].evidence == "Residential: R1, R2"


@pytest.mark.parametrize("setting", ["rate_codes", "rename"])
def test_codes_in_the_settings(read, setting):
    assert (
        classes(read(CODES, **{setting: {"r1": "Residential", "R2": "residential", "GS": "Commercial"}})[0]) == CLASSES
    )


@pytest.mark.parametrize(
    "table",
    [
        "rate_code,customer_class\nR1,Residential\nR2,Residential\nGS,Commercial\n",
        "Tariff map\n\nClass;Description;Rate\nResidential;Basic;r1\nResidential;Heating;R2\nCommercial;General;GS\n",
        "Rate Class,Revenue Class\nR1,Residential\nR2,Residential\nGS,Commercial\nLP,Industrial\n",
    ],
)
def test_a_table_of_codes_under_any_name(read, tmp_path, table):
    (tmp_path / "inputs").mkdir()
    (tmp_path / "inputs/lookup.csv").write_text(table)
    frame, _ = read(CODES, file="inputs/sales.csv", beside=[tmp_path / "inputs/lookup.csv"])
    assert classes(frame) == CLASSES
    assert [path.name for path in find_inputs(tmp_path, {})["sales"]] == ["sales.csv", "lookup.csv"]


def test_a_table_of_codes_on_a_sheet_beside_wide_sales(read):
    sales = [["Month", "R1 kWh", "R2 kWh", "GS kWh", "Total kWh"], ["2020-01", 1000, 2500, 4200, 7700]]
    table = [["Code", "Class"], ["R1", "Residential"], ["R2", "Residential"], ["GS", "Commercial"]]
    frame, _ = read({"Sales": sales, "Map": table})
    assert [row[:2] for row in classes(frame)] == [row[:2] for row in CLASSES]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (CODES, {"rate_codes": {"R1": "a", "GS": "b"}}, "row 3: no class is given for the rate code `R2`"),
        (CODES + "2020-01,R2,7,5\n", {"rename": {"R1": "a", "R2": "a"}}, "rows 3, 5: `R2` appears more than once"),
        (BY_CODE.format("Class,Voltage", "a,", "a,", "a,"), {}, "`Voltage` tells the rows apart.*columns.rate_code"),
        ({"S": [["Rate", "Class"], ["R1", "a"], ["R2", "a"], ["R3", "a"], ["R1", "b"]]}, {}, "`R1` is in `b` here"),
    ],
)
def test_codes_that_cannot_be_summed(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_copy_of_a_code_is_not_added(read):
    frame, findings = read(CODES + "2020-01,R2,2500,5\n", rename={"R1": "Residential", "R2": "Residential"})
    assert (frame["sales_mwh"].min(), findings["repeated_row"].severity) == (3.5, "warning")


def fiscal_months(start=7, count=24):
    """Each month from the start of fiscal 2023, with its fiscal year and period. Its sales will be its YYYYMM."""
    months = pd.period_range(f"2022-{start:02}", periods=count, freq="M")
    return [(month, 2023 + index // 12, index % 12 + 1) for index, month in enumerate(months)]


def sold(month):
    return 100 * month.year + month.month


def assert_dated(frame, count=24):
    assert len(frame) == count
    assert frame["sales_mwh"].tolist() == [sold(month) for month in frame["month"]]


FISCAL = {
    "Fiscal Year,Period": lambda month, year, period: f"{year},{period}",
    "FY,Fiscal Month": lambda month, year, period: f"{year % 100},{period:02}",
    "Year,Period": lambda month, year, period: f"FY{year % 100},P{period:02}",
    "Year,Month": lambda month, year, period: f"{year - 1}-{year % 100},{month.strftime('%b')}",
    "Fiscal Year,Month": lambda month, year, period: f"FY {year},{month.month}",
    "FISC_YR,Accounting Period": lambda month, year, period: f"{year},Period {period}",
    "Year,Fiscal Year,Fiscal Period": lambda month, year, period: f"{month.year},{year},{period}",
    "Fiscal Year,Period,Month": lambda month, year, period: f"{year},{period},{month}",
    "FY,Calendar Year,Month": lambda month, year, period: f"{year},{month.year},{month.month}",
    "Period": lambda month, year, period: f"FY{year % 100}/P{period:02}",
    "Month": lambda month, year, period: f"{month.strftime('%b')} FY{year % 100}",
    "Fiscal Period": lambda month, year, period: f"{year}{period:02}",
    "Fiscal year/period": lambda month, year, period: f"{period:03}.{year}",
    "Fiscal Month": lambda month, year, period: month.strftime("%b-%y"),
}


@pytest.mark.parametrize("headers", FISCAL)
def test_fiscal_years_and_periods(read, headers):
    start = 10
    lines = [f"{FISCAL[headers](*row)},a,{sold(row[0])}" for row in fiscal_months(start)]
    assert_dated(read("\n".join([f"{headers},Class,MWh", *lines]), fiscal_year_start=start)[0])


@pytest.mark.parametrize("title", ["Sales by fiscal year (October-September)", "Fiscal years ending September 30"])
def test_the_title_comes_before_the_setting(read, title):
    lines = [f"{year},{period},a,{sold(month)}" for month, year, period in fiscal_months(10)]
    frame, findings = read("\n".join([title, "Year,Period,Class,MWh", *lines]))
    assert_dated(frame)
    assert findings["fiscal_years"].severity == "note"


def test_the_order_of_months_comes_before_the_setting(read):
    lines = [f"{year},{month.strftime('%B')},a,{sold(month)}" for month, year, _ in fiscal_months(4)]
    assert_dated(
        read("\n".join(["Yr End,Month,Class,MWh", *lines]), columns={"year": "Yr End"}, years="fiscal_ending")[0]
    )
    assert_dated(read("\n".join(["Fiscal Year,Month,Class,MWh", *lines[::-1]]), columns={"year": "Fiscal Year"})[0])


def test_a_start_that_only_the_setting_gives_is_a_warning_until_confirmed(read):
    content = "\n".join(["FY,Period,Class,MWh", *(f"{y - 1},{p},a,{sold(m)}" for m, y, p in fiscal_months())])
    assert read(content)[1]["fiscal_years"].severity == "warning"
    frame, findings = read(content, years="fiscal_starting")
    assert_dated(frame)
    assert findings["fiscal_years"].severity == "note"


def test_fiscal_grids(read):
    years = {year: [sold(month) for month, own, _ in fiscal_months() if own == year] for year in (2023, 2024)}
    names = [calendar.month_abbr[month.month] for month, *_ in fiscal_months(count=12)]
    periods = [f"P{number:02}" for number in range(1, 13)]
    for book in (
        {"MWh": [["FY", "Class", *names, "Total"], *([year, "a", *mwh, sum(mwh)] for year, mwh in years.items())]},
        {"MWh": [["Fiscal Year", "Class", *periods], *([year, "a", *mwh] for year, mwh in years.items())]},
        {"MWh": [["Month", "Class", "FY23", "FY24"], *zip(names, "a" * 12, *years.values(), strict=True)]},
        {"MWh": [["Class", *(f"FY{y} {p}" for y in years for p in periods)], ["a", *years[2023], *years[2024]]]},
        {f"FY{year}": [["Class", *names], ["a", *mwh]] for year, mwh in years.items()},
        {
            f"{y - 1}-{y % 100}": [["Period", "Class", "MWh"], *zip(periods, "a" * 12, m, strict=True)]
            for y, m in years.items()
        },
    ):
        assert_dated(read(book)[0])


def test_period_13_joins_the_last_month(read):
    lines = [f"FY23,Period {period},a,100,7" for period in range(1, 13)]
    frame, findings = read("\n".join(["Year,Period,Class,MWh,Customers", *lines, "FY23,Period 13,a,-2,7"]))
    assert frame[["month", "sales_mwh", "customers"]].values.tolist()[11:] == [[pd.Timestamp("2023-06"), 98, 7]]
    assert "fiscal_years" in findings
    with pytest.raises(InputError, match=r"row 14.*thirteen periods of four weeks"):
        read("\n".join(["Year,Period,Class,MWh,Customers", *lines, "FY23,Period 13,a,99,7"]))


@pytest.mark.parametrize(
    ("headers", "write", "message", "settled_by"),
    [
        ("Year,Month", lambda m, y, p: f"{y},{m.strftime('%b')}", "may be fiscal", {"years": "fiscal_ending"}),
        ("Year,Period", lambda m, y, p: f"{m.year},P{m.month}", "may be fiscal", {"years": "calendar"}),
        ("Fiscal Year,Month", lambda m, y, p: f"{y},{p}", "month 1 may be January", {"fiscal_periods": True}),
    ],
)
def test_what_may_be_fiscal_is_not_guessed(read, headers, write, message, settled_by):
    content = "\n".join([f"{headers},Class,MWh", *(f"{write(*row)},a,{sold(row[0])}" for row in fiscal_months())])
    with pytest.raises(InputError, match=f"{message}.*inputs.sales.{next(iter(settled_by))}"):
        read(content)
    assert_dated(read(content, **settled_by)[0])


@pytest.mark.parametrize("write", [lambda m: f"{m.year},{m.strftime('%b')}", lambda m: f"{m.year},{m}"])
def test_calendar_months_under_a_fiscal_title(read, write):
    lines = [f"{write(month)},a,{sold(month)}" for month, *_ in fiscal_months()]
    frame, findings = read("\n".join(["Fiscal years 2023 and 2024", "Year,Month,Class,MWh", *lines]))
    assert_dated(frame)
    assert "fiscal_years" not in findings


def test_each_measure_has_its_own_column_of_units(read):
    frame, findings = read(
        "period,stateid,sectorName,sales,customers,revenue,sales-units,customers-units,revenue-units\n"
        "2019-01,ME,residential,1.5,480,2,million kilowatt hours,number of customers,million dollars\n"
        "2019-01,VT,residential,9,9,9,million kilowatt hours,number of customers,million dollars\n",
        select={"state": "Maine"},
    )
    assert frame[["sales_mwh", "customers", "revenue_usd"]].values.tolist() == [[1500, 480, 2e6]]
    assert "unit_assumed" not in findings


@pytest.mark.parametrize(
    "headers",
    [
        "t_max,t_min,dwpt_max,dwpt_min,rh_max,rh_min",
        "BDL High,BDL Low,BDL Dew Point High,BDL Dew Point Low,Max Humidity,Min Humidity",
        "tempmax,tempmin,feelslike_max,feelslike_min,Normal High,Normal Low",
    ],
)
def test_other_highs_and_lows_are_not_stations(read, headers):
    frame, _ = read(f"date,{headers}\n2020-01-01,40,24,25,13,93,43\n", "weather")
    assert frame[["tmax_f", "tmin_f"]].values.tolist() == [[40, 24]]


def test_a_cycle_written_as_a_float(read):
    frame, _ = read("month,cycle,read_date\n2020-01,1.0,2020-01-08\n2020-01,10.0,2020-01-16\n", "billing_cycles")
    assert frame["cycle"].tolist() == ["1", "10"]


@pytest.mark.parametrize("month", ["#N/A", ""])
def test_a_code_with_no_month_is_not_lost(read, month):
    with pytest.raises(InputError, match="row 2, column `Month`"):
        read(CODES.replace("2020-01", month, 1))


@pytest.mark.parametrize(
    ("file", "header", "write"),
    [
        ("sales.csv", "Month", lambda month: f"1/{month.month}/{month.year % 100}"),
        ("sales_fy12.csv", "Year,Month", lambda month: f"{month.year},{month.month}"),
    ],
)
def test_calendar_months_that_resemble_fiscal_ones(read, file, header, write):
    months = pd.period_range("2011-01", "2012-12", freq="M")
    lines = [
        f"{write(month)},{name},{sold(month)}" for name, own in (("a", months[6:]), ("b", months)) for month in own
    ]
    assert_dated(read("\n".join([f"{header},Class,MWh", *lines]), file=file)[0], 42)

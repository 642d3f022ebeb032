"""Ordinary files, as saved or typed, against tables worked out by hand."""

import datetime
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.readers import limits
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input

HEADER = "month,customer_class,sales_mwh,customers\n"
SALES = [
    ("2020-01", "Commercial", 2500.0, 40.0),
    ("2020-01", "Residential", 1200.5, 1500.0),
    ("2020-02", "Commercial", 2400.0, 41.0),
    ("2020-02", "Residential", 1100.0, 1510.0),
]


def rows(frame, *columns):
    frame = frame[list(columns or ("month", "customer_class", "sales_mwh", "customers"))]
    dates = {c: frame[c].dt.strftime("%Y-%m" if c == "month" else "%Y-%m-%d") for c in frame.select_dtypes("datetime")}
    return sorted(frame.assign(**dates).itertuples(index=False, name=None))


def test_a_tidy_file_gives_typed_columns_and_no_findings(read):
    frame, findings = read(HEADER + "2020-01,Residential,1200.5,\n\n2020-02,Residential,1100,1510\n")
    assert findings == {}
    assert list(frame) == ["month", "customer_class", "sales_mwh", "customers", "territory", "source", "row"]
    assert frame["row"].tolist() == [2, 4]
    assert frame["source"].tolist() == ["sales.csv"] * 2
    assert frame["territory"].tolist() == ["", ""]
    assert np.isnan(frame["customers"][0])
    assert frame["customer_class"].dtype == "str"


SALES_LAYOUTS = {
    "title, footer and totals": """Acme Power, monthly sales
        From,1/1/2020,2/29/2020

        Revenue Month,Rate Class,Sales (kWh),# Customers
        Jan-20,Residential,"1,200,500","1,500"
        Jan-20,Commercial,"2,500,000",40
        Jan-20,Total,"3,700,500","1,540"
        Revenue Month,Rate Class,Sales (kWh),# Customers
        Feb-20, RESIDENTIAL ,"1,100,000","1,510"
        Feb-20,Commercial,"2,400,000",41
        2020 Total,,"7,200,500",
        Source: billing system, 2020, 3""",
    "unit in the title": """Sales in thousands of kWh
        month,class,sales,accounts
        202001,Residential,1200.5,1500
        202001,Commercial,2500,40
        202002,Residential,1100,1510
        202002,Commercial,2400,41
        ,,7200.5,""",
    "units row": """Year;Month;Sector;Energy;Meters
        ;;;GWh;count
        2020;1;Residential;1,2005;1.500
        2020;1;Commercial;2,5;40
        2020;2;Residential;1,1;1.510
        2020;2;Commercial;2,4;41""",
    "a column per class and measure": "Date,Residential MWh,Commercial (GWh),Total MWh,"
    """Residential customers,customers_commercial,Avg price
        1/31/2020,1200.5,2.5,3700.5,1500,40,9.1
        2/29/2020,1100,2.4,3500,1510,41,9.2""",
    "classes above measures": """,Residential,,Commercial,
        Month,MWh,Customers,MWh,Customers
        2020-01,1200.5,1500,2500,40
        2020-02,1100,1510,2400,41""",
    "measures above classes": """Month,Sales (MWh),,Customers,
        ,Residential,Commercial,Residential,Commercial
        2020-01,1200.5,2500,1500,40
        2020-02,1100,2400,1510,41""",
    "months across": """Class,Measure,Jan 2020,Feb 2020,Total
        Residential,MWh,1200.5,1100,2300.5
        Residential,Customers,1500,1510,
        Commercial,kWh,2500000,2400000,4900000
        Commercial,Customers,40,41,""",
    "pivot table": """Month\tClass\tMWh\tCustomers
        January 2020\tResidential\t1200.5\t1500
        \tCommercial\t2500\t40
        February 2020\tResidential\t1100\t1510
        \tCommercial\t2400\t41
        Grand Total\t\t7200.5\t3091""",
    "a unit column": """sep=|
        period|class|sales|unit|customers
        01JAN2020|Residential|1200500|kWh|1500
        01JAN2020|Commercial|2.5|GWh|40
        01FEB2020|Residential|1100|MWh|1510
        01FEB2020|Commercial|2400|MWh|41""",
    "camel case": """Year,Month,ResidentialSalesMWh,ResidentialCustomers,Commercial kWh (x1000),CommercialCustomers
        2020,01 - Jan,1200.5,1500,2500,40
        2020,02 - Feb,1100,1510,2400,41""",
    "lined up with spaces": """month    class        sales_mwh  customers
        2020M01  Residential     1200.5       1500
        2020M01  Commercial        2500         40
        2020M02  Residential       1100       1510
        2020M02  Commercial        2400         41""",
}


@pytest.mark.parametrize("layout", SALES_LAYOUTS)
def test_sales_layouts(read, layout):
    frame, findings = read(SALES_LAYOUTS[layout].replace("\n        ", "\n"))
    assert rows(frame) == SALES
    assert [finding for finding in findings.values() if finding.severity == "warning"] == []


def test_rows_left_out_are_named(read):
    _, findings = read(SALES_LAYOUTS["title, footer and totals"].replace("\n        ", "\n"))
    assert "rows 8, 11, 12" in findings["rows_skipped"].evidence
    assert "`Total` in sales.csv, row 7" in findings["totals_skipped"].evidence


def test_a_class_that_is_the_sum_of_the_others_is_a_total_whatever_its_name(read):
    frame, findings = read("month,A MWh,B MWh,Acme MWh\n2020-01,1,2,3\n2020-02,4,6,10\n2020-03,5,2,7\n")
    assert set(frame["customer_class"]) == {"A", "B"}
    assert findings["totals_skipped"].severity == "warning"


def test_a_total_over_all_classes_is_left_out(read):
    frame, _ = read("layer,period,MWh,class\nev,2020,1,a\nev,2021,2,a\nTotal,2021,3,\n", "layer_energy")
    assert frame["energy_mwh"].tolist() == [1, 2]


def test_a_total_is_kept_where_it_has_no_parts(read):
    lines = [f"2020-0{month},{row},1" for month in "123" for row in ("a,N,1", "a,S,2", "a,,3", "b,Total,9")]
    frame, _ = read("\n".join(["month,class,region,MWh,customers", *lines]))
    assert set(rows(frame, "customer_class", "region", "sales_mwh")) == {("a", "N", 1), ("a", "S", 2), ("b", "all", 9)}


@pytest.mark.parametrize("name", ["O'Brien; <b>=1+1", "../x", "NA", "Total Electric Homes", "007", "1.50", "#1"])
def test_names_stay_text(read, name):
    frame, findings = read(f"month,cycle,customer_class,sales_mwh,customers\n2020-01,01,{name},1,2\n2020-01,1,b,3,4\n")
    assert rows(frame, "cycle", "customer_class") == [("01", name), ("1", "b")]
    assert findings == {}


def test_duplicates_pass_through_with_their_rows(read):
    frame, _ = read(HEADER + "2020-01,a,1,2\n2020-01,A ,3,2\n")
    assert rows(frame, "customer_class", "sales_mwh", "row") == [("a", 1, 2), ("a", 3, 3)]


def test_blank_optional_text_and_spellings_of_service(read):
    frame, _ = read(HEADER[:-1] + ",region,service\n2020-01,a,1,2,,\n2020-01,a,1,2,North,Direct Access\n")
    assert rows(frame, "region", "service") == [("North", "direct_access"), ("all", "bundled")]


def test_sheets_by_year_with_notes_beside_them(read):
    header = ["Month", "Class", "Sales (MWh)", "Customers"]
    frame, findings = read(
        {
            "Read me": [["Prepared by the billing office"]],
            "2019": [header, ["Dec", "Residential", 5, 6]],
            "2020": [
                [],
                header,
                [datetime.date(2020, 1, 31), "residential", 7, 8],
                [43862, "Residential", "1,009.5", 9],
            ],
            "Summary": [["Month", "Sales (MWh)"], ["2019-12", 5]],
        }
    )
    assert rows(frame, "month", "sales_mwh", "source", "row") == [
        ("2019-12", 5, 'sales.xlsx, sheet "2019"', 2),
        ("2020-01", 7, 'sales.xlsx, sheet "2020"', 3),
        ("2020-02", 1009.5, 'sales.xlsx, sheet "2020"', 4),
    ]
    assert "Summary" in findings["sheet_skipped"].evidence


def test_sheets_by_year_with_months_across(read):
    header = ["Class", "Jan", "Feb", "Total"]
    frame, findings = read(
        {
            "2019": [["Billed sales 2019 (kWh)"], [], header, ["Homes", 1000, 2000, 3000], ["Shops", 500, None, 500]],
            "Sales 2020": [["Billed sales 2020 (kWh)"], [], header, ["Homes", 4000, 5000, 9000]],
        }
    )
    assert rows(frame, "month", "customer_class", "sales_mwh") == [
        ("2019-01", "Homes", 1),
        ("2019-01", "Shops", 0.5),
        ("2019-02", "Homes", 2),
        ("2020-01", "Homes", 4),
        ("2020-02", "Homes", 5),
    ]
    assert "name_assumed" in findings


@pytest.mark.parametrize(("sheet", "months"), [("2020", ["Nov", "Dec", "Jan"]), ("FY 2020", ["Jan", "Feb", "Mar"])])
def test_months_across_a_fiscal_year_are_not_guessed(read, sheet, months):
    with pytest.raises(InputError, match=r"fiscal|no column for `month`"):
        read({sheet: [["Class", *months], ["Homes", 100, 200, 300]]})


def test_a_bill_period_is_the_month(read):
    frame, _ = read("Bill Period,Revenue Class,Billed kWh\n2020-01,Homes,2000\n")
    assert rows(frame, "month", "sales_mwh") == [("2020-01", 2)]


def test_a_sheet_per_measure(read):
    header = ["Month", "Residential", "Commercial"]
    frame, _ = read(
        {
            "Customers": [header, ["2020-01", 1500, 40], ["2020-02", 1510, 41]],
            "Sales MWh": [header, ["2020-01", 1200.5, 2500], ["2020-02", 1100, 2400]],
        }
    )
    assert rows(frame) == SALES


def test_a_sheet_per_class_and_choosing_sheets(read):
    header = ["Month", "MWh", "Customers"]
    book = {
        "Residential": [header, ["2020-01", 1200.5, 1500], ["2020-02", 1100, 1510]],
        "Commercial": [header, ["2020-01", 2500, 40], ["2020-02", 2400, 41]],
        "Total": [header, ["2020-01", 3700.5, 1540], ["2020-02", 3500, 1551]],
    }
    assert rows(read(book)[0]) == SALES
    assert rows(read(book, sheet="commercial")[0]) == [SALES[0], SALES[2]]
    with pytest.raises(InputError, match=r"no sheet `Comercial`.*Did you mean `Commercial`"):
        read(book, sheet="Comercial")


def test_merged_labels_apply_to_each_of_their_rows(read, tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["territory", *HEADER.strip().split(",")],
        ["East", "2020-01", "a", 1, 2],
        [None, "2020-02", "a", 3, 4],
    ]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "sales.xlsx")
    assert read(None, file="sales.xlsx")[0]["territory"].tolist() == ["East", "East"]


def test_settings_map_columns_units_and_names(read):
    frame, _ = read(
        "Per,Tariff grp,Billed usg,N,Co\n2020-01,R1,1500,-1,x\n2020-01,R1,9,9,y\n",
        columns={"month": "per", "customer_class": "Tariff grp", "sales_mwh": "Billed usg", "customers": "N"},
        units={"sales_mwh": "kWh"},
        rename={"r1": "residential"},
        constants={"region": "north"},
        select={"co": "X"},
        missing=-1,
    )
    assert rows(frame, "customer_class", "sales_mwh", "region") == [("residential", 1.5, "north")]
    assert frame["customers"].isna().all()


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("$1,234.50", 1234.5),
        ("(1,234.5)", -1234.5),
        ("($12)", -12),
        ("-$12", -12),
        ("12.5-", -12.5),
        ("−7", -7),
        ("1 234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1.234.567", 1234567),
        ("1.517E+03", 1517),
        ("1,234", 1234),
        ("1.234", 1.234),
        ("0,125", 0.125),
    ],
)
def test_numbers(read, cell, value):
    assert read(f'{HEADER[:-1]},Sales ($)\n2020-01,a,1,2,"{cell}"\n')[0]["revenue_usd"].tolist() == [value]


def test_units_of_revenue_and_units_in_cells(read):
    frame, _ = read("month,class,sales_mwh,Customers (000s),Revenue ($000)\n2020-01,a,1500 kWh,1.5,12\n")
    assert rows(frame, "sales_mwh", "customers", "revenue_usd") == [(1.5, 1500, 12000)]


def test_sales_with_no_unit_get_a_warning(read):
    frame, findings = read("month,class,sales,customers\n2020-01,a,5,1\n")
    assert (frame["sales_mwh"][0], findings["unit_assumed"].severity) == (5, "warning")


@pytest.mark.parametrize(
    ("cells", "options", "months"),
    [
        (["01/02/2020", "01/03/2020"], {}, ["2020-02", "2020-03"]),
        (["02/01/2020", "03/01/2020"], {}, ["2020-02", "2020-03"]),
        (["05/02/2020", "15/03/2020"], {}, ["2020-02", "2020-03"]),
        (["05/02/2020", "06/03/2020"], {"date_order": "dmy"}, ["2020-02", "2020-03"]),
        (["20-02-01", "20-03-01"], {}, ["2020-02", "2020-03"]),
        (["Dec-99", "Jan-00"], {}, ["1999-12", "2000-01"]),
        (["12/19", "1/20"], {}, ["2019-12", "2020-01"]),
        (["2020.09", "2020.10"], {}, ["2020-09", "2020-10"]),
        (["2020-01-31 00:00:00", "29-Feb-2020"], {}, ["2020-01", "2020-02"]),
    ],
)
def test_the_order_of_day_and_month_is_settled_by_the_column(read, cells, options, months):
    frame, _ = read(HEADER + "".join(f"{cell},a,1,2\n" for cell in cells), **options)
    assert frame["month"].dt.strftime("%Y-%m").tolist() == months


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER, "row 1: there is a header and no rows"),
        ("", "no `sales` data"),
        ("2020-01,a,1,2\n", "no header was found"),
        ("month,class,sails_mwh,customers\n2020-01,a,1,2\n", "no column for `sales_mwh`"),
        (HEADER + "2020-01,a,1,2\n2020-13,a,1,2\n", "row 3, column `month`: `2020-13` is not a month"),
        (HEADER + "2020-01,a,1,2\nFbe 2020,a,1,2\n", "row 3, column `month`: `Fbe 2020`"),
        (HEADER + "2020-01,a,1,2\n2020-02,a,5,3\n,a,1,2\n", "row 4, column `month`: the empty cell"),
        (HEADER + "2020,a,1,2\n", "a year or a quarter"),
        (HEADER + "2020-01,a,1,2\n2020-02,a,1,2\n2020-03,,1,2\n", "row 4, column `customer_class`"),
        (HEADER + "2020-01,a,12x,2\n", "row 2, column `sales_mwh`: `12x` is not a number"),
        (HEADER + "2020-01,a,1,2\n2020-02,a,1,234,2\n", "row 3: there are more cells than headers"),
        (HEADER + '2020-01,"a,1,2\n2020-02,a,1,2\n', "quotation mark"),
        (HEADER + '2020-01,"a,1,2\n2020-02,a",1,2\n', "runs over several rows"),
        (HEADER + "05/02/2020,a,1,2\n06/03/2020,a,1,2\n", "inputs.sales.date_order"),
        (HEADER + "31/01/2020,a,1,2\n02/29/2020,a,1,2\n", "rows 2 and 3.*day first"),
        (HEADER + '2020-01,a,1.5,2\n2020-02,a,"1,5",2\n', "rows 2 and 3.*decimal comma"),
        (HEADER.replace(",", ";") + "2020-01;a;1.234;2\n", "inputs.sales.decimal"),
        ("month,class,Sales (therms),customers\n2020-01,a,1,2\n", "`therms` is not a unit"),
        ("month,class,Sales (MkWh),customers\n2020-01,a,1,2\n", "is not a unit"),
        ("month,class,sales_mwh (kWh),customers\n2020-01,a,1,2\n", "is not a unit"),
        ("month,class,Sales kWh,Usage MWh\n2020-01,a,1,2\n", "could each be `sales_mwh`"),
        ("Year,Class,Nov,Dec,Jan\n2020,a,1,2,3\n", "may be fiscal"),
        ("month,Bucket,MWh\n2020-01,a,1\n2020-01,b,2\n", "inputs.sales.columns.customer_class"),
        ("state," + HEADER + "CT,2020-01,a,1,2\nMA,2020-01,a,1,2\n", "select.state.*--select.*CT, MA"),
        ((HEADER + "2020-01,Жильё,1,2\n").encode("cp1251"), "row 2.*inputs.sales.encoding"),
        (b"PK\x03\x04 cut short", "not a workbook that can be opened"),
        (b"PAR1 cut short", "Parquet file cannot be read"),
        ("<html><table>", "web page"),
    ],
)
def test_refusals_name_the_place_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=f"^sales.csv.*{message}"):
        read(content)


def test_options_settle_what_the_file_cannot(read):
    content = (HEADER.replace(",", ";") + "2020-01;Жильё;1.234;2\n").encode("cp1251")
    assert rows(read(content, encoding="cp1251", decimal=",")[0]) == [("2020-01", "Жильё", 1234, 2)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": {"sales": "x"}}, "Did you mean `sales_mwh`"),
        ({"units": {"sales_mwh": "therms"}}, "kWh, MWh, GWh"),
        ({"rename": {"b": "c"}}, "there is no `b`"),
        ({"select": {"customer_class": "b"}}, "Choose from: a"),
        ({"select": {"zone": "b"}}, "no `zone` to select"),
    ],
)
def test_options_that_match_nothing_are_refused(read, options, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + "2020-01,a,1,2\n", **options)


def test_weather_with_a_column_per_station_in_celsius(read):
    frame, _ = read(
        "Year,Month,Day,High Point max (°C),High Point min (°C),tmax_f_LAX,tmin_f_LAX\n2020,1,2,10,-40,60,M\n",
        "weather",
    )
    assert rows(frame.fillna(0), "date", "station", "tmax_f", "tmin_f") == [
        ("2020-01-02", "High Point", 50, -40),
        ("2020-01-02", "LAX", 60, 0),
    ]


def test_missing_temperatures_stay_missing(read):
    frame, findings = read(
        "date,high,low,rain (mm)\n2020-01-01,,-9999,T\n2020-01-02,N/A,30,25.4\n", "weather", "BDL.csv"
    )
    assert frame["tmax_f"].isna().all()
    assert frame["tmin_f"].isna().tolist() == [True, False]
    assert rows(frame, "station", "precip_in") == [("BDL", 0), ("BDL", 1)]
    assert "`-9999`" in findings["missing_marks"].evidence


def test_two_digit_years_of_a_long_record(read):
    frame, _ = read(
        "month,hdd,cdd\n" + "".join(f"Jan-{year % 100:02},1,2\n" for year in range(1950, 2025)), "degree_days"
    )
    assert frame["month"].dt.year.tolist() == list(range(1950, 2025))


def test_degree_days_as_grids_of_years_by_months(read):
    frame, _ = read(
        {
            "HDD (°C)": [["Year", "Jan", "Feb", "Annual"], [2020, 500, 400, 900]],
            "CDD": [["Month", 2020, 2021], ["Jan", 1, None], ["Feb", 2, None]],
        },
        "degree_days",
    )
    assert rows(frame, "month", "hdd", "cdd") == [("2020-01", 900, 1), ("2020-02", 720, 2)]


@pytest.mark.parametrize(
    "content",
    [
        "month,cycle,read date\n2020-01,01,1/6/2020\n2020-01,02,1/20/2020\n2020-02,01,2/4/2020\n2020-02,02,2/19/2020",
        "Month,Cycle 01,Cycle 02\nJan 2020,1/6/2020,1/20/2020\nFeb 2020,2/4/2020,2/19/2020",
        "Cycle,Jan-20,Feb-20\n01,1/6/2020,2/4/2020\n02,1/20/2020,2/19/2020",
    ],
)
def test_read_schedules(read, content):
    assert rows(read(content, "billing_cycles")[0], "month", "cycle", "read_date") == [
        ("2020-01", "01", "2020-01-06"),
        ("2020-01", "02", "2020-01-20"),
        ("2020-02", "01", "2020-02-04"),
        ("2020-02", "02", "2020-02-19"),
    ]


@pytest.mark.parametrize(
    "content",
    [
        "series,period,value\njobs,2020Q3,1\njobs,2020Q4,2",
        "Quarter,jobs (thousands)\nQ3 2020,1\nQ4 2020,2\nQ1 2021,NA",
        "Year,Qtr,jobs\n2020,3,1\n2020,4,2",
        ",jobs\n2020-09-30,1\n2020-12-31,2",
        "date,jobs\n01/07/2020,1\n01/10/2020,2",
        "Indicator,2020:Q3,2020:Q4\njobs,1,2",
        ",3Q20,4Q20\njobs,1,2",
    ],
)
def test_quarterly_drivers(read, content):
    assert rows(read(content, "drivers")[0], "series", "period_start", "period_months", "value") == [
        ("jobs", "2020-07-01", 3, 1),
        ("jobs", "2020-10-01", 3, 2),
    ]


def test_each_driver_has_its_own_frequency(read):
    frame, _ = read("date,cpi,units\n2019-12-31,1,10\n2020-01-31,2,\n2020-12-31,3,11\n", "drivers")
    assert rows(frame, "series", "period_start", "period_months")[2:] == [
        ("cpi", "2020-12-01", 1),
        ("units", "2019-01-01", 12),
        ("units", "2020-01-01", 12),
    ]
    with pytest.raises(InputError, match="several dates in a month"):
        read("date,rate\n2020-01-01,1\n2020-01-08,2\n", "drivers")


def test_quarters_written_like_months_are_refused(read):
    with pytest.raises(InputError, match="counts only to 4"):
        read("period,jobs\n" + "".join(f"{year}:{n},1\n" for year in (2020, 2021) for n in "1234"), "drivers")


def test_dates_that_a_spreadsheet_half_converted_are_refused(read):
    days = [datetime.date(2020, 11, 1), datetime.date(2020, 12, 1), datetime.date(2020, 1, 2), "13/01/2020"]
    with pytest.raises(InputError, match=r"row 5.*swapped"):
        read({"Sheet1": [["Day", "High", "Low"], *([day, 50, 40] for day in days)]}, "weather")


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("month,A MWh,B MWh,C\n2020-01,1,2,4\n", "columns_ignored"),
        ("teritory," + HEADER + "x,2020-01,a,1,2\n", "columns_ignored"),
        ("Amounts in thousands\nmonth,class,kWh,customers\n2020-01,a,1,2\n", "unit_assumed"),
    ],
)
def test_what_may_have_been_misread_is_a_warning(read, tmp_path, content, code):
    read(content)
    findings = read_input("sales", tmp_path, [tmp_path / "sales.csv"], InputOptions(), "UTC").findings
    assert (code, "warning") in {(finding.code, finding.severity) for finding in findings}


def test_facilities(read):
    frame, _ = read(
        "Name,Class,Type,Capacity (MW),Capacity factor,In service,Retired\nMill,industrial,CHP,5,80%,3/15/2015,\n",
        "facilities",
    )
    assert rows(frame, "technology", "capacity_kw", "capacity_factor", "online_date") == [
        ("thermal", 5000, 0.8, "2015-03-15")
    ]
    assert frame["retired_date"].isna().all()


def test_adoption_layers_and_accounts(read):
    adoption, _ = read("month,solar systems,solar kW,EV units\n2020-01,10,55,3\n", "adoption")
    assert rows(adoption.fillna(0), "technology", "units", "capacity_mw") == [("EV", 3, 0), ("solar", 10, 0.055)]
    layers, _ = read("Year,Efficiency (GWh),Port (MWh)\n2030,(1.5),20\n", "layer_energy")
    assert rows(layers, "layer", "period_months", "energy_mwh") == [("Efficiency", 12, -1500), ("Port", 12, 20)]
    books, _ = read("Period,Total kWh\n2020-01,5000\n", "accounting")
    assert rows(books, "month", "sales_mwh") == [("2020-01", 5)]


def test_a_leap_year_shape_numbered_from_zero(read):
    frame, findings = read("hour,ev\n" + "".join(f"{hour},{hour // 24}\n" for hour in range(8784)), "shapes")
    assert frame["hour_of_year"].tolist() == list(range(1, 8761))
    assert frame["value"].unique().tolist() == [day for day in range(366) if day != 59]
    assert "shape_renumbered" in findings


def test_parquet_types(read, tmp_path):
    pd.DataFrame(
        {
            "month": pd.period_range("2020-01", periods=2, freq="M"),
            "customer_class": pd.Categorical(["a", "a"]),
            "sales_mwh": np.array([1.1, 2.2], dtype="float32"),
            "customers": pd.array([3, None], dtype="Int64"),
        }
    ).to_parquet(tmp_path / "sales.parquet")
    assert rows(read(None, file="sales.parquet")[0].fillna(0)) == [("2020-01", "a", 1.1, 3), ("2020-02", "a", 2.2, 0)]


@pytest.mark.parametrize(
    ("limit", "message"), [("MAX_FILE_BYTES", "MB"), ("MAX_ROWS", "rows"), ("MAX_COLUMNS", "columns")]
)
def test_limits_on_text(read, monkeypatch, limit, message):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match=f"over the limit of .*{message}"):
        read(HEADER + "2020-01,a,1,2\n" * 5)


def test_limits_on_workbooks(read, tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "month", "stray"
    book.save(tmp_path / "sales.xlsx")
    with pytest.raises(InputError, match="row 1,048,576 and column 16,384"):
        read(None, file="sales.xlsx")
    with zipfile.ZipFile(tmp_path / "sales.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", " " * 3_000_000)
    monkeypatch.setattr(limits, "MAX_EXPANDED_BYTES", 2_000_000)
    with pytest.raises(InputError, match="expands to 3 MB"):
        read(None, file="sales.xlsx")

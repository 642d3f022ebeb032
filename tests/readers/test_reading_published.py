"""Publishers' layouts: real files against the tidy cases made from the same sources, and small synthetic ones."""

import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from loadbook.common.errors import InputError
from loadbook.readers.catalog import find_inputs, selectable, unused_files
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input


@pytest.fixture
def native(shared_data):
    def read(name, *patterns, **options):
        paths = [path for pattern in patterns for path in sorted((shared_data / "native").glob(pattern))]
        return read_input(name, shared_data, paths, InputOptions(**options), "Asia/Tokyo").tables[name]

    return read


@pytest.fixture
def dropped_in(tmp_path):
    """Writes a download under its publisher's name, and reads it as whichever input it is recognised to be."""

    def read(file, content, **options):
        path = tmp_path / "inputs" / file
        path.parent.mkdir(exist_ok=True)
        if isinstance(content, str):
            path.write_text(content)
        else:
            book = openpyxl.Workbook()
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        ((name, paths),) = find_inputs(tmp_path, {}).items()
        return read_input(name, tmp_path, paths, InputOptions(**options), "UTC").tables[name]

    return read


def beside(frame, path, keys):
    tidy = pd.read_csv(path)
    for key in {"month", "date", "hour_start"} & set(tidy):
        tidy[key] = pd.to_datetime(tidy[key], utc=key == "hour_start")
    return frame.merge(tidy, on=keys, suffixes=("", "_tidy"), validate="one_to_one")


def test_every_real_file_is_recognised(shared_data, tmp_path):
    (tmp_path / "inputs").symlink_to(shared_data / "native")
    found = find_inputs(tmp_path, {})
    counts = {name: len(paths) for name, paths in found.items()}
    assert counts == {"sales": 3, "weather": 1, "degree_days": 2, "drivers": 7, "hourly_load": 6}
    assert unused_files(tmp_path, found) == []
    assert selectable(tmp_path, found["degree_days"] + found["weather"]) == {"state", "station"}


def test_eia_states_become_territories(native, shared_data):
    frame = native("sales", "sales_revenue*", "HS861M*", select={"state": ["Connecticut", "ma", "ME"]})
    both = beside(frame, shared_data / "new-england/sales.csv", ["territory", "month", "customer_class"])
    assert len(both) == 3 * 3 * 144
    for column in ("sales_mwh", "customers", "revenue_usd"):
        np.testing.assert_allclose(both[column], both[f"{column}_tidy"], atol=0.51)


def test_eia_utility(native, shared_data):
    frame = native("sales", "f826*", select={"utility": "los angeles department of water & power"})
    both = beside(frame, shared_data / "ladwp/sales.csv", ["month", "customer_class"])
    assert len(both) == 36
    np.testing.assert_allclose(both["sales_mwh"], both["sales_mwh_tidy"], atol=0.051)
    with pytest.raises(InputError, match=r"select\.utility.*--select utility=.*11208 \(Los Angeles"):
        native("sales", "f826*", select={"state": "CA"})
    with pytest.raises(InputError, match=r"select\.state.*CA, .*OR"):
        native("sales", "f826*", select={"utility": 14354})


def test_ghcn_daily(native, shared_data):
    both = beside(native("weather", "*.dly"), shared_data / "ladwp/weather.csv", ["date"]).dropna()
    assert len(both) > 16_000
    for column, tolerance in (("tmax_f", 0.51), ("tmin_f", 0.51), ("precip_in", 0.006)):
        np.testing.assert_allclose(both[column], both[f"{column}_tidy"], atol=tolerance)


def test_climdiv_degree_days(native, shared_data):
    frame = native("degree_days", "climdiv-?ddcst*", select={"state": ["AL", "NH", "WY"]})
    both = beside(frame, shared_data / "panel/degree_days.csv", ["territory", "month"])
    assert len(both) == 3 * 540
    assert both[["hdd", "cdd"]].values.tolist() == both[["hdd_tidy", "cdd_tidy"]].values.tolist()
    assert frame["month"].max() == pd.Timestamp("2025-08-01")


def test_economic_and_climate_drivers(native):
    frame = native("drivers", "CA*", "CPI*", "SQGDP*", "climdiv-p*", select={"state": "AL"})
    values = frame.set_index(["series", "period_start", "period_months"])["value"].sort_index()
    as_printed = {
        ("CAPOP", "1901-01", 12): 1550,
        ("CARGSP", "2024-01", 12): 3365083.3,
        ("CUUR0000SA0", "2024-11", 1): 315.493,
        ("precipitation", "1897-03", 1): 10.66,
        ("pdsi", "1895-02", 1): -0.59,
    }
    assert {key: values[key[0], pd.Timestamp(key[1]), key[2]] for key in as_printed} == as_printed
    gdp = native("drivers", "SQGDP*", select={"state": "CT", "series": "real_gdp"})
    assert gdp[["period_months", "value"]].values[:2].tolist() == [[3, 236627.0], [3, 238189.5]]


def test_bls_states(native, shared_data):
    frame = native("drivers", "ststdsa*", select={"state": "Connecticut", "series": "employment"})
    tidy = pd.read_csv(shared_data / "connecticut/drivers.csv").query("series == 'employment'")
    read = frame.set_index(frame["period_start"].dt.strftime("%Y-%m"))["value"]
    assert read[tidy["period"]].tolist() == tidy["value"].tolist()


def test_iso_new_england(native, shared_data):
    both = beside(native("hourly_load", "*smd*"), shared_data / "connecticut/hourly_load.csv", ["hour_start"])
    assert len(both) == 2 * 8760
    np.testing.assert_allclose(both["load_mw"], both["load_mw_tidy"], atol=0.051)
    np.testing.assert_allclose(both["temperature_f"], both["temperature_f_tidy"])


def test_eia_930(native, shared_data):
    both = beside(native("hourly_load", "eia930*"), shared_data / "ladwp/hourly_load.csv", ["hour_start"])
    assert (both["load_mw"] == both["load_mw_tidy"]).mean() > 0.95
    assert both["load_mw"].isna().sum() == 116


@pytest.mark.parametrize(
    ("pattern", "zone", "first", "hours", "load_mw"),
    [
        ("Native_Load*", [], "2023-01-01 00:00-06:00", 8760, 35609.173887),
        ("*march*", "sce", "2025-03-01 00:00-08:00", 743, 9224.493665),
        ("*november*", [], "2024-11-01 00:00-07:00", 721, 22523.590218),
    ],
)
def test_ercot_and_caiso_give_every_hour_once(native, pattern, zone, first, hours, load_mw):
    frame = native("hourly_load", pattern, select={"zone": zone})
    assert frame["hour_start"].tolist() == pd.date_range(first, periods=hours, freq="h").tolist()
    assert frame["load_mw"][0] == pytest.approx(load_mw)


@pytest.mark.parametrize(
    ("high", "low", "rain"), [("77", "41", "1.00"), ("25.0", "5.5", "25.4"), ("  250", "   55", "  254")]
)
def test_climate_data_online_in_each_unit_system(dropped_in, high, low, rain):
    frame = dropped_in(
        "3812345.csv",
        '"STATION","NAME","DATE","PRCP","TAVG","TMAX","TMAX_ATTRIBUTES","TMIN"\n'
        f'"USW00000001","SOME AIRPORT, CT US","2020-07-01","{rain}",,"{high}",",,W,2400","{low}"\n'
        f'"USW00000001","SOME AIRPORT, CT US","2020-07-02",,,"{high}",",X,W,2400","{low}"\n'
        f'"USC00000002","ELSEWHERE, CT US","2020-07-01",,,"{high}",",,7","{low}"\n',
        select={"station": "some airport, ct us"},
    )
    assert frame["station"].tolist() == ["USW00000001"] * 2
    np.testing.assert_allclose(frame[["tmax_f", "tmin_f", "precip_in"]], [[77, 41.5, 1], [np.nan, 41.5, np.nan]], 0.02)


def test_ghcn_flags_and_a_cut_line(dropped_in):
    values = "  100  W" + "  900 XW" + "-9999   " * 29
    lines = f"USW00000001202002TMAX{values}\nUSW00000001202002TMIN{'  -50  W' * 2}{'-9999   ' * 29}\n"
    np.testing.assert_array_equal(dropped_in("a.dly", lines)[["tmax_f", "tmin_f"]], [[50, 23], [np.nan, 23]])
    with pytest.raises(InputError, match=r"row 2.*not a whole line"):
        dropped_in("a.dly", lines[:-100])


def test_data_buffet_mnemonics_across(dropped_in):
    frame = dropped_in(
        "Basket_2024-05-01.xlsx",
        {
            "Sheet1": [
                ["Mnemonic:", "FET_B.CT", "FET_S3.CT", "FGDP$.IUSA"],
                ["Description:", "Baseline: Employment, (Ths., SA)", "S3: Employment, (Ths., SA)", "GDP"],
                ["Source:", "BLS; Moody's Analytics", "BLS; Moody's Analytics", "BEA"],
                ["Native Frequency:", "QUARTERLY", "QUARTERLY", "QUARTERLY"],
                ["Last Updated:", datetime.date(2024, 5, 1), datetime.date(2024, 5, 1), None],
                [datetime.date(2024, 3, 31), 1700.5, 1700.5, "ND"],
                [datetime.date(2024, 6, 30), 1710, 1650, 22000],
            ]
        },
    )
    frame["period_start"] = frame["period_start"].dt.strftime("%Y-%m")
    assert frame[["series", "scenario", "period_start", "period_months", "value"]].values.tolist() == [
        ["FET.CT", "", "2024-01", 3, 1700.5],
        ["FET.CT", "", "2024-04", 3, 1710],
        ["FET.CT", "S3", "2024-01", 3, 1700.5],
        ["FET.CT", "S3", "2024-04", 3, 1650],
        ["FGDP$.IUSA", "", "2024-04", 3, 22000],
    ]


def test_data_buffet_mnemonics_down(dropped_in):
    frame = dropped_in(
        "basket.csv",
        "Mnemonic,Description,12/31/2023,12/31/2024\nFPOP_S1.CT,Population,3600,3610\n",
        rename={"FPOP.CT": "population", "S1": "high"},
    )
    assert frame[["series", "scenario", "period_months"]].values.tolist() == [["population", "high", 12]] * 2


def test_fred_series_named_for_states_go_to_their_territories(dropped_in):
    content = "observation_date,CTPOP,MAPOP,CPIAUCSL\n"
    content += "2020-01-01,3,7,250\n2020-02-01,,,.\n2020-03-01,,,251\n2021-01-01,4,8,260\n"
    frame = dropped_in(
        "fredgraph.csv", content, select={"state": ["CT", "MA"]}, rename={"CTPOP": "pop", "MAPOP": "pop"}
    )
    assert frame.groupby(["territory", "series", "period_months"])["value"].sum().to_dict() == {
        ("", "CPIAUCSL", 1): 761,
        ("CT", "pop", 12): 7,
        ("MA", "pop", 12): 15,
    }


def test_a_download_with_no_rows_is_refused(dropped_in):
    with pytest.raises(InputError, match="header and no rows"):
        dropped_in("CTPOP.csv", "observation_date,CTPOP\n")


def test_bls_list_of_periods(dropped_in):
    frame = dropped_in(
        "file.csv", "Series ID,Year,Period,Label,Value\nSMS09,2024,M12,2024 Dec,17.5(P)\nSMS09,2024,M13,2024,17\n"
    )
    assert frame[["series", "period_start", "value"]].values.tolist() == [["SMS09", pd.Timestamp("2024-12-01"), 17.5]]


def test_eia_by_utility_in_three_tiers(dropped_in):
    keys = ["Year", "Month", "Utility Number", "Utility Name", "State", "Ownership", "Data Status"]
    rows = [
        ["Utility Characteristics", *[None] * 6, "RESIDENTIAL", None, None, "TRANSPORTATION", None, None],
        [*[None] * 7, *["Revenue", "Sales", "Customers"] * 2],
        [*keys, *["Thousand Dollars", "Megawatthours", "Count"] * 2],
        [2023, 1, 11, "One", "CT", "Municipal", "Final", 2.5, 20, 30, 0, 0, 0],
        [2023, 1, 22, "Two", "CT", "Municipal", "Final", 4, 50, 60, ".", ".", "."],
    ]
    frame = dropped_in("sales_ult_cust_2023.xlsx", {"States": rows}, select={"utility": ["One", 22]})
    assert frame[["territory", "customer_class", "sales_mwh", "revenue_usd"]].values.tolist() == [
        ["One", "residential", 20, 2500],
        ["22", "residential", 50, 4000],
    ]


def test_iso_new_england_workbook_has_a_sheet_per_zone(dropped_in):
    def zone(load_mw):
        return [["Date", "Hr_End", "DA_Demand", "RT_Demand"], [datetime.date(2023, 7, 1), "01", 1, load_mw]]

    book = {"Notes": [["Explanation"]], "ISO NE CA": zone(900), "ME": zone(100), "CT": zone(300)}
    assert dropped_in("2023_smd_hourly.xlsx", book)["load_mw"].tolist() == [900]
    assert dropped_in("2023_smd_hourly.xlsx", book, select={"zone": "ct"})["load_mw"].tolist() == [300]


def test_eia_930_balance_file(dropped_in):
    frame = dropped_in(
        "EIA930_BALANCE_2023_Jul_Dec.csv",
        "Balancing Authority,Data Date,UTC Time at End of Hour,Demand Forecast (MW),Demand (MW)\n"
        'LDWP,07/01/2023,07/01/2023 8:00:00 AM,1,"2,500"\nLDWP,07/13/2023,07/13/2023 8:00:00 AM,1,"2,600"\n'
        "AZPS,07/01/2023,07/01/2023 8:00:00 AM,1,4\n",
        select={"zone": "LDWP"},
    )
    assert (frame["hour_start"][0], frame["load_mw"][0]) == (pd.Timestamp("2023-07-01 07:00Z"), 2500)


def test_eia_930_adjusted_demand_comes_before_the_raw(dropped_in):
    frame = dropped_in(
        "EIA930_BALANCE_2023_Jul_Dec.csv",
        "Balancing Authority,UTC Time at End of Hour,Demand (MW),Demand (MW) (Imputed),Demand (MW) (Adjusted)\n"
        "LDWP,07/13/2023 8:00:00 AM,810948,2500,2500\nLDWP,07/13/2023 9:00:00 AM,2400,,\n",
    )
    assert frame["load_mw"].tolist() == [2500, 2400]


def test_bls_states_under_four_tiers(dropped_in):
    rows = [
        ["States and selected areas:  Employment status of the civilian noninstitutional population,"],
        [
            "FIPS Code",
            "State and area",
            "Period",
            None,
            "Civilian non-institutional population",
            "Civilian labor force",
        ],
        [*[None] * 5, "Total", "Percent of population", "Employment", None, "Unemployment"],
        [None, None, "Year", "Month", None, None, None, "Total", "Percent of population", "Total", "Rate"],
        ["09", "Connecticut", "2025", "09", 300, 200, 66.7, 190, 63.3, 10, 5],
        ["09", "Connecticut", "2025", "10", *["–"] * 7],
        ["23", "Maine", "2025", "09", 100, 60, 60, 57, 57, 3, 5],
        ["Dash (–) indicates that data are not available."],
    ]
    frame = dropped_in("ststdsadata.xlsx", {"ststdsadata": rows}, select={"state": "CT"})
    assert frame.set_index("series")["value"].to_dict() == {
        "civilian_population": 300,
        "labor_force": 200,
        "employment": 190,
        "unemployment": 10,
        "unemployment_rate": 5,
    }


@pytest.mark.parametrize("mark", [" 1/", " 1", " 2,3/", " 2 3", "¹", " *", " [4]"])
def test_bea_footnote_marks_stay_out_of_names(dropped_in, mark):
    content = f'GeoFIPS,GeoName,Description,2020,2021\n02000,Alaska *,"Population (persons){mark}",7,8\n'
    assert dropped_in("SAINC1.csv", content, select={"state": "AK"})["series"].tolist() == ["population"] * 2


def test_eia_totals_and_adjustments_are_not_utilities(dropped_in):
    lines = ["UTILITY_ID,UTILNAME,STATE_CODE,YEAR,MONTH,RES_REV (Thousand $),RES_SALES (MWh),RES_CONS"]
    lines += [f"{number},Name {number},CT,2010,1,1,2,3" for number in (0, 88888, 99999, 11, 22)]
    with pytest.raises(InputError, match=r"2 utilities.*Choose from: 11 \(Name 11\), 22 \(Name 22\)\.$"):
        dropped_in("f8262010.csv", "\n".join(lines))


def test_eia_browser(dropped_in):
    names = ["New England : residential", "Maine", "Maine : all sectors", "Maine : residential", "Maine : other"]
    values = ["9,9", ",", "5,7", "2,3", "--,--"]
    lines = ["Retail sales of electricity", "Source: U.S. EIA", "description,units,source key,Jan 2019,Feb 2019"]
    lines += [f"{n},million kilowatthours,ELEC.SALES.ME-RES.M,{v}" for n, v in zip(names, values, strict=True)]
    lines += ["Vermont : residential,million kilowatthours,ELEC.SALES.VT-RES.M,1,1"]
    with pytest.raises(InputError, match=r"select\.state.*Choose from: ME, VT\."):
        dropped_in("Retail_sales.csv", "\n".join(lines))
    frame = dropped_in("Retail_sales.csv", "\n".join(lines), select={"state": "Maine"})
    assert frame[["customer_class", "sales_mwh"]].values.tolist() == [["residential", 2000], ["residential", 3000]]


def test_a_state_that_noaa_lacks(dropped_in):
    with pytest.raises(InputError, match=r"no state `HI`.*Choose from: AL\. Or give daily `weather`"):
        dropped_in("climdiv-hddcst", "0010252000" + "   100." * 12, select={"state": "HI"})


@pytest.mark.parametrize("header", ["Date", "date", "Observation Date"])
def test_fred_with_another_header(dropped_in, header):
    assert dropped_in("XXUR.csv", f"{header},XXUR\n2019-01-01,4.8\n2019-02-01,4.7\n")["value"].tolist() == [4.8, 4.7]


@pytest.mark.parametrize(
    ("file", "header", "times", "first"),
    [
        (
            "Native_Load.csv",
            "Hour Ending,COAST,EAST,ERCOT",
            [
                f"11/05/2023 {label},1,1"
                for label in ("01:00", "02:00", "02:00 DST", *(f"{h:02}:00" for h in range(3, 25)))
            ],
            "2023-11-05 00:00-05:00",
        ),
        (
            "ems_november.csv",
            "Date,HR,PGE,SCE,CAISO",
            [f"2024-11-03,{hour},1,1" for hour in (1, *range(1, 25))],
            "2024-11-03 00:00-07:00",
        ),
        (
            "ems_march.csv",
            "Date,HR,PGE,SCE,CAISO",
            [f"2025-03-09,{hour},1,1" for hour in (1, 2, *range(4, 25))],
            "2025-03-09 00:00-08:00",
        ),
        (
            "smd_hourly_CT.csv",
            "Date,Hour,DA_DEMD,DEMAND",
            [f"2015-07-01,{hour},1" for hour in range(1, 25)],
            "2015-07-01 00:00-04:00",
        ),
        (
            "eia930.csv",
            "date_time,cleaned demand (MW)",
            [f"2020-07-01 {hour:02}:00:00" for hour in range(1, 24)],
            "2020-07-01 00:00Z",
        ),
    ],
)
def test_each_grid_operators_clock(dropped_in, file, header, times, first):
    text = "\n".join([header, *(f"{time},{100 + row}" for row, time in enumerate(times))])
    frame = dropped_in(file, text, date_order="mdy")
    assert frame["hour_start"].tolist() == pd.date_range(first, periods=len(times), freq="h").tolist()
    assert frame["load_mw"].tolist() == list(range(100, 100 + len(times)))


def test_bls_months_across(dropped_in):
    months = pd.date_range("2024-01", periods=12, freq="MS")
    rows = [["Series Id:", "CUUR0000SA0"], [], ["Year", *months.strftime("%b"), "HALF1"], [2024, *range(301, 313), 9]]
    frame = dropped_in("cpi.xlsx", {"BLS Data Series": rows})
    assert frame.set_index("period_start")["value"].to_dict() == dict(zip(months, range(301, 313), strict=True))


def test_climdiv_leaves_out_the_months_to_come(dropped_in, tmp_path):
    def line(element, *values):
        return f"0060{element}2025" + "".join(f"{value:>7}" for value in values)

    assert dropped_in("climdiv", line("01", "7.50", *["-9.99"] * 11), select={"state": "CT"})["value"].tolist() == [7.5]
    (tmp_path / "inputs/climdiv").write_text(line("25", "900.", *["-9999."] * 11))
    frame = dropped_in("climdiv-cddcst", line("26", "3.", *["-9999."] * 11), select={"state": "CT"})
    assert frame[["hdd", "cdd"]].values.tolist() == [[900, 3]]

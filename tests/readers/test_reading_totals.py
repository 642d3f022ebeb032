"""Synthetic extracts with totals and other non-classes among their parts. What is read must be the parts alone."""

import numpy as np
import pandas as pd
import pytest

from loadbook.common.errors import InputError

MONTHS = pd.period_range("2021-01", periods=36, freq="M").astype(str)


def kwh(size, seed):
    random = np.random.default_rng(seed)
    season = 1 + random.uniform(0.03, 0.2) * np.cos(np.arange(36) * np.pi / 3)
    return np.round(size * season * random.normal(1, 0.02, 36))


R1, R2, G1, G2, LP, SL = (kwh(size, seed) for seed, size in enumerate([4e7, 8e6, 1.2e7, 2.3e7, 1.9e7, 3e5]))
RES, COM = R1 + R2, G1 + G2
ALL = RES + COM + LP
NEL = np.round(ALL * np.random.default_rng(9).normal(1.06, 0.04, 36))
CODES = [(f"T{number}", kwh(5e7 / 1.25**number, 20 + number)) for number in range(40)]
CREDIT = -kwh(2e6, 7)


def total(pairs):
    return sum(values for _, values in pairs)


def long(*series, header=("Class",)):
    rows = [(month, *labels, values[i]) for i, month in enumerate(MONTHS) for *labels, values in series]
    return pd.DataFrame(rows, columns=["Month", *header, "kWh"]).dropna()


def wide(*series):
    return pd.DataFrame({"Month": MONTHS} | {f"{name} kWh": values for name, values in series})


def across(*series):
    return pd.DataFrame([[name, "kWh", *values] for name, values in series], columns=["Class", "Unit", *MONTHS])


THREE = [("Residential", RES), ("Commercial", COM), ("Industrial", LP)]
RATES = [("R1", R1), ("R2", R2), ("G1", G1), ("G2", G2), ("LP", LP)]
EXTRACTS = {
    "named subtotals": (
        [*RATES[:2], ("Total Residential", RES), *RATES[2:4], ("Commercial total", COM), RATES[4], ("Total LP", LP)],
        RATES,
    ),
    "unhelpful names on three levels": (
        [*RATES[:2], ("100", RES), *RATES[2:4], ("200", COM), RATES[4], ("Business", COM + LP), ("Acme", ALL)],
        RATES,
    ),
    "subtotals first, and one of a single rate": (
        [("Co", ALL), ("Homes", RES), *RATES[:2], ("Shops", COM), *RATES[2:4], ("Mills", LP), RATES[4]],
        RATES,
    ),
    "a subtotal of a single rate, and no total": (
        [*RATES[:2], ("A", RES), RATES[4], ("B", LP)],
        [*RATES[:2], RATES[4]],
    ),
    "in alphabetical order": (sorted([*RATES, ("Homes", RES), ("Biz", COM), ("Everything", ALL)]), RATES),
    "C&I beside its parts": ([*THREE, ("C&I", COM + LP)], THREE),
    "overlapping subtotals": ([*THREE, ("Mass market", RES + COM), ("Business", COM + LP), ("Total", ALL)], THREE),
    "totals rounded to GWh": ([*RATES, ("Homes", RES.round(-6)), ("Acme", ALL.round(-6))], RATES),
    "system energy and its losses": ([*THREE, ("Total Retail", ALL), ("Line loss", NEL - ALL), ("Total", NEL)], THREE),
    "a second total, of what the system took in": ([*THREE, ("Total Retail", ALL), ("Total", NEL)], THREE),
    "a total of the system alone": ([*THREE, ("Total System", NEL)], THREE),
    "sales for resale": ([*THREE, ("Total Retail", ALL), ("Resale", R2), ("Grand Total", ALL + R2)], THREE),
    "system energy with no total": ([*THREE, ("Net Energy for Load", NEL), ("Purchases", NEL + 5)], THREE),
    "`System Energy` with no total": ([*THREE, ("System Energy", NEL)], THREE),
    "unknown names outside the total": ([*THREE, ("Total", ALL), ("TVA", NEL), ("Res2", kwh(4.8e7, 11))], THREE),
    "weather-normalized": ([*THREE, ("Residential WN", kwh(4.8e7, 11)), ("Weather-normalized total", NEL)], THREE),
    "a class too small to matter to the total": ([*THREE, ("Lights", SL / 1000), ("Total", ALL)], None),
    "a credit larger than a rate's share": (
        [RATES[0], ("NEM", CREDIT), ("Homes", R1 + CREDIT), *RATES[2:4], ("Acme", R1 + CREDIT + COM)],
        [RATES[0], ("NEM", CREDIT), *RATES[2:4]],
    ),
    "forty codes under unnamed subtotals": (
        [*CODES[:13], ("A", total(CODES[:13])), *CODES[13:], ("B", total(CODES[13:])), ("Z", total(CODES))],
        CODES,
    ),
    "subtotals far from their codes": (
        [*CODES[:18], ("A", total(CODES[:18:2])), ("B", total(CODES[1:18:2]))],
        CODES[:18],
    ),
    "rates that are fixed shares of their class": (
        [("R1", (0.83 * RES).round()), ("R2", (0.17 * RES).round()), ("Homes", RES), *THREE[1:]],
        [("R1", (0.83 * RES).round()), ("R2", (0.17 * RES).round()), *THREE[1:]],
    ),
    "round shares that the total settles": (
        [("Ra", 0.6 * RES), ("Rb x", 0.4 * RES), ("Homes", RES), *THREE[1:], ("Total", ALL)],
        [("Ra", 0.6 * RES), ("Rb x", 0.4 * RES), *THREE[1:]],
    ),
    "a slip in a subtotal that the total vouches for": (
        [*RATES[:2], ("Total Residential", RES + 1e6 * (MONTHS == "2022-05")), *RATES[2:], ("Total", ALL)],
        RATES,
    ),
}


def assert_parts(frame, parts):
    read = frame.groupby("customer_class")["sales_mwh"].sum().to_dict()
    assert read == pytest.approx({name: values.sum() / 1000 for name, values in parts})


@pytest.mark.parametrize("layout", [long, wide])
@pytest.mark.parametrize("extract", EXTRACTS)
def test_only_the_parts_are_read(read, extract, layout):
    series, parts = EXTRACTS[extract]
    series = [(f"Rate {name}" if layout is wide and name.isdigit() else name, values) for name, values in series]
    frame, findings = read(layout(*series))
    assert_parts(frame, parts or series[:-1])
    assert "totals_skipped" in findings


def test_months_across(read):
    series, parts = EXTRACTS["unhelpful names on three levels"]
    assert_parts(read(across(*[(f"x{name}" if name.isdigit() else name, v) for name, v in series]))[0], parts)


NORTH, SOUTH = [("North", "Res", R1), ("North", "Com", G1)], [("South", "Res", R2), ("South", "Com", G2)]
BY_REGION = {
    "named": [*NORTH, ("North", "Total", R1 + G1), *SOUTH, ("South", "Total", R2 + G2), ("", "Grand Total", RES + COM)],
    "unnamed, both ways": [
        *(*NORTH, ("North", "Retail", R1 + G1), *SOUTH, ("South", "Retail", R2 + G2)),
        *(("Acme", "Res", RES), ("Acme", "Com", COM), ("Acme", "Retail", RES + COM)),
    ],
    "blank labels": [*NORTH, ("North", "", R1 + G1), *SOUTH, ("South", "", R2 + G2), ("", "", RES + COM)],
    "in the region's column": [*NORTH, ("North Total", "", R1 + G1), *SOUTH, ("South Total", "", R2 + G2)],
    "one label for every subtotal": [*NORTH, ("", "Subtotal", R1 + G1), *SOUTH, ("", "Subtotal", R2 + G2)],
}


@pytest.mark.parametrize("extract", BY_REGION)
def test_regions_by_classes(read, extract):
    frame, _ = read(long(*BY_REGION[extract], header=("District", "Class")))
    sums = frame.groupby(["region", "customer_class"])["sales_mwh"].sum().to_dict()
    assert sums == pytest.approx({(region, name): values.sum() / 1000 for region, name, values in NORTH + SOUTH})


def test_regions_written_once_above_their_classes(read):
    rows = [("North", "Res", R1), ("", "Com", G1), ("South", "Res", R2), ("", "Com", G2)]
    frame, _ = read(long(*rows, header=("Region", "Class")))
    assert frame.groupby("region")["sales_mwh"].sum()["South"] == pytest.approx((R2 + G2).sum() / 1000)


@pytest.mark.parametrize(("column", "name"), [("Cycle", "99"), ("Cycle", "Total"), ("Company", "Consolidated")])
def test_the_sum_of_all_cycles_or_territories(read, column, name):
    rows = [(code, "Res", values) for code, values in [*CODES[:5], (name, total(CODES[:5]))]]
    frame, _ = read(long(*rows, header=(column, "Class")))
    assert frame["sales_mwh"].sum() == pytest.approx(total(CODES[:5]).sum() / 1000)


def test_a_class_stays_until_it_is_split_into_rates(read):
    later = np.where(MONTHS >= "2022-01", 1, np.nan)
    frame, _ = read(long(("R1", R1 * later), ("R2", R2 * later), *THREE))
    assert frame.groupby("month")["sales_mwh"].sum().tolist() == pytest.approx(ALL / 1000)


def test_a_series_with_no_customers_that_shadows_the_classes(read):
    frame, findings = read(wide(*THREE, ("TVA", NEL)).assign(**{f"{name} customers": 9 for name, _ in THREE}))
    assert_parts(frame, THREE)
    assert findings["totals_skipped"].severity == "warning"


CLEAN = {
    "classes named as totals": [("Total Residential", RES), ("Total Commercial", COM), ("Total electric homes", R2)],
    "fixed shares": [(name, share * RES) for name, share in zip("NSEW", (0.4, 0.3, 0.2, 0.1), strict=True)],
    "numbered shares": [(f"Zone {n}", share * RES) for n, share in enumerate((0.5, 0.3, 0.2))],
    "equal halves": [("East", RES / 2), ("West", RES / 2), ("Mill", LP)],
    "flat lighting": [*THREE, *((name, np.full(36, size)) for name, size in (("a", 2e4), ("b", 3e4), ("c", 5e4)))],
    "many small rounded codes": [(name, (values / 1e3).round(-3) + 9000) for name, values in CODES],
    "half of sales in one rate": [("R1", kwh(5.5e7, 30)), ("GS", COM), ("LP", LP)],
    "names near those of other things": [
        *THREE,
        ("Net Energy Metering", R2),
        ("Budget Billing", G1),
        ("Resale", G2 / 3),
    ],
}


@pytest.mark.parametrize("extract", CLEAN)
def test_clean_data_is_left_alone(read, extract):
    frame, findings = read(long(*CLEAN[extract]))
    assert_parts(frame, CLEAN[extract])
    assert "totals_skipped" not in findings


DOUBTS = {
    "a class is missing": (
        [*THREE[:2], ("Total", ALL)],
        r"rows 4, 7.*`Total` is .* `Residential`, `Commercial` add up",
    ),
    "one month is off": ([*THREE, ("Total", ALL + 5e6 * (MONTHS == "2023-12"))], r"row 145: `Total` is .* in 2023-12"),
    "one month of an unnamed total is off": ([*THREE, ("Acme", ALL + 5e6 * (MONTHS == "2023-12"))], "`Acme`.*2023-12"),
    "a subtotal lacks a rate": ([*RATES[:2], ("Total Res", RES + SL), *THREE[1:]], "`Total Res`.*`R1`, `R2` add up"),
    "a class is not in the total": ([*THREE, ("Total", ALL), ("Street Lighting", SL)], "`Street Lighting`.*`Total`"),
    "round shares": ([("North", 0.3 * RES), ("South", 0.2 * RES), ("Metro", RES / 2)], "`Metro`.*`North`, `South`"),
    "in step with all the rest": ([*THREE, ("TVA", (1.06 * ALL).round())], "`TVA` is about equal to the sum"),
    "a class over again": ([*THREE, ("Residential adj", RES * NEL / ALL / 1.06)], "`Residential adj`.*`Residential`"),
}


@pytest.mark.parametrize("extract", DOUBTS)
def test_doubts_stop_the_read_and_settings_settle_them(read, extract):
    series, message = DOUBTS[extract]
    with pytest.raises(InputError, match=f"{message}.*inputs.sales.leave_out") as refusal:
        read(long(*series))
    name = str(refusal.value).split("`")[1]
    assert_parts(read(long(*series), leave_out=name)[0], [pair for pair in series if pair[0] not in (name, "Total")])
    assert name in set(read(long(*series), keep=name)[0]["customer_class"])


@pytest.mark.parametrize(
    "headers",
    [
        ("On-Peak kWh", "Off-Peak kWh", "Total kWh"),
        ("Tier 1 kWh", "Tier 2 kWh", "kWh Total"),
        ("Bundled kWh", "Choice kWh", "Combined kWh"),
        ("On Peak (kWh)", "Off Peak (kWh)", "Demand kW"),
    ],
)
def test_sales_in_parts_across_a_row(read, headers):
    last = "5" if headers[2].endswith("kW") else "3000"
    frame, _ = read(f"Month,Class,{','.join(headers)},Total Customers\n2020-01,a,1000,2000,{last},7\n")
    assert frame[["sales_mwh", "customers"]].values.tolist() == [[3, 7]]


def test_times_of_use_are_not_classes(read):
    frame, _ = read("Month,On-Peak kWh,Off-Peak kWh,Total kWh,Customers\n2020-01,1000,2000,3000,7\n")
    assert frame[["customer_class", "sales_mwh", "customers"]].values.tolist() == [["all", 3, 7]]


def test_all_rates_of_a_class_with_one(read):
    rows = [(name, code, values) for name, values in THREE for code in ("X1", "ALL")]
    assert_parts(read(long(*rows, header=("Class", "Rate Code")))[0], THREE)


def test_a_missing_column_is_sought_among_the_headers(read):
    with pytest.raises(InputError, match="`sales_mwh` among `Month`, `Class`, `Qty Sold Net`, `Customers`"):
        read("Month,Class,Qty Sold Net,Customers\n2020-01,a,1,2\n")


@pytest.mark.parametrize(
    "content",
    [
        "Month,Class,MWh\n2020-01,a,1\n2020-02,a,2\nQ1 2020,a,3\n2020-04,a,4\nCY20,a,7\n",
        "Year,Month,a MWh,Peak MW\n2020,Jan,1,9\n2020,Feb,2,9\n2020,Q1,3,9\n2020,Apr,4,9\n2020,,7,9\n",
        "Class,Measure,2020,Jan-20,Feb-20,Apr-20\na,MWh,7,1,2,4\na,Customers,5,5,5,5\n",
    ],
)
def test_quarters_and_years_among_the_months(read, content):
    assert read(content)[0]["sales_mwh"].tolist() == [1, 2, 4]
    with pytest.raises(InputError, match="month"):
        read(content.replace("7", "8"))


def test_copies_of_rows_are_left_for_the_checks(read):
    once = long(*(("", *pair) for pair in THREE), header=("Region", "Class"))
    frame, findings = read(pd.concat([once, once]))
    assert len(frame) == 2 * len(once) and "totals_skipped" not in findings


@pytest.mark.parametrize("months", [1, 2, 3])
@pytest.mark.parametrize("summed", [ALL, COM + LP], ids=["all", "two"])
def test_a_total_that_starts_in_the_newest_months(read, months, summed):
    frame, findings = read(long(*THREE, ("RETAIL", np.where(np.arange(36) >= 36 - months, summed, np.nan))))
    assert_parts(frame, THREE)
    assert "RETAIL" in findings["totals_skipped"].evidence


def test_a_newcomer_that_equals_the_rest_in_round_figures_is_in_doubt(read):
    classes = [(name, np.round(values, -6)) for name, values in THREE]
    with pytest.raises(InputError, match=r"RETAIL.*may count it twice"):
        read(long(*classes, ("RETAIL", np.where(np.arange(36) == 35, total(classes), np.nan))))

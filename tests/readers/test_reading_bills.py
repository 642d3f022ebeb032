"""Synthetic bills, against sums done by hand or from the schedule that made them."""

import json
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from small_utility import assert_same_tables, command, rows, run_inline, write_project

from loadbook.common.errors import InputError
from loadbook.common.files import file_digest
from loadbook.readers.bills import batches, spool
from loadbook.readers.catalog import private_files
from loadbook.readers.options import InputOptions
from loadbook.readers.read import read_input
from loadbook.warehouse.releases import find_release

HEADER = "Account,Class,Revenue Month,Start Date,End Date,kWh,Type\n"
REGULAR = (
    "9001,Res,2020-01,2019-12-10,2020-01-10,500,\n9001,Res,2020-02,2020-01-10,2020-02-10,600,\n"
    "9002,Res,2020-01,2019-12-10,2020-01-10,100,\n"
)
FEBRUARY = "9002,Res,2020-02,2020-01-10,2020-02-10"
JANUARY = "9002,Res,2020-02,2019-12-10,2020-01-10"


def by_month(frame):
    return frame.groupby("month")[["sales_mwh", "customers"]].sum().round(6).values.tolist()


@pytest.mark.parametrize(
    ("bills", "february_mwh", "code"),
    [
        ([f"{FEBRUARY},900,", f"{FEBRUARY},-900,", f"{FEBRUARY},200,"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},200,", f"{FEBRUARY},(200),", f"{FEBRUARY},200,"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},900,Regular", f"{FEBRUARY},900,Cancel", f"{FEBRUARY},200,Rebill"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},900,B", f"{FEBRUARY},900,C", f"{FEBRUARY},200,R"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},900,Canceled", f"{FEBRUARY},200,Billed"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},900,Void", f"{FEBRUARY},-900,Void", f"{FEBRUARY},200,"], 0.8, "bills_cancelled"),
        ([f"{FEBRUARY},900,", f"{FEBRUARY},200,Rebill"], 0.8, "bills_cancelled"),
        ([f"{JANUARY},-100,", f"{JANUARY},150,", f"{FEBRUARY},200,"], 0.85, "bills_cancelled"),
        ([f"{FEBRUARY},200,", f"{FEBRUARY},200,"], 0.8, "repeated_row"),
        ([f"{FEBRUARY},200,", "9002,Res,2020-02,2020-02-10,2020-02-19,50,Final"], 0.85, None),
        ([f"{FEBRUARY},200,", "9002,Res,2020-02,2020-01-25,2020-02-19,50,"], 0.85, "bills_overlap"),
        ([f"{FEBRUARY},-40,", "", HEADER.strip(), "Total,,,,,1160,", "(4 rows affected)"], 0.56, "rows_skipped"),
    ],
)
def test_cancels_rebills_and_bills_off_their_cycle(read, bills, february_mwh, code):
    frame, findings = read(HEADER + REGULAR + "\n".join(bills))
    assert by_month(frame) == [[0.6, 2], [february_mwh, 2]]
    assert findings.keys() - {"bills_summed"} == ({code} if code else set())
    assert code != "bills_overlap" or findings[code].evidence.endswith("sales.csv, rows 5, 6")


def utility(months=36):
    """Homes are billed every other month in four cycles, and shops monthly in two. Reads slip by up to three days."""
    random, bills = np.random.default_rng(0), []
    starts = pd.date_range("2015-11", periods=months + 2, freq="MS")
    for name, cycles, step, kwh_a_day in (("Homes", range(1, 5), 2, 20), ("Shops", range(5, 7), 1, 90)):
        for cycle in cycles:
            reads = starts + pd.to_timedelta(3 * cycle + random.integers(0, 4, len(starts)), "D")
            reads = reads[cycle % step :: step]
            bills += [
                (f"77{cycle}0{account:04}", name, cycle, start, end, (kwh_a_day + account) * (end - start).days)
                for start, end in pairwise(reads)
                for account in range(5)
                if end >= starts[2]
            ]
    return pd.DataFrame(bills, columns=["Account No", "Rate Class", "Cycle", "Start Date", "End Date", "kWh"])


BILLS = utility()


def as_read(tmp_path, *names, **options):
    return read_input("sales", tmp_path, [tmp_path / name for name in names], InputOptions(**options), "UTC").tables


def assert_summed(tables, bills=BILLS):
    sales = tables["sales"]
    month = bills["End Date"].dt.to_period("M").dt.start_time
    summed = sales.groupby(["customer_class", "month"])[["sales_mwh", "customers"]].sum()
    assert summed["sales_mwh"].tolist() == pytest.approx(
        (bills.groupby(["Rate Class", month])["kWh"].sum() / 1e3).tolist()
    )
    assert summed["customers"].tolist() == [20] * 36 + [10] * 36
    assert set(tables["billing_cycles"]["read_date"]) == {*bills["Start Date"], *bills["End Date"]}


def american(bills):
    dates = {name: bills[name].dt.strftime("%m/%d/%Y 12:00:00 AM") for name in ("Start Date", "End Date")}
    return bills.assign(**dates, kWh=bills["kWh"].map("{:,}".format), Name="Peña, José")


SAVED = {
    "csv": lambda path: BILLS.to_csv(path, index=False),
    "parquet": lambda path: BILLS.astype({"Account No": int, "Rate Class": "category"}).to_parquet(path),
    "no cycles, shuffled": lambda path: BILLS.drop(columns="Cycle").sample(frac=1, random_state=0).to_csv(path),
    "cp1252": lambda path: american(BILLS).to_csv(path, index=False, encoding="cp1252", lineterminator="\r\n"),
    "utf-16": lambda path: american(BILLS).to_csv(path, index=False, encoding="utf-16", sep="\t"),
    "european": lambda path: (BILLS.assign(kWh=BILLS["kWh"] * 1.0)).to_csv(
        path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y"
    ),
    "from the day after the read": lambda path: (
        BILLS.assign(**{"Start Date": BILLS["Start Date"] + pd.Timedelta(days=1)})
        .set_axis(["ACCT_NBR", "REV_CLASS", "BILL_CYCLE", "SVC_FROM_DT", "SVC_TO_DT", "BILLED_KWH"], axis=1)
        .to_csv(path, index=False, date_format="%Y%m%d")
    ),
    "days, not a start": lambda path: (
        BILLS.assign(**{"Start Date": (BILLS["End Date"] - BILLS["Start Date"]).dt.days})
        .set_axis(["Member #", "Rate", "Cycle", "Days Billed", "Read Date", "Usage (kWh)"], axis=1)
        .to_csv(path, index=False)
    ),
}


@pytest.mark.parametrize("form", SAVED)
def test_bills_give_sales_accounts_in_service_and_reads(tmp_path, form):
    SAVED[form](tmp_path / "bills")
    assert_summed(as_read(tmp_path, "bills"))


def test_many_files_batches_and_groups_of_accounts(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_CHARACTERS", 9000)
    monkeypatch.setattr(spool, "BILLS_AT_ONCE", 300)
    coded = BILLS.assign(**{"Rate Class": BILLS["Rate Class"].str[0] + (BILLS.index % 2).astype(str)})
    is_old = BILLS["End Date"] < "2016-07"
    coded[is_old].to_excel(tmp_path / "old.xlsx", index=False, startrow=2, startcol=1)
    coded[~is_old].to_csv(tmp_path / "new.csv", index=False)
    codes = {"H0": "Homes", "H1": "Homes", "S0": "Shops", "S1": "Shops"}
    assert_summed(as_read(tmp_path, "old.xlsx", "new.csv", rate_codes=codes))


def test_accounts_that_open_and_close_and_a_stray_month(read):
    months = pd.period_range("2020-01", periods=5, freq="M")
    spans = {f"A{number}": months for number in range(8)} | {"opens": months[3:], "closes": months[:2]}
    lines = [
        f"{account},Res,{(m - 1).start_time:%F},{m.start_time:%F},1000" for account, own in spans.items() for m in own
    ]
    frame, findings = read("\n".join(["Acct,Class,From,To,kWh", *lines, "old,Res,2018-01-01,2018-02-01,5"]))
    assert by_month(frame) == [[9, 9], [9, 9], [8, 8], [9, 9], [9, 9]]
    assert findings["bills_outside"].evidence == "1 bill of 0.0 MWh in 2018-02"


def test_days_out_of_season_are_on_no_bill(tmp_path):
    ends = pd.to_datetime(["2020-06-10", "2020-07-10", "2020-08-10", "2021-06-10", "2021-07-10"])
    lines = [f"7,Pumps,{end - pd.DateOffset(months=1):%F},{end:%F},5" for end in ends]
    (tmp_path / "bills").write_text("\n".join(["Account,Class,From,To,kWh", *lines]))
    reads = as_read(tmp_path, "bills")["billing_cycles"]
    assert reads["read_date"].dt.month.tolist() == [5, 6, 7, 8, 5, 6, 7]
    assert reads["customers"].tolist() == [1, 1, 1, 1, 0, 1, 1]


def test_a_city_bills_water_too(read):
    lines = ["1,Electric,Res,202001,700,kWh", "1,Water,Res,202001,9,CCF", "2,Electric,Res,202001,2,MWh"]
    assert by_month(read("\n".join(["Account,Service,Class,Bill Month,Usage,UOM", *lines]))[0]) == [[2.7, 2]]


def test_registers_are_not_dates_and_plain_usage_is_kwh(read):
    header = "Customer ID,Member,Rate,Prev Read,Curr Read,Prev Read Date,Curr Read Date,Usage,Meters"
    frame, findings = read(f"{header}\n1,Ann,Res,41000,41700,2019-12-15,2020-01-15,700,1\n")
    assert frame[["month", "sales_mwh", "territory"]].values.tolist() == [[pd.Timestamp("2020-01"), 0.7, ""]]
    assert findings["unit_assumed"].severity == "warning"


def test_sales_by_month_may_go_before_the_bills_but_not_overlap(read, tmp_path):
    (tmp_path / "bills.csv").write_text(HEADER + REGULAR)
    monthly = "month,class,MWh,customers\n2019-12,RES,5,2\n"
    frame, _ = read(monthly, beside=[tmp_path / "bills.csv"])
    assert (by_month(frame), set(frame["customer_class"])) == ([[5, 2], [0.6, 2], [0.6, 1]], {"RES"})
    with pytest.raises(InputError, match=r"row 3.*2020-01.*counted twice"):
        read(monthly + "2020-01,RES,5,2\n", beside=[tmp_path / "bills.csv"])


def test_bills_on_a_sheet_that_is_not_read_are_still_private(read, tmp_path):
    detail = [line.split(",") for line in (HEADER + REGULAR).splitlines()]
    frame, _ = read({"Summary": [["Month", "Class", "MWh"], ["2020-01", "Res", 5]], "Detail": detail}, sheet="Summary")
    paths = [tmp_path / "sales.xlsx"]
    assert frame["sales_mwh"].tolist() == [5]
    assert private_files("sales", tmp_path, paths, InputOptions(sheet="Summary")) == paths


def test_a_summary_by_ledger_account_is_not_bills(read):
    frame, findings = read("Account,Month,Class,kWh\n440,2020-01,Res,1000\n442,2020-01,Com,2000\n")
    assert frame["customers"].isna().all() and "bills_summed" not in findings


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            f"{HEADER}{REGULAR}7,Res,2020-02,2020-01-10,2020-02-10,ID9002,",
            "row 5, column `kWh`: the cell is not a number",
        ),
        (f"{HEADER}{REGULAR}7,Res,2020-02,ID9002,2020-02-10,5,", "row 5, column `Start Date`: the cell is not a date"),
        (f"{HEADER}{REGULAR}9002,Res,2020-02,2020-03-10,2020-02-10,5,", "row 5: the bill ends before it starts"),
        (f"{HEADER}{REGULAR}{FEBRUARY},1,234,Final", "row 5: there are more cells than headers"),
        (f"{HEADER}{REGULAR}{FEBRUARY[4:]},5,", "row 5, column `Account`: the empty cell needs an account"),
        (HEADER.replace("Class", "Bucket") + REGULAR, "no column for `customer_class` among `Account`, `Bucket`"),
        (HEADER.replace("Account", "Payer") + REGULAR * 3, "no column for `account` among `Payer`"),
        (REGULAR, "no header was found"),
        (HEADER, "no bills|no rows"),
    ],
)
def test_refusals_show_the_place_and_no_account(read, content, message):
    with pytest.raises(InputError, match=message) as refusal:
        read(content)
    assert "900" not in str(refusal.value)


def test_a_release_keeps_the_aggregate_and_runs_again_from_it(tmp_path):
    bills = tmp_path / "billing system.csv"
    BILLS.to_csv(bills, index=False)
    root = write_project(tmp_path / "acme", more_settings=f"inputs: {{sales: {{path: {json.dumps(str(bills))}}}}}\n")
    (root / "inputs/sales.csv").unlink()
    run_inline(root, months=3)
    release = find_release(root)
    assert release.manifest.inputs[bills.as_posix()] == file_digest(bills)
    for path in (path for path in root.rglob("*") if path.is_file()):
        content = path.read_bytes()
        content = pd.read_parquet(path).to_csv().encode() if content.startswith(b"PAR1") else content
        assert not any(account.encode() in content for account in BILLS["Account No"].unique()[:3]), path

    days = (BILLS["End Date"] - BILLS["Start Date"]).dt.days.groupby(
        [BILLS["Rate Class"], BILLS["End Date"].dt.to_period("M")]
    )
    sql = "select billing_days from monthly_weather where not is_forecast order by customer_class, month"
    assert [own for (own,) in rows(root, sql)] == pytest.approx((days.sum() / ([20] * 36 + [10] * 36)).tolist())

    bills.unlink()
    again = tmp_path / "again"
    shutil.copytree(release.folder / "inputs", again / "inputs")
    shutil.copy(release.folder / "loadbook.yaml", again)
    run_inline(again, months=3)
    assert_same_tables(release, find_release(again))
    assert (find_release(again).folder / "inputs/sales.aggregate/sales.parquet").exists()

    BILLS[1:].to_csv(again / "inputs/sales.csv", index=False)
    (again / "loadbook.yaml").unlink()
    (again / "loadbook.yaml").write_text("timezone: UTC\n")
    code, _, said = command("check", again)
    assert code == 2 and "sales.csv is not among the files that it was made from" in said

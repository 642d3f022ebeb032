"""Peak memory and time of `loadbook check` on synthetic bills, as CSV and Parquet, at growing sizes.

    python benchmarks/bills.py [--millions 2.5 5 20]

Twenty million bills take 1.4 GB as CSV, and as much again in the temporary folder while they are read.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb
from measure import measure

MONTHS = 60
BILLS = """
with accounts as (
    select range as account, range % 21 + 1 as cycle,
        case when range % 10 = 0 then 'Commercial' else 'Residential' end as class,
        case when range % 10 between 1 and 3 then 2 else 1 end as step
    from range({accounts})
),
bills as (
    select
        'A' || (1000000000 + account * 7) as "Account Number",
        class as "Revenue Class",
        cycle as "Cycle",
        (date '2019-01-01' + to_months((month - step)::integer))::date
            + (cycle + (month - step + 12) % 3)::integer as "Start Date",
        (date '2019-01-01' + to_months(month::integer))::date + (cycle + month % 3)::integer as "End Date",
        (step * (300 + hash(account, month) % 900) * (1.2 + 0.2 * cos(month * pi() / 3)))::integer as kwh,
        hash(month, account) % 200 = 0 as is_rebilled
    from range({months}) as months(month), accounts
    where (month + account // 10) % step = 0
)
select * exclude (kwh, is_rebilled, times), kwh * times as "kWh", round(kwh * times * 0.137, 2) as "Amount ($)"
from (select *, unnest(case when is_rebilled then [3, -3, 1] else [1] end) as times from bills)
"""
"""Three in ten accounts are billed every other month, and one bill in 200 is cancelled and billed again."""
BILLS_PER_ACCOUNT = MONTHS * 0.85 * 1.01


def write_project(root: Path, millions: float, form: str) -> tuple[int, int, float]:
    """The number of rows and of accounts, and the last twelve months' MWh."""
    (root / "inputs").mkdir()
    (root / "loadbook.yaml").write_text("timezone: America/Chicago\n", encoding="utf-8")
    accounts, path = int(millions * 1e6 / BILLS_PER_ACCOUNT) + 1, root / "inputs" / f"sales.{form}"
    with duckdb.connect() as connection:
        connection.sql(BILLS.format(accounts=accounts, months=MONTHS)).create_view("made")
        connection.execute("copy made to ?", [str(path)])
        totals = """select count(*), sum("kWh") filter ("End Date" >= '2023-01-01') / 1000 from made"""
        ((rows, mwh),) = connection.execute(totals).fetchall()
    return rows, accounts, mwh


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=float, nargs="+", default=[2.5, 5, 20])
    sizes = parser.parse_args().millions
    print(
        "| Format | Bills | Peak memory (GB) | Seconds | CPU seconds | CPU seconds for each million more |\n"
        + "|---" * 6
        + "|"
    )
    for form in ("csv", "parquet"):
        before = None
        for millions in sizes:
            with tempfile.TemporaryDirectory() as folder:
                rows, accounts, mwh = write_project(Path(folder), millions, form)
                check = [sys.executable, "-m", "loadbook.cli", "check", folder, "--json"]
                start = cpu_seconds()
                usage = measure(check, {})
                cpu = cpu_seconds() - start
                classes = json.loads(subprocess.run(check, capture_output=True, check=True).stdout)["classes"]
            assert sum(own["customers"] for own in classes) == accounts, classes
            assert abs(sum(own["sales_mwh"] for own in classes) - mwh) < 1e-3, classes
            slope = f"{(cpu - before[1]) / (rows - before[0]) * 1e6:.1f}" if before else ""
            print(
                f"| {form} | {rows:,} | {usage.gigabytes:.2f} | {usage.seconds:.0f} | {cpu:.0f} | {slope} |", flush=True
            )
            before = rows, cpu


if __name__ == "__main__":
    main()

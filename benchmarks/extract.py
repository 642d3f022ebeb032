"""Peak memory and time of `loadbook check` on synthetic bills in PostgreSQL, at growing sizes.

    python benchmarks/extract.py [--millions 2.5 20]

It starts a PostgreSQL of its own. Each size is checked twice, with the rows in two orders. The second time they are
known to be the same, and are not read again.
"""

import argparse
import io
import json
import sys
import tempfile
from pathlib import Path

import duckdb
import psycopg
import pyarrow.csv
from bills import BILLS, BILLS_PER_ACCOUNT, MONTHS, cpu_seconds
from measure import measure

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import postgres

TABLE = """
create unlogged table bills (
    account text, revenue_class text, cycle smallint, start_date date, end_date date, kwh integer, amount numeric(12, 2)
)
"""
SETTINGS = """\
timezone: America/Chicago
databases: {billing: {url: {env: BILLING_URL}}}
inputs: {sales: {query: select * from shuffled}}
"""


def fill(connection: psycopg.Connection, accounts: int) -> None:
    connection.execute(TABLE)
    with duckdb.connect() as maker, connection.cursor().copy("copy bills from stdin (format csv)") as copy:
        maker.execute("set enable_progress_bar = false")
        for batch in maker.sql(BILLS.format(accounts=accounts, months=MONTHS)).to_arrow_reader(100_000):
            pyarrow.csv.write_csv(batch, text := io.BytesIO(), pyarrow.csv.WriteOptions(include_header=False))
            copy.write(text.getvalue())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--millions", type=float, nargs="+", default=[2.5, 20])
    sizes = parser.parse_args().millions
    print("| Bills | Rows | Peak memory (GB) | Seconds | CPU seconds |\n" + "|---" * 5 + "|")
    for millions in sizes:
        with postgres.running() as server, tempfile.TemporaryDirectory() as folder:
            accounts, name = int(millions * 1e6 / BILLS_PER_ACCOUNT) + 1, server.create()
            Path(folder, "loadbook.yaml").write_text(SETTINGS, encoding="utf-8")
            with server.connect(name) as connection:
                fill(connection, accounts)
                totals = "select count(*), sum(kwh) filter (where end_date >= '2023-01-01') / 1000.0 from bills"
                ((rows, mwh),) = connection.execute(totals).fetchall()
                stored = []
                for label, first in (("new", "cycle < 10"), ("the same, in another order", "cycle >= 10")):
                    halves = f"select * from bills where {first} union all select * from bills where not {first}"
                    connection.execute(f"create or replace view shuffled as {halves}")
                    check, start = [sys.executable, "-m", "loadbook.cli", "check", folder, "--json"], cpu_seconds()
                    usage = measure(check, {"BILLING_URL": server.url(name)})
                    cpu = cpu_seconds() - start
                    classes = json.loads(usage.output[usage.output.index("{") :])["classes"]
                    assert sum(own["customers"] for own in classes) == accounts, classes
                    assert abs(sum(own["sales_mwh"] for own in classes) - float(mwh)) < 1e-3, classes
                    stored.append(set(Path(folder).rglob("*")))
                    print(
                        f"| {rows:,} | {label} | {usage.gigabytes:.2f} | {usage.seconds:.0f} | {cpu:.0f} |", flush=True
                    )
                assert stored[0] == stored[1], "the rows were read again"


if __name__ == "__main__":
    main()

"""A year unattended: monthly validations from PostgreSQL to PostgreSQL under `loadbook serve`, with five mishaps.

    python benchmarks/replay.py [FOLDER --timezone America/New_York] [--months 12]

FOLDER holds inputs as tidy CSV files; without it, they are a synthetic state's. They are put in a PostgreSQL that this
starts on loopback, without their last months. A forecast is made and signed. Then each month arrives in turn, and the
monthly deployment is run by `serve`'s worker. This stands in for two things: the cron, and today's date, by way of
`validation.max_sales_age_days`. It fails unless every month ends validated or alerted, with the current release loaded.
"""

import argparse
import datetime
import logging
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import httpx
import pandas as pd
import psycopg
import synthetic

from loadbook import api
from loadbook.common.inputs import SPECS
from loadbook.warehouse.releases import find_release

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))
import postgres
from listeners import Listeners, listening, until

FEEDS = ("sales", "weather", "degree_days", "hourly_load", "class_load", "monthly_peaks", "accounting", "drivers")
"""The inputs that grow month by month. The others are there from the start."""
TYPES = {"number": "numeric", "month": "date", "date": "date", "hour": "timestamptz"}
LOADED = ["release", "annual_totals", "retail_sales", "peak_demand", "hourly_forecast", "forecast_validation"]
MISHAPS = ("restart in mid-run", "late feed", "half-loaded month", "bad feed", "reporting database down")
LOGIN = ("operator", "password-of-the-replay")
PATIENCE_SECONDS = 1800


class Feeds:
    """The billing database. Each month's rows arrive in no order."""

    def __init__(self, connection: psycopg.Connection, folder: Path, timezone: str) -> None:
        self.connection, self.waiting = connection, {}
        connection.execute("select set_config('TimeZone', %s, false)", [timezone])
        for name, spec in SPECS.items():
            if (path := folder / f"{name}.csv").exists():
                rows = pd.read_csv(path, dtype=str, keep_default_na=False).sample(frac=1, random_state=1)
                kinds = {column.name: column.kind for column in spec.columns}
                columns = ", ".join(f'"{own}" {TYPES.get(kinds.get(own, ""), "text")}' for own in rows)
                connection.execute(f"create table {name} ({columns})")
                months = _months(rows[spec.time.name]) if name in FEEDS else "0000-00"
                firsts = {own: rows[own].str[:7] + "-01" for own in rows if kinds.get(own) == "month"}
                self.waiting[name] = rows.assign(**firsts, arrives=months)

    def deliver(self, month: str, hold_back: Callable[[pd.DataFrame], Any] = lambda _: False) -> None:
        """All that is due by then, but for the rows of sales that `hold_back` marks."""
        for name, rows in self.waiting.items():
            due = rows["arrives"] <= month
            due = due & ~pd.Series(hold_back(rows), rows.index) if name == "sales" else due
            postgres.insert(self.connection, name, rows[due].drop(columns="arrives"))
            self.waiting[name] = rows[~due]


def _months(times: pd.Series) -> pd.Series:
    """The month in which each day, hour, month, quarter or year ends."""
    starts = times.str[:7]
    return starts.map({own: f"{pd.Period(own).end_time:%Y-%m}" for own in starts.unique()})


class Served:
    def __init__(self, root: Path, environment: dict[str, str]) -> None:
        self.root, self.environment = root, environment
        self.start()

    def start(self) -> None:
        self.process = subprocess.Popen(
            self._command("serve", "--port", "0"), env=self.environment, stdout=subprocess.PIPE, text=True
        )
        assert self.process.stdout
        self.url = self.process.stdout.readline().split()[-1] + "/api"

    def stop(self) -> None:
        self.process.terminate()
        self.process.communicate()

    def _command(self, name: str, *arguments: str) -> list[str]:
        return [sys.executable, "-m", "loadbook.cli", name, str(self.root), *arguments]

    def command(self, name: str, *arguments: str) -> None:
        done = subprocess.run(self._command(name, *arguments), env=self.environment, capture_output=True, text=True)
        assert done.returncode in (0, 3), done.stdout + done.stderr

    def ask(self, path: str, posted: object = None) -> Any:
        def answer() -> httpx.Response | None:
            method = "GET" if posted is None else "POST"
            given = httpx.request(method, self.url + path, json=posted, auth=LOGIN, timeout=60)
            return None if given.status_code == httpx.codes.SERVICE_UNAVAILABLE else given.raise_for_status()

        return until(answer).json()

    def schedule(self, flow: str, deployment: str) -> str:
        found = self.ask(f"/deployments/name/loadbook {flow}/{deployment}")
        return self.ask(f"/deployments/{found['id']}/create_flow_run", {})["id"]

    def ended(self, run: str, attempt: int = 1) -> dict[str, Any]:
        while True:
            now = self.ask(f"/flow_runs/{run}")
            if now["run_count"] >= attempt and now["state_type"] in ("COMPLETED", "FAILED", "CRASHED"):
                return now
            assert self.process.poll() is None and now["estimated_run_time"] < PATIENCE_SECONDS, now
            time.sleep(1)

    def retry(self, run: str) -> None:
        """As the UI's button does."""
        self.ask(f"/flow_runs/{run}/set_state", {"state": {"type": "SCHEDULED", "name": "AwaitingRetry"}})
        self.ended(run, attempt=2)


class Replay:
    def __init__(self, stack: ExitStack, folder: Path, timezone: str) -> None:
        self.root, self.timezone = Path(stack.enter_context(tempfile.TemporaryDirectory())).resolve(), timezone
        self.server = stack.enter_context(postgres.running())
        self.heard: Listeners = stack.enter_context(listening())
        self.billing, self.reporting = self.server.create(), self.server.create()
        self.admin = stack.enter_context(self.server.connect("postgres", "postgres"))
        self.feeds = Feeds(stack.enter_context(self.server.connect(self.billing)), folder, timezone)
        self.months = sorted(self.feeds.waiting["sales"]["arrives"].unique())
        self.write_settings(self.months[0])
        own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        own |= {"BILLING_URL": self.server.url(self.billing), "REPORTING_URL": self.server.url(self.reporting)}
        own |= dict.fromkeys(("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"), ":".join(LOGIN))
        self.served = Served(self.root, own | self.heard.environment | {"PREFECT_WORKER_QUERY_SECONDS": "1"})
        stack.callback(self.served.stop)

    def write_settings(self, month: str) -> None:
        """Bills are stale if they end before `month`."""
        age_days = max((datetime.date.today() - pd.Period(month).end_time.date()).days + 15, 1)
        queries = "".join(f"  {name}: {{query: select * from {name}}}\n" for name in self.feeds.waiting)
        (self.root / "loadbook.yaml").write_text(
            f"timezone: {self.timezone}\ninputs:\n{queries}validation: {{max_sales_age_days: {age_days}}}\n"
            "schedules: {monthly_validation: null, annual_forecast: null, spring_forecast: null}\n"
            "databases:\n  billing: {url: {env: BILLING_URL}}\n"
            f"  reporting: {{url: {{env: REPORTING_URL}}, retries: 1, load: {{schema: forecast, tables: {LOADED}}}}}\n"
            + self.heard.settings(),
            encoding="utf-8",
        )

    def forecast(self, month: str) -> dict[str, Any]:
        self.feeds.deliver(month)
        run = self.served.ended(self.served.schedule("forecast", "annual-forecast"))
        assert run["state_name"] == "Completed", run["state"]["message"]
        self.served.command("sign", "--by", "The replay")
        return run

    def validate(self, month: str, mishap: str) -> tuple[dict[str, Any], str]:
        """The run as it first ended, and what an operator then did."""
        self.write_settings(month)
        with self._during(mishap, month):
            run = self.served.schedule("validation", "monthly-validation")
            if mishap == "restart in mid-run":
                waiting = (
                    "select from pg_stat_activity where application_name = 'loadbook' and wait_event_type = 'Lock'"
                )
                until(lambda: self.admin.execute(waiting).rowcount, PATIENCE_SECONDS)
                self.served.stop()
                self.served.start()
            ended = self.served.ended(run)
            if ended["state_name"] != "Completed":
                until(lambda: self.heard.alerts(ended["state_name"], ended))
        assert ended["state_name"] != "Completed" or not mishap, f"the {mishap} went unnoticed"
        if mishap == "reporting database down":
            before = api.releases(self.root)
            self.served.retry(run)
            assert api.releases(self.root) == before
            return ended, "Retry in the UI, which only loads"
        if mishap and mishap != "late feed":
            self.served.command("retry")
            return ended, "`loadbook retry`"
        return ended, ""

    @contextmanager
    def _during(self, mishap: str, month: str) -> Iterator[None]:
        """Delivers the month. Each mishap is mended at the end, but for the late feed, which comes with the next."""
        billing, feeds = self.feeds.connection, self.feeds
        largest = billing.execute("select customer_class from sales order by sales_mwh desc nulls last").fetchone()
        assert largest
        if mishap == "half-loaded month":
            feeds.deliver(month, lambda rows: (rows["arrives"] == month) & (rows["customer_class"] == largest[0]))
        else:
            feeds.deliver(month, lambda rows: (rows["arrives"] == month) & (mishap == "late feed"))
        with ExitStack() as mending:
            if mishap == "restart in mid-run":  # The run is held in its first extract.
                mending.enter_context(billing.transaction())
                billing.execute("lock sales")
            elif mishap == "half-loaded month":
                mending.callback(feeds.deliver, month)
            elif mishap == "bad feed":  # In kWh.
                scaled = "update sales set sales_mwh = sales_mwh * %s::numeric where month = %s"
                billing.execute(scaled, ["1000", f"{month}-01"])
                mending.callback(billing.execute, scaled, ["0.001", f"{month}-01"])
            elif mishap == "reporting database down":
                self.admin.execute(f"alter database {self.reporting} connection limit 0")
                mending.callback(self.admin.execute, f"alter database {self.reporting} connection limit -1")
            yield

    def require_loaded(self) -> None:
        release = find_release(self.root).id
        with self.server.connect(self.reporting) as connection:
            for table in LOADED:
                held = connection.execute(f"select release, count(*) from forecast.{table} group by release").fetchall()
                rows = len(api.query(self.root, f"select 1 from {table}"))
                assert held == [(release, rows)] * bool(rows), (table, held, release, rows)

    def require_compared(self, months: int) -> None:
        with self.server.connect(self.reporting) as connection:
            held = connection.execute("select count(distinct month) from forecast.forecast_validation").fetchall()
        assert held == [(months,)], (held, months)

    def require_no_password(self) -> None:
        secrets = [postgres.PASSWORD, self.server.url("").split(":")[2].split("@")[0]]
        texts = [str(self.heard.posts).encode(), *(path.read_bytes() for path in _files(self.root))]
        assert not any(secret.encode() in text for text in texts for secret in secrets)

    def row(self, month: str, mishap: str, run: dict[str, Any], mend: str) -> str:
        self.require_loaded()
        status = api.query(self.root, "select max(months_compared), round(max(mape_pct), 2) from validation_status")
        ((loaded_bytes,),) = self.admin.execute("select pg_database_size(%s)", [self.reporting]).fetchall()
        sizes = [_bytes(self.root / "releases"), _bytes(self.root / ".loadbook"), loaded_bytes]
        alerts = [post["event"] for post in self.heard.posts if run["id"] in post["link"]]
        scores = ["" if pd.isna(own) else f"{own:g}" for own in status.iloc[0]]
        cells = [month, mishap, run["state_name"], ", ".join(alerts), mend, *scores, f"{run['total_run_time']:.0f}"]
        return "| " + " | ".join([*cells, *(f"{size / 1e6:.0f}" for size in sizes)]) + " |"


def _files(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file() and not path.is_symlink()]


def _bytes(folder: Path) -> int:
    """A file with several links counts once."""
    return sum({own.st_ino: own.st_size for own in map(Path.stat, _files(folder))}.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--timezone", help="needed with a folder")
    parser.add_argument("--months", type=int, default=12, help="with under five, the first mishaps only")
    arguments = parser.parse_args()
    if not postgres.programs():
        parser.error("this needs PostgreSQL's `initdb` (Debian's package postgresql)")
    if arguments.folder and not (arguments.timezone and (arguments.folder / "sales.csv").exists()):
        parser.error("a folder needs a sales.csv, and --timezone")
    logging.getLogger("mail.log").setLevel(logging.ERROR)
    step = max(arguments.months // len(MISHAPS), 1)
    mishaps = {step * number: mishap for number, mishap in enumerate(MISHAPS, 1)}
    with ExitStack() as stack:
        folder, timezone = arguments.folder, arguments.timezone
        if not folder:
            folder = synthetic.write_state(Path(stack.enter_context(tempfile.TemporaryDirectory()), "state"))
            timezone = synthetic.TIMEZONE
        replay = Replay(stack, folder, timezone)
        origin, *months = replay.months[-arguments.months - 1 :]
        headings = ["Month", "Mishap", "Run ended", "Alerts", "Operator", "Months compared", "MAPE (%)", "Run (s)"]
        headings += ["`releases/` (MB)", "`.loadbook/` (MB)", "Reporting database (MB)"]
        print(f"| {' | '.join(headings)} |\n{'|---' * len(headings)}|")
        print(replay.row(f"forecast from {origin}", "", replay.forecast(origin), ""), flush=True)
        for number, month in enumerate(months, 1):
            mishap = mishaps.get(number, "")
            print(replay.row(month, mishap, *replay.validate(month, mishap)), flush=True)
            replay.require_compared(number - (mishap == "late feed"))
        replay.require_no_password()
        print(
            "\nAlerts:",
            *(f"- {post['event']}: {' '.join(post['cause'].split())}" for post in replay.heard.posts),
            sep="\n",
        )


if __name__ == "__main__":
    main()

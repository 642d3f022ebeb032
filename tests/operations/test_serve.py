"""`loadbook serve`: a real Prefect server and worker."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import httpx
import psutil
import pytest
from listeners import MAIL_PASSWORD, TOKEN, listening, until
from planted_faults import has_ended
from small_utility import assert_whole, finish, sales, write_project

from loadbook import api
from loadbook.warehouse.publish import project_lock
from loadbook.warehouse.releases import find_release, list_releases

pytestmark = [pytest.mark.xdist_group("serve"), pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")]
SCHEDULES = "schedules: {monthly_validation: 30 7 12 * *, spring_forecast: null}\n"
LOGIN = "ops:pa55word-of-serve"
WATCHFUL = "from loadbook.runtime import watch\nwatch.EVERY_SECONDS = 1"


class Patient(httpx.Client):
    """Like Prefect's own client, it asks again when the server says that its database is busy."""

    def send(self, request, **options):
        send = super().send
        return until(lambda: (answer := send(request, **options)).status_code != 503 and answer)


class Served:
    def __init__(self, root, start, heard):
        self.root, self.heard, self._start = root, heard, start
        own = {"PREFECT_WORKER_QUERY_SECONDS": "1", "PREFECT_SERVER_API_AUTH_STRING": LOGIN}
        self.process = start("serve", root, "--port", "0", environment=heard.environment | own, before=WATCHFUL)
        first_line = self.process.stdout.readline()
        assert first_line.startswith("Prefect is at http://127.0.0.1:"), (first_line, self.process.communicate())
        self.address = first_line.split()[-1]
        self.api = Patient(base_url=f"{self.address}/api", timeout=60, auth=tuple(LOGIN.split(":")))

    def write(self, more_settings="", alerts="", **inputs):
        write_project(self.root, more_settings=SCHEDULES + self.heard.settings(alerts) + more_settings, **inputs)

    def command(self, name, *arguments):
        environment = self.heard.environment | {"PREFECT_API_AUTH_STRING": LOGIN}
        return finish(self._start(name, self.root, *arguments, environment=environment))

    def schedule(self, name):
        path = f"/deployments/{self.deployment(name)['id']}/create_flow_run"
        return self.api.post(path, json={}).raise_for_status().json()

    def read(self, run):
        return self.api.get(f"/flow_runs/{run['id']}").json()

    def stop(self, stopping):
        """Its exit code and errors, once all that it started has ended too."""
        children = psutil.Process(self.process.pid).children(recursive=True)
        stopping()
        code, _, said = finish(self.process)
        assert len(children) >= 2 and until(lambda: all(map(has_ended, children)), seconds=10)
        return code, said

    def find(self, what, **query):
        return self.api.post(f"/{what}/filter", json=query).raise_for_status().json()

    def deployment(self, name):
        return next(each for each in self.find("deployments") if each["name"] == name)

    def of_run(self, what, run):
        return self.find(what, flow_runs={"id": {"any_": [run["id"]]}})

    def ended(self, run, attempt=1):
        def is_over():
            now = self.read(run)
            return now["run_count"] >= attempt and now["state_type"] in ("COMPLETED", "FAILED", "CRASHED") and now

        return until(is_over, seconds=240)


@pytest.fixture(scope="module")
def served(_published, tmp_path_factory, start):
    """With a login and alerts. The last test that uses it stops it."""
    root = Path(shutil.copytree(_published, tmp_path_factory.mktemp("served") / "project", symlinks=True))
    with listening() as heard:
        write_project(root, more_settings=SCHEDULES + heard.settings())
        running = Served(root, start, heard)
        yield running
        if running.process.poll() is None:
            assert running.stop(lambda: running.process.send_signal(signal.SIGTERM))[0] == 0


def test_the_projects_schedules_are_registered(served):
    monthly, spring = served.deployment("monthly-validation"), served.deployment("spring-forecast")
    (schedule,) = monthly["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == ("30 7 12 * *", "America/Chicago")
    assert monthly["global_concurrency_limit"]["limit"] == 1
    assert spring["schedules"] == []


def test_no_other_web_page_may_call_the_server(served):
    asking = {"Origin": "http://elsewhere.invalid", "Access-Control-Request-Method": "POST"}
    assert "access-control-allow-origin" not in served.api.options("/deployments/", headers=asking).headers


def test_a_second_serve_is_refused(served, start):
    code, _, said = finish(start("serve", served.root, "--port", "0"))
    assert code == 2 and "already running" in said


def test_a_variable_that_alerts_need_must_be_set(project, start):
    write_project(project, more_settings="alerts: {webhook: {env: NOT_SET}}")
    code, _, said = finish(start("serve", project, "--port", "0"))
    assert code == 2 and "variable NOT_SET, which is not set" in said


def test_the_server_answers_only_to_its_login(served, start):
    for auth in (None, ("ops", "other")):
        assert httpx.post(f"{served.address}/api/deployments/filter", auth=auth).status_code == 401
    code, _, said = finish(start("run", served.root))
    assert code == 2 and "Set PREFECT_API_AUTH_STRING" in said


def test_a_scheduled_validation_over_its_threshold_raises_one_alert_that_names_the_class(served):
    billed = sales("2019-02")
    billed.loc[(billed["month"] >= "2019-01") & (billed["customer_class"] == "residential"), "sales_mwh"] *= 0.8
    served.write(last="2019-02", sales=billed)
    code, out, _ = served.command("validate", "--json")
    assert code == json.loads(out)["exit_code"] == 3

    run = served.ended(served.schedule("monthly-validation"))
    assert (run["state_type"], run["state_name"]) == ("FAILED", "OverThreshold"), run["state"]["message"]
    release = find_release(served.root)
    assert release.manifest.kind == "validation"
    artifacts = {artifact["key"]: artifact["data"] for artifact in served.of_run("artifacts", run)}
    assert "2019-02" in artifacts["loadbook-validation-results"] and "MAPE" in artifacts["loadbook-validation-findings"]
    assert served.find("flow_runs", flow_runs={"state": {"name": {"any_": ["OverThreshold"]}}})[1:]

    until(lambda: len(psutil.Process(served.process.pid).children(recursive=True)) == 2)  # It logs to its end.
    logs = [log["message"] for log in served.find("logs", logs={"flow_run_id": {"any_": [run["id"]]}})]
    assert any("OverThreshold" in log for log in logs) and not [log for log in logs if "Traceback" in log]
    (alert,) = served.heard.alerts("OverThreshold", run)
    assert alert["cause"] == run["state"]["message"]
    assert re.match(r"The MAPE .* in residential: .* \((19\.\d|20\.\d)%\) below .* use per customer", alert["cause"])
    assert (alert["release"], alert["link"]) == (release.id, f"{served.address}/v2/runs/flow-run/{run['id']}")
    assert len([mail for _, mail in served.heard.mails if run["id"] in mail.get_content()]) == 2  # It has two readers.


def failed_run(served, months):
    """A command's run, on the served server, that fails in one class's model. The fault is then mended."""
    served.write("classes: {commercial: {sales: {formula: log(hdd)}}}")
    assert served.command("run", "--months", months)[0] == 2
    run = next(run for run in served.find("flow_runs") if run["parameters"].get("months") == months)
    assert run["state_type"] == "FAILED"
    served.write()
    return run


def assert_only_the_failed_step_and_its_dependants_ran(served, run):
    assert served.ended(run, attempt=2)["state_type"] == "COMPLETED"
    for _ in range(50):
        again = [task for task in served.of_run("task_runs", run) if task["flow_run_run_count"] == 2]
        ran = {task["name"] for task in again if task["state_name"] != "Cached"}
        if "publish" in ran:
            break
        time.sleep(0.3)
    assert ran == {"model commercial", "modifiers, losses, peaks and hours", "reconcile", "audit", "publish"}
    assert_whole(served.root, list_releases(served.root)[-1].id)


def test_prefects_own_retry_command(served):
    run = failed_run(served, months=7)
    place = {"PREFECT_API_URL": f"{served.address}/api", "PREFECT_API_AUTH_STRING": LOGIN}
    retry = [sys.executable, "-m", "prefect", "flow-run", "retry", run["id"]]
    subprocess.run(retry, env=os.environ | place, check=True)
    assert_only_the_failed_step_and_its_dependants_ran(served, run)


def test_an_alerts_link_leads_through_the_login_to_the_retry_button(served):
    from playwright.sync_api import sync_playwright

    if not shutil.which("chromium"):
        pytest.skip("needs chromium on the path")
    run = failed_run(served, months=8)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page()
        page.route(lambda url: not url.startswith(served.address), lambda route: route.abort())
        page.set_default_timeout(90_000)
        page.goto(served.heard.alerts("Failed", run)[0]["link"])
        page.locator("input[type=password]").fill(LOGIN)
        page.keyboard.press("Enter")
        page.get_by_role("button", name="Open menu").first.click()
        page.get_by_role("menuitem", name="Retry").click()
        page.get_by_role("button", name="Retry").click()
        page.get_by_text("scheduled for retry").wait_for()
        browser.close()
    assert_only_the_failed_step_and_its_dependants_ran(served, run)


def test_a_restart_in_mid_run_frees_the_schedule_and_a_copy_publishes_into_itself(served, start, tmp_path):
    heard, original = served.heard, served.root
    served.write(last="2019-02", alerts="  late_minutes: 0.02\n  overrun_minutes: 0.02\n  heartbeat_minutes: 0.01\n")
    with project_lock(original):  # The first run waits for this with the only slot, and the second for that.
        cut_short = served.schedule("monthly-validation")
        until(lambda: served.read(cut_short)["state_type"] == "RUNNING")
        waiting = served.schedule("monthly-validation")
        until(lambda: heard.alerts("Overran", cut_short) and heard.alerts("NeverStarted", waiting))
        assert len(heard.beats) > 1

        (server,) = [each for each in psutil.Process(served.process.pid).children() if "server" in each.cmdline()]
        code, said = served.stop(server.kill)  # So nothing can record the end of the run.
    assert code == 1 and "The Prefect server stopped" in said and len(heard.alerts("ServeStopped")) == 1
    before, beats = api.releases(original), len(heard.beats)

    copy = Served(Path(shutil.copytree(original, tmp_path / "copy", symlinks=True)), start, heard)
    assert copy.read(cut_short)["state_type"] == "CRASHED"
    (alert,) = heard.alerts("Crashed", cut_short)
    assert "cut short" in alert["cause"] and alert["flow"] == "validation"
    assert copy.ended(waiting)["state_type"] == "COMPLETED"
    assert (api.releases(original), len(api.releases(copy.root))) == (before, len(before) + 1)
    assert {run["parameters"]["project"] for run in copy.find("flow_runs")} == {str(copy.root)}
    assert len(heard.alerts("NeverStarted", waiting)) == 1 and len(heard.beats) > beats
    shown = json.dumps([copy.find(what) for what in ("flow_runs", "deployments", "logs", "artifacts", "work_pools")])
    assert copy.stop(lambda: copy.process.send_signal(signal.SIGTERM))[0] == 0

    for role in ("server", "worker"):
        assert (copy.root / ".loadbook" / "prefect" / f"{role}.log").read_text().count(f"Starting the {role}.") == 2
    stored = b"".join(path.read_bytes() for path in copy.root.rglob("*") if path.is_file()) + shown.encode()
    assert [secret for secret in (TOKEN, MAIL_PASSWORD, LOGIN) if secret.encode() in stored] == []

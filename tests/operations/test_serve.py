"""`loadbook serve`: a real Prefect server and worker."""

import http.server
import json
import os
import queue
import re
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import httpx
import psutil
import pytest
import yaml
from small_utility import assert_whole, finish, sales, start, write_project

from loadbook.project.settings.operations import ScheduleSettings
from loadbook.warehouse.releases import find_release, list_releases

pytestmark = [pytest.mark.xdist_group("serve"), pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")]
SCHEDULES = "schedules: {monthly_validation: 30 7 12 * *, spring_forecast: null}\n"
PREFECT_YAML = Path(__file__).parents[2] / "prefect.yaml"
RUNBOOK = PREFECT_YAML.parent / "docs" / "operations.md"


class Served:
    def __init__(self, root, address):
        self.root, self.address = root, address
        self.api = httpx.Client(base_url=f"{address}/api", timeout=60)

    def find(self, what, **query):
        return self.api.post(f"/{what}/filter", json=query).raise_for_status().json()

    def deployment(self, name):
        return next(each for each in self.find("deployments") if each["name"] == name)

    def of_run(self, what, run):
        return self.find(what, flow_runs={"id": {"any_": [run["id"]]}})

    def ended(self, run, attempt=1):
        for _ in range(600):
            run = self.api.get(f"/flow_runs/{run['id']}").json()
            if run["run_count"] >= attempt and run["state_type"] in ("COMPLETED", "FAILED", "CRASHED"):
                return run
            time.sleep(0.4)
        raise AssertionError(f"the run is still {run['state_name']}")

    def prefect(self, *arguments, **options):
        environment = os.environ | {"PREFECT_API_URL": f"{self.address}/api", "LOADBOOK_PROJECT": str(self.root)}
        done = subprocess.run(
            [sys.executable, "-m", "prefect", *arguments], env=environment, capture_output=True, text=True, **options
        )
        assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="module")
def served(_published, tmp_path_factory):
    root = Path(shutil.copytree(_published, tmp_path_factory.mktemp("served") / "project", symlinks=True))
    write_project(root, more_settings=SCHEDULES)
    process = start("serve", root, "--port", "0", environment={"PREFECT_WORKER_QUERY_SECONDS": "1"})
    try:
        first_line = process.stdout.readline()
        assert first_line.startswith("Prefect is at http://127.0.0.1:"), process.communicate()
        yield Served(root, first_line.split()[-1])
    finally:
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        code, _, _ = finish(process)
    assert code == 0
    assert len(children) >= 2 and not [child for child in children if child.is_running() and child.status() != "zombie"]


def test_the_projects_schedules_are_registered(served):
    monthly, spring = served.deployment("monthly-validation"), served.deployment("spring-forecast")
    (schedule,) = monthly["schedules"]
    assert (schedule["schedule"]["cron"], schedule["schedule"]["timezone"]) == ("30 7 12 * *", "America/Chicago")
    assert monthly["global_concurrency_limit"]["limit"] == 1
    assert spring["schedules"] == []


def test_no_other_web_page_may_call_the_server(served):
    asking = {"Origin": "http://elsewhere.invalid", "Access-Control-Request-Method": "POST"}
    assert "access-control-allow-origin" not in served.api.options("/deployments/", headers=asking).headers


def test_a_second_serve_is_refused(served):
    code, _, said = finish(start("serve", served.root, "--port", "0"))
    assert code == 2 and "already running" in said


@pytest.fixture
def alerts(served):
    """What the runbook's automation sends to a webhook of our own on loopback."""
    received = queue.Queue()

    class Webhook(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            received.put(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Webhook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        script = re.search(r"```python\n(.*?)```", RUNBOOK.read_text(encoding="utf-8"), re.DOTALL)[1]
        places = {"PREFECT_API_URL": f"{served.address}/api", "ALERT_URL": f"http://127.0.0.1:{hook.server_port}/"}
        subprocess.run([sys.executable, "-c", script], env=os.environ | places, check=True)
        yield received
        for automation in served.find("automations"):
            served.api.delete(f"/automations/{automation['id']}")
        hook.shutdown()


def test_a_scheduled_validation_over_its_threshold_raises_the_runbooks_alert(served, alerts):
    billed = sales("2019-02")
    billed.loc[billed["month"] >= "2019-01", "sales_mwh"] *= 0.88
    write_project(served.root, last="2019-02", sales=billed, more_settings=SCHEDULES)
    deployment = served.deployment("monthly-validation")
    run = served.ended(served.api.post(f"/deployments/{deployment['id']}/create_flow_run", json={}).json())
    assert (run["state_type"], run["state_name"]) == ("FAILED", "OverThreshold"), run["state"]["message"]
    assert "MAPE" in run["state"]["message"]
    assert alerts.get(timeout=60).startswith("loadbook validation ended OverThreshold: The MAPE")
    assert find_release(served.root).manifest.kind == "validation"
    artifacts = {artifact["key"]: artifact["data"] for artifact in served.of_run("artifacts", run)}
    assert "2019-02" in artifacts["loadbook-validation-results"] and "MAPE" in artifacts["loadbook-validation-findings"]

    code, out, _ = finish(start("validate", served.root, "--json"))
    assert code == json.loads(out)["exit_code"] == 3
    assert served.find("flow_runs", sort="START_TIME_DESC", flow_runs={"state": {"name": {"any_": ["OverThreshold"]}}})[
        1:
    ]


def failed_run(served, months):
    """A command's run, on the served server, that fails in one class's model. The fault is then mended."""
    write_project(served.root, more_settings=SCHEDULES + "classes: {commercial: {sales: {formula: log(hdd)}}}")
    assert finish(start("run", served.root, "--months", months))[0] == 2
    run = next(run for run in served.find("flow_runs") if run["parameters"].get("months") == months)
    assert run["state_type"] == "FAILED"
    write_project(served.root, more_settings=SCHEDULES)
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
    served.prefect("flow-run", "retry", run["id"])
    assert_only_the_failed_step_and_its_dependants_ran(served, run)


def test_the_retry_button_in_a_browser(served):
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
        page.goto(f"{served.address}/runs/flow-run/{run['id']}")
        page.get_by_role("button", name="Retry").click()
        page.get_by_role("dialog").get_by_role("button", name="Retry").click()
        assert_only_the_failed_step_and_its_dependants_ran(served, run)
        browser.close()


def test_prefect_yaml_deploys_with_the_default_schedules(served, tmp_path):
    shutil.copy(PREFECT_YAML, tmp_path)
    served.prefect("--no-prompt", "deploy", "--all", cwd=tmp_path)
    for listed in yaml.safe_load(PREFECT_YAML.read_text())["deployments"]:
        deployment = served.deployment(listed["name"])
        (schedule,) = deployment["schedules"]
        assert schedule["schedule"]["cron"] == getattr(ScheduleSettings(), listed["name"].replace("-", "_"))
        assert schedule["schedule"]["timezone"] == "America/Los_Angeles"
        assert (deployment["parameters"], deployment["global_concurrency_limit"]["limit"]) == (
            {"project": str(served.root)},
            1,
        )

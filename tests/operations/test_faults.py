"""Real processes meeting real faults. The last release stays whole, and the next run succeeds or says why not."""

import json
import os
import signal
import subprocess
import sys
import time

import duckdb
import httpx
import pandas as pd
import psutil
import pytest
from listeners import until
from planted_faults import KILL, own_mounts, pause, planted
from small_utility import assert_same_tables, assert_whole, command, finish, run_inline, sales, write_project

from loadbook import api
from loadbook.warehouse.publish import make_current
from loadbook.warehouse.releases import find_release, list_releases

pytestmark = [pytest.mark.xdist_group("server"), pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")]


STAGES = [
    ("tasks.inputs", "read_input"),
    ("tasks.forecast", "model_class"),
    ("warehouse.build", "derive"),
    ("warehouse.audits", "audit"),
    ("tasks.release", "_write_report"),
    ("warehouse.publish", "make_read_only"),
    ("warehouse.publish", "make_current"),
]


def test_a_kill_at_every_stage_leaves_the_last_release_and_retry_resumes(project, server, start):
    first = find_release(project).id
    write_project(project, last="2019-01")
    arguments = ["run", project, "--months", "18"]
    for stage in STAGES:  # Each run gets past the stage that killed the one before.
        code, _, _ = finish(start(*arguments, server=server, before=planted(*stage, KILL)))
        assert code == -signal.SIGKILL, stage
        assert_whole(project, first)
        assert len(list_releases(project)) == (2 if stage[1] == "make_current" else 1)
        arguments = ["retry", project]

    code, out, _ = finish(start("retry", project, "--json", server=server))
    resumed = json.loads(out)
    assert (code, resumed["ran"]) == (0, ["publish"])
    assert_whole(project, resumed["release"])
    assert find_release(project).manifest.horizon_months == 18
    assert not list(project.rglob("*.tmp"))
    assert command("retry", project)[0] == 2


def test_a_kill_between_the_link_and_its_record_shows_the_new_release(project, server, start):
    fault = planted("warehouse.publish", "write_durably", KILL)
    assert finish(start("run", project, server=server, before=fault))[0] == -signal.SIGKILL
    newest = list_releases(project)[-1]
    assert len(list_releases(project)) == 2 and find_release(project) == newest
    assert_whole(project, newest.id)


def task_runs(server, project):
    """The last flow run on `project`, and its task runs by name, once the server has recorded them."""
    runs = httpx.post(f"{server}/flow_runs/filter", json={"sort": "START_TIME_DESC"}).json()
    run = next(run for run in runs if run["parameters"]["project"] == str(project))
    for _ in range(200):
        time.sleep(0.15)
        tasks = httpx.post(f"{server}/task_runs/filter", json={"flow_runs": {"id": {"any_": [run["id"]]}}}).json()
        if tasks and all(task["state_type"] in ("COMPLETED", "FAILED") for task in tasks):
            return run, {task["name"]: task for task in tasks}
    raise AssertionError("the server did not record the task runs")


def test_bad_input_fails_the_flow_once_and_names_the_step_the_cause_and_the_way_on(project, server, start):
    first = find_release(project).id
    billed = sales()
    billed.loc[len(billed) + 1000] = ["2012-06", "residential", 70_000, 100_250]
    write_project(project, sales=billed)
    code, _, said = finish(start("run", project, server=server))
    assert code == 2
    for words in ('Step "check sales" failed', "inputs/sales.csv", "2012-06", f"loadbook retry {project}"):
        assert words in said
    run, tasks = task_runs(server, project)
    assert (run["state_type"], tasks["check sales"]["state_type"], tasks["check sales"]["run_count"]) == (
        "FAILED",
        "FAILED",
        1,
    )
    assert_whole(project, first)


def test_a_passing_fault_is_retried(project, server, start, tmp_path):
    seen = f"pathlib.Path({str(tmp_path / 'seen')!r})"
    fault = f"if not {seen}.exists(): {seen}.touch(); raise OSError(errno.EIO, 'Input/output error')"
    code, _, _ = finish(
        start("run", project, "--months", "6", server=server, before=planted("tasks.forecast", "prepare", fault))
    )
    run, tasks = task_runs(server, project)
    assert (code, run["state_type"]) == (0, "COMPLETED")
    assert tasks["prepare weather, billing days and drivers"]["run_count"] == 2
    assert (tasks["read sales"]["state_name"], tasks["model residential"]["state_name"]) == ("Cached", "Completed")


def test_a_fault_in_loadbook_is_a_message_and_a_log(project, server, start):
    fault = planted("tasks.forecast", "forecast_load", "1 / 0")
    code, _, said = finish(start("run", project, "--months", "6", server=server, before=fault))
    assert code == 1 and 'Step "modifiers, losses, peaks and hours" failed' in said
    assert "ZeroDivisionError" in (project / ".loadbook" / "error.log").read_text()
    assert len(list_releases(project)) == 1


FULL_DISK = """
import json, shutil, tempfile
from loadbook.cli.main import main
from loadbook.warehouse.releases import find_release, list_releases
source, disk = sys.argv[1:]
mount("-t", "tmpfs", "-o", "size=200m", "tmpfs", disk)
root = pathlib.Path(shutil.copytree(source, pathlib.Path(disk, "project"), symlinks=True))
filler, seen = pathlib.Path(disk, "filler"), []
built = find_release(root).warehouse.stat().st_size
for spare in (0, built // 2, built * 3 // 2, 100_000_000):
    filler.unlink(missing_ok=True)
    filler.write_bytes(bytes(max(0, shutil.disk_usage(disk).free - spare)))
    said = tempfile.TemporaryFile("w+")
    if not (pid := os.fork()):
        os.dup2(said.fileno(), 1), os.dup2(said.fileno(), 2)
        sys.exit(main(["run", str(root), "--months", "6"]))
    code = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    said.seek(0)
    seen.append([code, said.read(), [r.changed_files() for r in list_releases(root)], find_release(root).id])
print(json.dumps(seen))
"""


def test_a_full_disk(project, server, start, tmp_path):
    (tmp_path / "disk").mkdir()
    code, out, said = finish(start(project, tmp_path / "disk", server=server, before=own_mounts(), code=FULL_DISK))
    assert code == 0, said
    *full, freed = json.loads(out)
    for code, said, changed, current in full:
        assert (code, changed, current) == (1, [[]], find_release(project).id), said
        assert "The disk is full" in said and "Traceback" not in said
    assert (freed[0], freed[2]) == (0, [[], []])


def test_check_and_fit_work_on_a_read_only_project(project, start):
    write_project(project, last="2019-01")  # So that no stored result will do.
    read_only = own_mounts() + "mount('--bind', '-o', 'ro', sys.argv[2], sys.argv[2])"
    started = [start(*own, before=read_only) for own in (["check", project], ["fit", project, "residential"])]
    checked, fitted = map(finish, started)
    assert checked[0] == fitted[0] == 0 and "through 2019-01" in checked[1], (checked, fitted)
    code, _, said = finish(start("run", project, before=read_only))
    assert code == 1 and "read-only" in said


def test_a_prefect_without_what_loadbook_uses_is_named(project, server, start):
    code, _, said = finish(
        start("run", project, server=server, before="import prefect.flow_engine as e; del e.run_flow")
    )
    assert code == 1 and "has no `prefect.flow_engine.run_flow`" in said and "requirements.lock" in said
    without_senders = "import prefect.events.worker as w; del w.EventsWorker"
    assert finish(start("run", project, server=server, before=without_senders))[0] == 0


def test_two_runs_at_once_take_turns(project, server, start, tmp_path):
    holding, waiting = tmp_path / "holding", tmp_path / "waiting"
    hold = planted("tasks.release", "publish", pause(holding, waiting))
    first = start("run", project, "--months", "6", server=server, before=hold)
    until(holding.exists)
    second = start("run", project, "--months", "7", server=server)
    assert "Waiting for another loadbook command" in second.stderr.readline()
    waiting.touch()
    assert (finish(first)[0], finish(second)[0]) == (0, 0)
    assert [release.manifest.horizon_months for release in list_releases(project)] == [24, 6, 7]
    assert_whole(project, list_releases(project)[-1].id)


HOLDER = """
import duckdb, os, sys
path, writing = sys.argv[1], sys.argv[2] == "writer"
os.chmod(path, 0o644)
connection = duckdb.connect(path, read_only=not writing)
if writing:
    connection.execute("create table mine as from range(1000); delete from retail_sales")
print("open", flush=True)
sys.stdin.readline()
print(connection.execute("select release from release").fetchone()[0], flush=True)
sys.stdin.readline()
"""


@pytest.mark.parametrize("symlinks", [True, False])
@pytest.mark.parametrize("role", ["reader", "writer"])
def test_an_open_warehouse_blocks_nothing(project, monkeypatch, role, symlinks):
    if not symlinks:
        monkeypatch.setenv("LOADBOOK_NO_SYMLINKS", "1")
        make_current(project, find_release(project))
    before = find_release(project).id
    holding = [sys.executable, "-c", HOLDER, project / "warehouse.duckdb", role]
    with subprocess.Popen(holding, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as holder:
        try:
            assert holder.stdout.readline() == "open\n"
            assert api.query(project, "select count(*) as n from retail_sales")["n"][0] == 216
            after = run_inline(write_project(project, last="2019-01"), "validation").release.id
            print(file=holder.stdin, flush=True)
            assert holder.stdout.readline() == before + "\n"
        finally:
            holder.kill()  # A killed writer leaves its log behind.
    assert_whole(project, after)
    with duckdb.connect(project / "warehouse.duckdb", read_only=True) as connection:
        assert connection.execute("select count(*) from retail_sales").fetchone() == (216,)


def test_a_disk_without_symlinks_gets_a_copy(project, server, start):
    refuse = (
        "import os\ndef refuse(*_, **__): raise OSError(1314, 'A required privilege is not held')\nos.symlink = refuse"
    )
    first = find_release(project).id
    code, out, _ = finish(start("run", project, "--json", server=server, before=refuse))
    assert code == 0 and not (project / "warehouse.duckdb").is_symlink()
    assert_whole(project, json.loads(out)["release"])
    assert finish(start("rollback", project, before=refuse))[0] == 0
    assert_whole(project, first)


def test_a_copy_that_cannot_be_replaced_is_said_and_the_release_still_counts(project, monkeypatch):
    real = os.replace

    def as_on_windows(source, target):
        if str(target) == str(project / "warehouse.duckdb"):
            raise PermissionError(13, "The file is being used by another process")
        real(source, target)

    monkeypatch.setenv("LOADBOOK_NO_SYMLINKS", "1")
    make_current(project, find_release(project))
    monkeypatch.setattr(os, "replace", as_on_windows)
    published = run_inline(project)
    assert "open in another program" in published.notices[0]
    assert find_release(project) == published.release


def test_a_configured_server_that_is_down_is_named(project, start):
    from loadbook.runtime.server import free_port

    url = f"http://127.0.0.1:{free_port(None)}/api"
    code, _, said = finish(start("run", project, server=url))
    assert code == 1 and f"The Prefect server at {url} does not answer" in said


def test_helper_processes_give_the_same_tables_though_one_is_killed(server, start, tmp_path):
    members = pd.concat([sales(f"2018-{month:02}").assign(territory=f"member {month}") for month in (6, 12)])
    scenarios = "scenarios:\n" + "".join(
        f"  {n} years: {{weather: {{normal: {{years: {n}}}}}}}\n" for n in range(10, 17)
    )
    alone = run_inline(write_project(tmp_path / "alone", sales=members, more_settings=scenarios)).release
    root = write_project(tmp_path / "spread", sales=members, more_settings=scenarios + "execution: {processes: 2}")
    run = start("run", root, server=server)
    while "Weather, billing days" not in run.stderr.readline():
        assert run.poll() is None
    helpers = psutil.Process(run.pid).children()
    assert len(helpers) == 2
    helpers[0].kill()
    assert finish(run)[0] == 0
    assert not helpers[1].is_running()
    assert_same_tables(find_release(root), alone)


def test_in_a_batch_a_step_fails_under_its_own_name_and_the_others_are_kept(server, start, tmp_path):
    """Three territories go two to a task run, as a large portfolio's do."""
    in_pairs = "import loadbook.runner.prefect_runner as runner\nrunner.MOST_CHAINS_APART = 2"
    members = pd.concat([sales(f"2018-{month:02}").assign(territory=f"m{month}") for month in (3, 6, 9)])
    unfit = "territories: {m3: {classes: {commercial: {sales: {formula: log(hdd)}}}}}"
    root = write_project(tmp_path / "batched", sales=members, more_settings=unfit)
    code, _, said = finish(start("run", root, server=server, before=in_pairs))
    assert code == 2 and said.count("Step ") == 1 and 'Step "model commercial (m3)" failed' in said
    states = {name: task["state_type"] for name, task in task_runs(server, root)[1].items() if "model" in name}
    assert [name for name, state in states.items() if state == "FAILED"] == ["model commercial (m3)"]
    assert sorted(name for name, state in states.items() if state == "COMPLETED") == [
        f"model {name} {whose}" for name in ("commercial", "residential") for whose in ("(m3) and 1 more", "(m9)")
    ]

    write_project(root, sales=members)
    code, out, _ = finish(start("run", root, "--json", server=server, before=in_pairs))
    assert code == 0
    assert [step for step in json.loads(out)["ran"] if "(m" in step] == [
        "model commercial (m3)",
        "modifiers, losses, peaks and hours (m3)",
    ]
    assert_same_tables(find_release(root), run_inline(write_project(tmp_path / "alone", sales=members)).release)

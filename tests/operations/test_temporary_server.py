"""With no set-up at all."""

import os
import signal
import sqlite3
from contextlib import closing

import httpx
import psutil
import pytest
import small_utility
from listeners import until
from planted_faults import has_ended, pause, planted
from small_utility import assert_whole, value, write_project

from loadbook import api

pytestmark = [pytest.mark.xdist_group("serve"), pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")]


def test_a_killed_runs_server_stops_by_itself_and_a_run_from_python_keeps_its_history_there(project):
    run = small_utility.start("run", project)  # With all its imports to do, while the server starts.
    while "Reading inputs" not in run.stderr.readline():
        assert run.poll() is None
    children = psutil.Process(run.pid).children()
    (address,) = [connection.laddr for connection in children[0].net_connections() if connection.status == "LISTEN"]
    assert address.ip == "127.0.0.1"
    assert httpx.post(f"http://127.0.0.1:{address.port}/api/flow_runs/filter").status_code == 401
    run.kill()
    until(lambda: all(map(has_ended, children)), seconds=30)
    run.communicate()

    before = set(psutil.Process().children())
    run = api.run(write_project(project, last="2019-02"), months=6)
    assert_whole(project, run.release)
    assert value(project, "select max(month)::varchar from input_sales") == "2019-02-01"
    assert set(psutil.Process().children()) <= before
    own = "select name, state_name from task_run where flow_run_id = (select id from flow_run order by created desc)"
    with closing(sqlite3.connect(project / ".loadbook" / "prefect" / "prefect.db")) as history:
        recorded = dict(history.execute(own).fetchall())
    assert recorded == dict.fromkeys(run.ran, "Completed") | dict.fromkeys(run.reused, "Cached")
    assert {"model residential", "model commercial"} <= set(run.ran)


def test_ctrl_c_stops_the_run_and_its_server(project, start):
    first = api.releases(project)
    interrupt = "import signal\nsignal.signal(signal.SIGINT, signal.default_int_handler)"
    run = start("run", project, "--months", "6", before=interrupt)
    while "Fitting sales" not in run.stderr.readline():
        assert run.poll() is None
    children = psutil.Process(run.pid).children()
    run.send_signal(signal.SIGINT)
    try:
        _, said = run.communicate(timeout=90)
    finally:
        run.kill()
    assert (run.returncode, "Interrupted" in said, "Traceback" in said) == (130, True, False)
    assert not [child for child in children if child.is_running()]
    assert_whole(project, first[0])


def test_the_death_of_the_server_ends_the_command_promptly_with_what_it_published(project, start, tmp_path):
    reached, go_on = tmp_path / "reached", tmp_path / "go on"
    run = start("run", project, "--months", "6", before=planted("tasks.forecast", "prepare", pause(reached, go_on)))
    until(reached.exists)
    (server,) = psutil.Process(run.pid).children()
    server.kill()
    go_on.touch()
    out, said = run.communicate(timeout=55)  # One request alone would be tried for a minute.
    assert run.returncode == 0 and f"Published release {api.releases(project)[1]}" in out
    assert "failed during the run. The release is whole" in out
    assert [line for line in said.splitlines() if not line.endswith(" ...")] == []
    assert_whole(project, api.releases(project)[1])

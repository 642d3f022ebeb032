"""With no set-up at all."""

import os
import signal
import sqlite3
from contextlib import closing

import psutil
import pytest
from small_utility import assert_whole, finish, start, write_project

from loadbook import api

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")


def test_a_run_from_python_keeps_its_task_history_and_leaves_no_server(project):
    before = set(psutil.Process().children())
    run = api.run(project, months=6)
    assert_whole(project, run.release)
    assert set(psutil.Process().children()) <= before
    with closing(sqlite3.connect(project / ".loadbook" / "prefect" / "prefect.db")) as history:
        recorded = dict(history.execute("select name, state_name from task_run").fetchall())
    assert recorded == dict.fromkeys(run.ran, "Completed") | dict.fromkeys(run.reused, "Cached")
    assert {"model residential", "model commercial"} <= set(run.ran)


def test_the_server_of_a_killed_run_stops_by_itself(project):
    run = start("run", project)
    while "Reading inputs" not in run.stderr.readline():
        assert run.poll() is None
    children = psutil.Process(run.pid).children()
    assert [connection.laddr.ip for connection in children[0].net_connections() if connection.status == "LISTEN"] == [
        "127.0.0.1"
    ]
    run.kill()
    _, alive = psutil.wait_procs(children, timeout=30)
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []
    run.communicate()
    code, out, _ = finish(start("validate", write_project(project, last="2019-02")))
    assert code == 0 and "2019-02" in out


def test_ctrl_c_stops_the_run_and_its_server(project):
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

"""The same flow on a real Dask scheduler with two worker processes."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from small_utility import assert_same_tables, finish, run_inline, sales, start, write_project

from loadbook.runtime.server import free_port
from loadbook.warehouse.releases import find_release

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
pytestmark = pytest.mark.xdist_group("server")

DIE_ONCE = """
import os, signal
from loadbook.steps import sales

def fatal(*arguments, real=sales.forecast_group):
    try:
        os.mkdir({marker!r})
    except FileExistsError:
        return real(*arguments)
    os.kill(os.getpid(), signal.SIGKILL)

sales.forecast_group = fatal
"""


@pytest.fixture
def cluster(tmp_path):
    """Its address and its workers. The first worker to start a model task is killed in it."""
    port = free_port(None)
    address = f"tcp://127.0.0.1:{port}"
    (tmp_path / "die_once.py").write_text(DIE_ONCE.format(marker=str(tmp_path / "killed")))
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, *loopback, "--nthreads", "1", "--no-nanny", "--preload", str(tmp_path / "die_once.py")]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments],
            cwd=tmp_path,
            stderr=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
        )
        for arguments in (["scheduler", *loopback, "--port", str(port)], worker, worker)
    ]
    try:
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.skipif(os.name == "nt", reason="sends POSIX signals")
def test_the_tables_equal_a_local_runs_though_a_worker_is_killed(cluster, server, tmp_path):
    address, workers = cluster
    portfolio = pd.concat([sales(f"2018-{month:02}").assign(territory=f"member {month}") for month in (3, 6, 9, 12)])
    local = run_inline(write_project(tmp_path / "local", sales=portfolio)).release
    root = write_project(
        tmp_path / "spread", sales=portfolio, more_settings=f"execution: {{dask_address: '{address}'}}"
    )

    code, _, said = finish(start("run", root, server=server))
    assert code == 0, said
    assert sorted(str(worker.poll()) for worker in workers) == ["-9", "None"]
    assert_same_tables(find_release(root), local)


def test_a_scheduler_that_is_not_there_is_named(project, server):
    address = f"tcp://127.0.0.1:{free_port(None)}"
    write_project(project, more_settings=f"execution: {{dask_address: '{address}'}}")
    code, _, said = finish(start("run", project, server=server))
    assert code == 1 and f"No Dask scheduler with a worker answers at {address}" in said

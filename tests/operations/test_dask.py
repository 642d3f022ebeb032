"""The same flow on a real Dask scheduler with two worker processes."""

import pandas as pd
import pytest
from listeners import until
from planted_faults import KILL, pause, planted
from small_utility import assert_same_tables, assert_whole, finish, run_inline, sales, write_project

from loadbook.runtime.server import free_port
from loadbook.warehouse.releases import find_release

distributed = pytest.importorskip("distributed", reason="needs the dask extra")
pytestmark = pytest.mark.xdist_group("server")

DASK = "from distributed.cli.dask_{} import main\nmain()"
QUIET = "import os\nos.dup2(os.open(os.devnull, os.O_WRONLY), 2)\n"
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(start):
    """Starts a scheduler, and a worker for each planted fault. Returns its address, itself and them."""
    address, processes = f"tcp://127.0.0.1:{(port := free_port(None))}", []

    def with_workers(*faults):
        processes.append(start(*LOOPBACK, "--port", port, code=DASK.format("scheduler"), before=QUIET))
        worker = [address, *LOOPBACK, "--nthreads", "1", "--no-nanny"]
        processes.extend(start(*worker, code=DASK.format("worker"), before=QUIET + fault) for fault in faults)
        with distributed.Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(len(faults), timeout=120)
        return address, *processes

    yield with_workers
    for process in processes:
        process.kill()
        process.communicate()


def test_the_tables_equal_a_local_runs_though_a_worker_is_killed(cluster, server, start, tmp_path):
    first_to_model = f"with __import__('contextlib').suppress(FileExistsError): os.mkdir('{tmp_path}/killed'); {KILL}"
    address, _, *workers = cluster(*[planted("steps.sales", "forecast_group", first_to_model)] * 2)
    portfolio = pd.concat([sales(f"2018-{month:02}").assign(territory=f"member {month}") for month in (3, 6, 9, 12)])
    root = write_project(
        tmp_path / "spread", sales=portfolio, more_settings=f"execution: {{dask_address: '{address}'}}"
    )
    run = start("run", root, server=server)
    local = run_inline(write_project(tmp_path / "local", sales=portfolio)).release

    code, _, said = finish(run)
    assert code == 0, said
    assert sorted(str(worker.poll()) for worker in workers) == ["-9", "None"]
    assert_same_tables(find_release(root), local)


def on(address):
    return f"execution: {{dask_address: '{address}', dask_wait_seconds: 1}}"


def test_the_death_of_the_last_worker_ends_the_run(cluster, project, server, start):
    address, *_ = cluster(planted("steps.sales", "forecast_group", KILL))
    first = find_release(project).id
    code, _, said = finish(
        start("run", write_project(project, more_settings=on(address)), "--months", 6, server=server)
    )
    assert code == 1 and "has had no worker for 1 s" in said and "Nothing was published" in said
    assert_whole(project, first)


def test_a_release_counts_though_its_worker_died_before_saying_so(cluster, project, server, start):
    address, *_ = cluster(planted("warehouse.publish", "write_durably", KILL))  # Just after the link is swapped.
    first = find_release(project).id
    code, out, _ = finish(start("run", write_project(project, more_settings=on(address)), server=server))
    assert code == 0 and f"Published release {find_release(project).id}" in out and "has had no worker" in out
    assert find_release(project).id != first


def test_the_death_of_the_scheduler_ends_the_run(cluster, project, server, start, tmp_path):
    address, scheduler, _ = cluster(planted("steps.sales", "forecast_group", pause(tmp_path / "at", tmp_path / "no")))
    run = start("run", write_project(project, more_settings=on(address)), "--months", 6, server=server)
    until((tmp_path / "at").exists)
    scheduler.kill()
    code, _, said = finish(run)
    assert code == 1 and f"Dask scheduler at {address}" in said and "Nothing was published" in said


def test_a_scheduler_that_is_not_there_is_named(project, server, start):
    address = f"tcp://127.0.0.1:{free_port(None)}"
    code, _, said = finish(start("run", write_project(project, more_settings=on(address)), server=server))
    assert code == 1 and f"No Dask scheduler with a worker answers at {address}" in said

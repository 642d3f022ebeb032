import gc
import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest

from loadbook.runtime.environment import set_defaults

# Before anything imports Prefect: the tests never touch the developer's own server or profile.
for name in [name for name in os.environ if name.startswith("PREFECT_")]:
    del os.environ[name]
_prefect_home = tempfile.TemporaryDirectory(prefix="loadbook-tests-", ignore_cleanup_errors=True)
os.environ["PREFECT_HOME"] = _prefect_home.name
_verdicts = tempfile.TemporaryDirectory(prefix="loadbook-tests-", ignore_cleanup_errors=True)
os.environ.setdefault("LOADBOOK_TESTS_VERDICTS", _verdicts.name)  # See support/savings.py. Workers share the first.
set_defaults(own_process=True)
gc.set_threshold(200_000, 50, 100)  # As the command does: the libraries are millions of objects to walk.


def pytest_configure(config):
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    """Tests that share a file's fixture go to one worker, which builds it once. The long groups start first."""
    order = {}
    for item in items:
        fixtures = item._fixtureinfo.name2fixturedefs.values()
        if item.get_closest_marker("xdist_group"):
            order[item] = 0
        elif any(definitions[-1].scope == "module" for definitions in fixtures):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
            order[item] = 1
    if "PYTEST_XDIST_WORKER" in os.environ:
        items.sort(key=lambda item: order.get(item, 2))


@pytest.fixture(scope="session")
def shared_data():
    """The real public data kept beside the checkout."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the real public data (../shared/data) is not beside this checkout")
    return folder


@pytest.fixture(scope="session")
def _published(tmp_path_factory):
    from small_utility import run_inline, write_project

    root = write_project(tmp_path_factory.mktemp("published"))
    run_inline(root, with_comments=True)
    return root


@pytest.fixture
def project(_published, tmp_path):
    """The small synthetic utility, with one release."""
    return Path(shutil.copytree(_published, tmp_path / "project", symlinks=True))


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """The API of a real Prefect server on loopback."""
    from loadbook.runtime.server import Server

    running = Server(tmp_path_factory.mktemp("server"))
    try:
        running.wait()
        yield running.url
    finally:
        running.stop(patience_seconds=10)


@pytest.fixture(scope="session")
def start():
    """Starts a command as a real process, without the wait for its imports."""
    from forked import Forker

    if not hasattr(os, "fork"):
        pytest.skip("needs fork")
    with closing(Forker()) as forker:
        yield forker.start

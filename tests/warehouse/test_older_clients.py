"""Real DuckDB 1.x clients, which `make clients` installs, read what this version publishes."""

import os
import re
import subprocess
import sys
import tarfile
from pathlib import Path

import pandas as pd
import pytest
from small_utility import run_inline, write_project

from loadbook import api
from loadbook.warehouse import schema

ROOT = Path(__file__).parents[2]
CLIENTS = sorted((ROOT / ".tools").glob("duckdb-1.*"))
pytestmark = pytest.mark.skipif(not CLIENTS, reason="needs a DuckDB 1.x client: run `make clients`")

COPY_ALL = """
import sys, duckdb
assert duckdb.__version__.startswith("1."), duckdb.__version__
connection = duckdb.connect(sys.argv[1], read_only=True, config={"autoinstall_known_extensions": False})
connection.execute(sys.argv[2])
for (name,) in connection.execute("show tables").fetchall():
    try:
        connection.execute(f"copy (from {name} order by all) to '{name}.parquet'")
    except duckdb.Error as error:
        sys.exit(f"DuckDB {duckdb.__version__} cannot read {name}: {error}")
"""


def read_by_each_client(project, folder, first="select 1"):
    """Checks that each reads the same rows as today's DuckDB, and returns the names that they read."""
    for client in CLIENTS:
        (copies := folder / client.name).mkdir()
        done = subprocess.run(
            [sys.executable, "-S", "-c", COPY_ALL, project / "warehouse.duckdb", first],
            env=os.environ | {"PYTHONPATH": str(client)},
            cwd=copies,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        with api.connect(project) as today:
            for path in copies.iterdir():
                theirs, ours = today.read_parquet(str(path)), today.sql(f"from {path.stem} order by all")
                pd.testing.assert_frame_equal(theirs.df(), ours.df(), check_dtype=False, rtol=1e-9, obj=path.stem)
    return {path.stem for path in copies.iterdir()}


def test_every_table_and_view_of_a_fresh_release(project, tmp_path):
    run_inline(write_project(project, last="2019-02"), "validation")
    assert read_by_each_client(project, tmp_path) == {*schema.relations("tables"), *schema.relations("views")}


def test_a_release_of_the_first_version_opens_with_the_manuals_macro(tmp_path):
    with tarfile.open(ROOT / "tests" / "fixtures" / "format-1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="tar")
    macro = re.search(r"`(create temp macro .*?)`", (ROOT / "docs" / "releases.md").read_text(encoding="utf-8"))[1]
    assert "annual_totals" in read_by_each_client(tmp_path / "project", tmp_path, first=macro)

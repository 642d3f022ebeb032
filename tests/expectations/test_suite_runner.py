"""The runner against each known way for Great Expectations to pass what it has not checked."""

import json
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from loadbook.expectations.runner import Rule, load_suite, run_rules
from loadbook.readers.catalog import INPUT_NAMES


def rule(kind="expect_column_values_to_be_between", **kwargs):
    return Rule({"type": kind, "kwargs": kwargs or {"column": "x", "max_value": 0}}, "code", "error", "message")


def test_all_failing_rows_are_listed_by_position():
    frame = pd.DataFrame({"x": np.arange(1000.0) % 2}, index=np.arange(1000)[::-1])
    (failure,) = run_rules([rule()], frame, {})
    assert failure.rows.tolist() == list(range(1, 1000, 2))


def test_a_misspelled_expectation_is_not_dropped():
    with pytest.raises(Exception, match="expect_column_values_to_be_betwen"):
        run_rules([rule("expect_column_values_to_be_betwen")], pd.DataFrame({"x": [0.0]}), {})


def test_a_misspelled_column_does_not_pass():
    with pytest.raises(RuntimeError, match="could not be judged"):
        run_rules([rule(column="y", max_value=0)], pd.DataFrame({"x": [0.0]}), {})


def test_threads_get_their_own_results():
    def failing(row):
        return run_rules([rule()], pd.DataFrame({"x": (np.arange(16) == row) * 1.0}), {})[0].rows.tolist()

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(failing, range(16))) == [[row] for row in range(16)]


def test_is_silent_and_opens_no_connection(monkeypatch, capfd):
    attempts = []
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: attempts.append(address))
    monkeypatch.setattr(socket, "getaddrinfo", lambda *address, **_: attempts.append(address))
    assert run_rules([rule()], pd.DataFrame({"x": [1.0]}), {})
    assert attempts == []
    assert capfd.readouterr() == ("", "")


def test_great_expectations_is_imported_late():
    code = "import sys, loadbook.project.load; assert 'pandas' not in sys.modules;"
    code += "import loadbook.steps.check, loadbook.project.init;"
    code += "assert not {'great_expectations', 'prefect'} & {*sys.modules}"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize("name", INPUT_NAMES)
def test_each_input_has_a_suite_that_great_expectations_reads_whole(name):
    import great_expectations as gx

    written = json.loads(resources.files("loadbook.expectations").joinpath(f"suites/{name}.json").read_text("utf-8"))
    suite = load_suite(name)
    assert len(gx.ExpectationSuite(**written).expectations) == len(suite.given) + len(suite.derived)
    assert {one.column for one in suite.derived} == set(written["meta"]["derived_columns"])


def test_every_code_is_documented():
    page = (Path(__file__).parents[2] / "docs" / "checks.md").read_text(encoding="utf-8")
    suites = map(load_suite, INPUT_NAMES)
    assert {one.code for suite in suites for one in suite.given + suite.derived if f"`{one.code}`" not in page} == set()

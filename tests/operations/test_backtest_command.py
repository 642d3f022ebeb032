"""A backtest's task runs tasks of its own, while the flow waits for it on another thread."""

import json

import pytest
from small_utility import write_project

pytestmark = pytest.mark.xdist_group("server")


def test_a_backtest_under_prefect_ends_with_its_scores(project, server, start):
    write_project(project, more_settings="\nbacktest: {origins: [2016-12], horizon_months: 24}\n")
    process = start("backtest", project, "--json", server=server)
    out, errors = process.communicate()
    assert process.returncode == 0, errors
    published = json.loads(out)
    assert published["kind"] == "backtest" and published["results"]

"""A mend reruns only what it affects, and a stale result is never reused."""

import os
import shutil

import pytest
from small_utility import rows, run_inline, sales, value, write_project

from loadbook import api
from loadbook.common.findings import Output
from loadbook.runner import keys
from loadbook.runner.call import Call
from loadbook.warehouse.store import Store

AFTER_THE_MODELS = ["modifiers, losses, peaks and hours", "reconcile", "audit", "publish"]


def test_an_unchanged_project_only_publishes(project):
    assert run_inline(project).ran == ["publish"]


def test_a_mend_to_one_equation_reruns_that_class(project):
    write_project(project, more_settings="classes: {commercial: {sales: {formula: cdd}}}")
    assert run_inline(project).ran == ["model commercial", *AFTER_THE_MODELS]
    assert value(project, "select formula from equations where equation = 'commercial.sales'") == "cdd"


def test_a_mend_to_one_classs_sales_leaves_the_other_fit(project):
    mended = sales()
    mended.loc[mended["customer_class"].eq("commercial") & mended["month"].eq("2015-05"), "sales_mwh"] += 100
    write_project(project, sales=mended)
    published = run_inline(project)
    assert {"read sales", "model commercial"} <= set(published.ran)
    assert {"read degree_days", "model residential"} <= set(published.reused)


def test_a_changed_file_of_the_same_size_and_time_is_read_again(project):
    path = project / "inputs" / "sales.csv"
    before = path.stat()
    path.write_text(path.read_text().replace(",100050\n", ",100051\n"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    run_inline(project)
    assert value(project, "select max(customers) from retail_sales where month = '2012-02-01'") == 100_051


def test_a_change_to_the_source_reuses_nothing(project, monkeypatch):
    changed = keys.versions() | {"code": "another"}
    monkeypatch.setattr(keys, "versions", lambda: changed)
    assert run_inline(project).reused == []


def test_a_worker_on_other_versions_refuses_the_step(tmp_path):
    call = Call(Store(tmp_path), Output, "any", {})
    call.versions = call.versions | {"numpy": "1.0"}
    with pytest.raises(api.LoadbookError, match="another version of: numpy"):
        call.run()


@pytest.mark.parametrize("damage", ["deleted", "truncated", "one bit"])
@pytest.mark.parametrize("records", [True, False])
def test_a_damaged_cache_is_computed_again(project, damage, records):
    before = rows(project, "from retail_sales")
    for path in (project / ".loadbook" / "cache").iterdir():
        if (path.suffix == ".json") == records:
            content = bytearray(path.read_bytes())
            content[len(content) // 2] ^= 1
            path.unlink() if damage == "deleted" else path.write_bytes(
                content[:9] if damage == "truncated" else content
            )
    assert "model residential" in run_inline(project).ran
    assert rows(project, "from retail_sales") == before


def test_a_moved_project_keeps_its_releases_and_its_results(project, tmp_path):
    before = rows(project, "from annual_totals order by year")
    moved = tmp_path / "elsewhere" / "new name"
    shutil.move(project, moved)
    assert rows(moved, "select count(*) from annual_totals") == [(len(before),)]
    assert (moved / "warehouse.duckdb").resolve().is_relative_to(moved)
    assert run_inline(moved).ran == ["publish"]


def test_a_failure_holds_back_only_what_depends_on_it(project):
    broken = "horizon_months: 24\n"
    write_project(project, more_settings="classes: {commercial: {sales: {formula: cdd + log(hdd)}}}")
    (project / "loadbook.yaml").write_text(
        (project / "loadbook.yaml").read_text().replace(broken, "horizon_months: 30\n")
    )
    with pytest.raises(api.InputError, match='Step "model commercial" failed'):
        run_inline(project)
    write_project(project)
    assert run_inline(project, months=30).ran == ["model commercial", *AFTER_THE_MODELS]


def test_old_results_are_cleared_and_those_in_use_are_not(project):
    cache = project / ".loadbook" / "cache"
    (cache / "left-over").write_text("x")
    for path in cache.iterdir():
        os.utime(path, (0, 0))
    run_inline(project)
    assert not (cache / "left-over").exists()
    assert run_inline(project).ran == ["publish"]

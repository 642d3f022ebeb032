"""Rollback, damage and disk use, through the commands."""

import json
import os
import shutil

import pytest
from small_utility import assert_whole, command, command_json, finish, run_inline, value, write_project

from loadbook import api
from loadbook.common.files import make_read_only, make_writable
from loadbook.warehouse import publish
from loadbook.warehouse.releases import find_release

pytestmark = pytest.mark.xdist_group("server")
PLANT = "modifiers: {plant: {kind: project, customer_class: commercial, mw: 100, load_factor: 0.9, start: 2019-01}}"


@pytest.fixture(scope="module")
def _good_then_bad(_published, tmp_path_factory):
    root = shutil.copytree(_published, tmp_path_factory.mktemp("two") / "project", symlinks=True)
    run_inline(write_project(root, more_settings=PLANT))
    return write_project(root, last="2019-02")


@pytest.fixture
def two(_good_then_bad, tmp_path):
    """A project with two more months of bills; its good forecast; and a later one with a plant that never came."""
    root = shutil.copytree(_good_then_bad, tmp_path / "project", symlinks=True)
    return root, *(find_release(root, name) for name in api.releases(root))


def spoil(path, change):
    make_writable(path)
    path.write_bytes(change(path.read_bytes()))
    make_read_only(path)


def test_a_withdrawn_forecast_is_used_only_if_named(two, server, start):
    root, good, bad = two
    command_json("sign", root, "--by", "the board")
    code, out, _ = finish(start("rollback", root, "--by", "Ops", "--note", "no such plant", "--json"))
    assert (code, json.loads(out)) == (0, {"current": good.id, "withdrawn": [bad.id]})
    (entry,) = map(json.loads, (root / "releases" / "withdrawals.jsonl").read_text().splitlines())
    assert [entry[key] for key in ("release", "action", "by", "note")] == [bad.id, "withdrawn", "Ops", "no such plant"]

    code, out, _ = finish(start("validate", root, "--json", server=server))
    assert (code, json.loads(out)["compared_with"]) == (0, good.id)
    assert value(root, "select list(distinct forecast_release) from forecast_record") == [good.id]
    assert command_json("rollback", root)["current"] == good.id
    assert [row["withdrawn"] for row in command_json("releases", root)] == [False, True, True]
    for arguments in (["rollback", root], ["rollback", root, "signed"]):
        code, _, said = command(*arguments)
        assert code == 2 and "withdrawn" in said
    code, out, _ = finish(start("validate", root, "--against", bad.id, server=server))
    assert code == 3 and "The largest miss is in commercial" in out

    command_json("rollback", root, bad.id)
    assert find_release(root, "signed") == bad


def test_a_rollback_that_left_no_record_still_withdraws(two):
    root, good, bad = two
    publish.make_current(root, good)  # All that the first version did.
    run_inline(root)  # It has seen the new bills, so they are compared with an earlier forecast.
    assert command_json("diff", root)["old"] == good.id
    assert run_inline(root, "validation").release.manifest.compared_with == good.id
    command_json("sign", root, bad.id, "--by", "the board")
    assert not any(row["withdrawn"] for row in command_json("releases", root))


def test_a_signature_is_withdrawn_on_the_record(two, start):
    root, good, bad = two
    for release in (good, bad):
        command_json("sign", root, release.id, "--by", "the board")
    log = (root / "releases" / "signatures.jsonl").read_text()
    assert finish(start("sign", root, "--withdraw", "--by", "the chair"))[0] == 0
    assert (root / "releases" / "signatures.jsonl").read_text() == log
    assert find_release(root, "signed") == good
    listed = command_json("releases", root)[1]
    assert listed["signed"] is None and listed["signature_withdrawn"].startswith("the chair at 20")
    assert command("sign", root, "--withdraw", "--by", "the chair")[0] == 2
    command_json("sign", root, "--by", "the board")
    assert find_release(root, "signed") == bad


@pytest.mark.parametrize("lose", [shutil.rmtree, lambda folder: (folder / "manifest.json").unlink()])
def test_a_lost_signed_release_fails_verify_and_nothing_stands_in_for_it(two, start, lose):
    root, good, _ = two
    command_json("sign", root, good.id, "--by", "the board")
    lose(good.folder)
    code, _, said = finish(start("releases", root, "--verify"))
    assert code == 1 and good.id in said
    with pytest.raises(api.LoadbookError, match=f"{good.id} is the last that was signed"):
        run_inline(root, "validation")
    shutil.rmtree(good.folder, ignore_errors=True)
    command_json("sign", root, good.id, "--withdraw", "--by", "the board")
    assert command("releases", root, "--verify")[0] == 0


def test_a_truncated_manifest_is_a_warning_and_stops_nothing(two, server, start):
    root, old, middle = two
    spoil(old.folder / "manifest.json", lambda text: text[:100])
    for arguments in (["run"], ["query", "from losses"], ["rollback"], ["releases", "--prune", "1"]):
        code, out, said = finish(start(arguments[0], root, *arguments[1:], server=server))
        assert code == 0 and f"Warning: {old.folder / 'manifest.json'} is damaged" in out + said
    assert old.folder.exists() and find_release(root) == middle
    assert command("releases", root, "--verify")[0] == command("query", root, "--release", old.id)[0] == 1
    with pytest.warns(UserWarning, match="is damaged"):
        assert old.id not in api.releases(root)


def test_a_damaged_current_manifest_can_be_rolled_back_from(two):
    root, good, bad = two
    spoil(bad.folder / "manifest.json", lambda _: b"")
    code, _, said = command("query", root, "from losses")
    assert code == 1 and "loadbook rollback" in said
    assert command_json("rollback", root) == {"current": good.id, "withdrawn": [bad.id]}


def test_a_damaged_warehouse_is_read_from_its_parquet(two, server, start):
    root, _, release = two
    expected = command_json("query", root, "from annual_totals order by year")
    spoil(release.warehouse, lambda held: held[:20_000] + bytes(len(held) - 20_000))  # Its header is whole.
    code, out, said = finish(start("query", root, "from annual_totals order by year", "--json"))
    assert (code, json.loads(out)) == (0, [pytest.approx(row) for row in expected])
    assert "read from its Parquet" in said
    assert finish(start("run", root, server=server))[0] == 0  # Its report compares with that release.
    spoil(release.table("losses"), lambda _: b"")
    code, _, said = command("query", root, "from losses", "--release", release.id)
    assert code == 1 and "tables/losses.parquet" in said and "fault in loadbook" not in said


def cached_bytes(root):
    return sum(path.stat().st_size for path in (root / ".loadbook" / "cache").iterdir())


@pytest.mark.skipif(os.name == "nt", reason="files are not shared on Windows")
def test_validations_share_parquet_and_leave_no_growing_cache(two, server, start):
    root, good, forecast = two
    assert finish(start("validate", root, server=server))[0] == 3
    first, cached = find_release(root), cached_bytes(root)
    assert first.table("retail_sales").samefile(forecast.table("retail_sales"))
    assert not first.warehouse.samefile(forecast.warehouse)
    assert {path.stat().st_nlink for path in (root / ".loadbook" / "cache").iterdir()} == {1}

    command_json("sign", root, forecast.id, "--by", "the board")
    assert {forecast.table(name).stat().st_nlink for name in ("retail_sales", "coefficients")} == {1}
    spoil(first.table("validation_status"), lambda held: held[::-1])
    spoil(first.table("coefficients"), lambda held: held[::-1])
    assert forecast.changed_files() == []
    command_json("rollback", root, forecast.id)
    second = run_inline(root, "validation").release
    assert second.manifest.files["tables/coefficients.parquet"] == first.manifest.files["tables/coefficients.parquet"]
    assert second.changed_files() == [] and second.table("retail_sales").samefile(first.table("retail_sales"))
    run_inline(write_project(root, last="2019-03"), "validation")
    assert cached_bytes(root) - cached < first.warehouse.stat().st_size / 2

    assert finish(start("releases", root, "--prune", "1"))[0] == 0
    assert cached_bytes(root) == 0 and not good.folder.exists()
    assert_whole(root, api.releases(root)[-1])


def test_a_disk_without_hard_links_gets_copies(two, server, start):
    root, _, forecast = two
    refuse = "import os\ndef refuse(*_, **__): raise OSError(1, 'Operation not permitted')\nos.link = refuse"
    assert finish(start("validate", root, server=server, before=refuse))[0] == 3
    assert not find_release(root).table("retail_sales").samefile(forecast.table("retail_sales"))
    assert_whole(root, api.releases(root)[-1])

"""`releases`, `sign`, `rollback`, `diff` and `query`."""

import json

import pandas as pd
import pytest
from small_utility import assert_whole, command, command_json, rows, run_inline, sales, value, write_project

from loadbook.common.files import make_writable
from loadbook.warehouse.releases import find_release, list_releases


def ids(root):
    return [release.id for release in list_releases(root)]


def test_sign_records_who_and_when_and_leaves_the_release_alone(project):
    first = find_release(project)
    signature = command_json("sign", project, "--by", "Chief O'Brien", "--note", "for filing")
    (listed,) = command_json("releases", project)
    assert listed["signed"] == f"Chief O'Brien at {signature['at']}"
    assert find_release(project, "signed") == first
    assert_whole(project, first.id)


def test_an_observed_or_altered_release_cannot_be_signed(project):
    first = find_release(project)
    run_inline(project, weather="observed")
    code, _, said = command("sign", project, "--by", "x")
    assert code == 2 and "observed weather" in said
    make_writable(first.table("losses"))
    first.table("losses").write_bytes(b"other")
    for arguments in (
        ["sign", project, first.id, "--by", "x"],
        ["rollback", project],
        ["releases", project, "--verify"],
    ):
        code, _, said = command(*arguments)
        assert code == 1 and "tables/losses.parquet" in said


def test_verify_sees_a_manifest_rewritten_after_signing(project):
    command_json("sign", project, "--by", "x")
    assert command("releases", project, "--verify")[0] == 0
    manifest = find_release(project).folder / "manifest.json"
    make_writable(manifest)
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"files": {}}))
    code, _, said = command("releases", project, "--verify")
    assert code == 1 and "manifest.json has changed" in said


def test_rollback_repoints_and_deletes_nothing(project):
    run_inline(project, months=12)
    first, second = ids(project)
    assert command_json("rollback", project) == {"current": first, "withdrawn": [second]}
    assert_whole(project, first)
    assert command_json("rollback", project, second) == {"current": second, "withdrawn": []}
    assert_whole(project, second)


def test_pruning_spares_the_signed_and_the_current(project):
    for _ in range(4):
        run_inline(project)
    signed, current, _, _, newest = ids(project)
    command_json("sign", project, signed, "--by", "x")
    command_json("rollback", project, current)
    command_json("releases", project, "--prune", "1")
    assert ids(project) == [signed, current, newest]
    write_project(project, more_settings="execution: {keep_releases: 1}")
    latest = run_inline(project).release.id
    assert ids(project) == [signed, latest]


def test_pruning_spares_the_forecast_that_a_validation_carries(project):
    run_inline(write_project(project, last="2019-02"), "validation")
    before = ids(project)
    command_json("releases", project, "--prune", "1")
    assert ids(project) == before


def test_a_newer_format_is_refused_in_words(project):
    manifest = find_release(project).folder / "manifest.json"
    make_writable(manifest)
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format_version": 99}))
    code, _, said = command("query", project, "from losses")
    assert code == 2 and "Upgrade loadbook" in said


def changes(root):
    found = command_json("diff", root)
    return pd.DataFrame(found["sales"]).groupby(["year", "customer_class", "cause"])["change_mwh"].sum(), found


def test_diff_puts_a_new_layer_under_its_name(project):
    plant = "{kind: project, customer_class: commercial, mw: 10, load_factor: 0.5, start: 2020-01}"
    run_inline(write_project(project, more_settings=f"modifiers:\n  plant: {plant}"))
    by_cause, found = changes(project)
    assert by_cause.to_dict() == {(2020, "commercial", "modifier: plant"): pytest.approx(10 * 0.5 * 8784)}
    assert {"kind": "setting", "name": "modifiers.plant.start", "old": "(not set)", "new": "2020-01"} in found[
        "sources"
    ]
    assert [peak["year"] for peak in found["peaks"]] == [2020]


def test_diff_puts_a_new_normal_under_weather(project):
    run_inline(write_project(project, more_settings="weather: {normal: {years: 5}}"))
    assert set(changes(project)[0].index.get_level_values("cause")) == {"weather and billing days"}


def test_the_causes_add_up_to_the_whole_change(project):
    billed = sales("2019-06")
    billed.loc[billed["month"].eq("2017-03") & billed["customer_class"].eq("residential"), "sales_mwh"] += 700
    old = find_release(project).id
    run_inline(write_project(project, last="2019-06", sales=billed))
    by_cause, found = changes(project)
    assert by_cause[2017, "residential", "history restated"] == pytest.approx(700)
    assert {"actuals replaced the forecast", "months added"} <= set(by_cause.index.get_level_values("cause"))
    total = "select sum(sales_mwh) from retail_sales"
    assert by_cause.sum() == pytest.approx(value(project, total) - value(project, total, release=old))
    assert "inputs/sales.csv" in [source["name"] for source in found["sources"]]
    assert "history restated" in command("diff", project)[1]


def test_query_prints_tables_csv_and_json(project):
    sql = "select '=1+1' as name, -2.5 as number, date '2020-01-01' as day, sum(1) as total"
    assert command_json("query", project, sql) == [{"name": "=1+1", "number": -2.5, "day": "2020-01-01", "total": 1}]
    assert command("query", project, sql, "--csv")[1] == "name,number,day,total\n'=1+1,-2.5,2020-01-01,1\n"
    assert command("query", project, sql)[1].splitlines()[-1].split() == ["=1+1", "-2.50", "2020-01-01", "1"]
    assert "retail_sales" in command("query", project)[1]


@pytest.mark.parametrize("sql", ["delete from losses", "from retail_sale", "selec 1", " "])
def test_a_bad_or_writing_query_is_refused(project, sql):
    before = rows(project, "from losses")
    assert command("query", project, sql)[0] == 2
    assert rows(project, "from losses") == before


def test_query_across_releases(project):
    run_inline(project, months=12)
    first, second = ids(project)
    sql = "select release, sum(forecast_months) as months from annual_totals group by release order by release"
    found = command_json("query", project, "--all-releases", sql)
    assert found == [{"release": first, "months": 24}, {"release": second, "months": 12}]


def test_annual_views_mark_partial_years_and_give_growth_only_between_whole_ones(project):
    run_inline(project, months=18)
    years = {row[0]: row[1:] for row in rows(project, "select year, is_partial, growth_pct from annual_totals")}
    billed = sales().groupby(sales()["month"].str[:4])["sales_mwh"].sum()
    assert years[2018] == (False, pytest.approx(100 * (billed["2018"] / billed["2017"] - 1)))
    assert (years[2012], years[2020]) == ((False, None), (True, None))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["run", "{missing}"], "is not a folder"),
        (["run", "{project}/inputs"], "has no loadbook.yaml"),
        (["run", "{release}"], "is a release, and never changes"),
        (["retry", "{project}"], "is waiting to be resumed"),
        (["rollback", "{project}"], "no release before the current one"),
        (["diff", "{project}", "19"], "There is no release `19`"),
        (["query", "{project}", "--release", "signed"], "No release is signed"),
        (["fit", "{project}", "shops"], "There is no equation `shops`"),
    ],
)
def test_misuse_exits_2_with_the_remedy(project, arguments, said):
    places = {"missing": project / "no", "project": project, "release": find_release(project).folder}
    code, _, error = command(*(argument.format(**places) for argument in arguments))
    assert code == 2 and said in error


def test_signing_a_validation_signs_the_forecast_that_it_carries(project):
    forecast = find_release(project).id
    run_inline(write_project(project, last="2019-02"), "validation")
    assert command_json("sign", project, "--by", "x")["release"] == forecast

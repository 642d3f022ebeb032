"""Projects whose inputs are queries: what is published, reused, kept and refused."""

import json
import shutil
import tempfile

import numpy as np
import pandas as pd
import pytest
from listeners import listening
from small_utility import (
    SETTINGS,
    assert_same_tables,
    command,
    degree_days,
    finish,
    rows,
    run_inline,
    sales,
    write_project,
)

from loadbook import api
from loadbook.flows import inline
from loadbook.flows.ingest import ingest
from loadbook.project.snapshot import take_snapshot
from loadbook.runner.runner import Runner
from loadbook.runner.servers import Chosen, connected
from loadbook.warehouse.releases import find_release

pytestmark = pytest.mark.xdist_group("server")
QUERIES = """\
databases:
  billing: {url: {env: DB}, retry_delay_seconds: 0}
inputs:
  sales: {query: select * from sales}
  degree_days: {query: select * from degree_days}
"""
SALES = "month date, customer_class text, sales_mwh numeric, customers int"


def deliver(db, billed, seed=0, weather_to="2019-02"):
    for name, columns, frame in (
        ("sales", SALES, billed),
        ("degree_days", "month date, hdd real, cdd real", degree_days(weather_to)),
    ):
        db.hold(name, columns, frame.assign(month=frame["month"] + "-01").sample(frac=1, random_state=seed))


def with_settings(root, text):
    root.mkdir(exist_ok=True)
    (root / "loadbook.yaml").write_text(SETTINGS + text)
    return root


def copy_of(release, root):
    shutil.copytree(release.folder / "inputs", root / "inputs", copy_function=shutil.copyfile)
    shutil.copyfile(release.folder / "loadbook.yaml", root / "loadbook.yaml")
    return root


def test_queries_give_the_tables_of_files_and_a_half_loaded_feed_is_refused(db, project, tmp_path):
    root = with_settings(tmp_path / "queried", QUERIES)
    deliver(db, sales(), weather_to="2018-12")
    assert_same_tables(run_inline(root).release, find_release(project))

    deliver(db, sales(), seed=1, weather_to="2018-12")
    ingest(runner := Runner(root), take_snapshot(root), "forecast")
    assert runner.labels(reused=False) == ["extract sales", "extract degree_days"]

    billed = sales("2019-02")
    is_last, is_commercial = billed["month"] == "2019-02", billed["customer_class"] == "commercial"
    halved = billed.assign(sales_mwh=billed["sales_mwh"].mask(is_last, billed["sales_mwh"] / 2))
    for feed, said in [
        (halved, "2019-02 is only partly billed, for commercial, residential"),
        (billed[~(is_last & is_commercial)], "2019-02 has no sales for commercial"),
        (sales("2017-12"), "It has 144 rows, and had 168 .* It ends in 2017-12, and went to 2018-12"),
    ]:
        deliver(db, feed)
        with pytest.raises(api.InputError, match=f"`inputs.sales.query` looks half loaded.* {said}"):
            run_inline(root, "validation")
    assert len(api.releases(root)) == 1

    deliver(db, halved)
    with_settings(root, QUERIES.replace("from sales", "from sales, incomplete: warn"))
    assert "extract_incomplete" in set(api.check(root)["code"])


def test_bills_reach_no_disk_but_as_sums_and_the_release_runs_again_with_no_database(db, tmp_path, monkeypatch):
    db.run(
        """create table bills as
        select (900000000000000000000 + a)::numeric as account, 'residential' as revenue_class,
            read - interval '1 month' as start_date, read as end_date, 500 + a + 10 * extract(month from read) as kwh
        from generate_series(1, 20) as a, generate_series(timestamp '2016-01-15', '2018-12-15', '1 month') as read"""
    )
    deliver(db, sales())
    settings = QUERIES.replace("from sales", "from bills").replace("0}", "0, load: {tables: retail_sales}}")
    root = with_settings(tmp_path / "acme", settings)
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    release = run_inline(root, months=3).release
    history = rows(root, "select sales_mwh, customers from retail_sales where not is_forecast order by month")
    assert np.allclose(history, [((20 * 500 + 210 + 200 * month) / 1000, 20) for month in range(1, 13)] * 3)

    assert sorted(
        path.relative_to(release.folder).as_posix() for path in release.folder.glob("inputs/*/*.parquet")
    ) == [
        "inputs/database.extracts/degree_days.parquet",
        *(f"inputs/sales.aggregate/{name}.parquet" for name in ("billing_cycles", "read_as", "sales")),
    ]
    assert not list((tmp_path / "temporary").iterdir())
    for path in (path for path in root.rglob("*") if path.is_file()):
        content = path.read_bytes()
        content = pd.read_parquet(path).to_csv().encode() if content.startswith(b"PAR1") else content
        assert b"9000000000000000000" not in content and b"s3cr3t" not in content, path

    monkeypatch.delenv("DB")
    again = run_inline(copy := copy_of(release, tmp_path / "again"), months=3)
    assert_same_tables(release, again.release)
    assert "none was read or loaded" in again.notices[0] and command("load", copy)[0] == 2
    assert (again.release.folder / "inputs/database.extracts/degree_days.parquet").exists()
    (copy / "inputs/database.extracts/degree_days.parquet").write_bytes(b"")
    assert "is not as a release kept it" in command("check", copy)[2]
    with_settings(copy, settings.replace("from degree_days", "from other"))
    assert "is not a query that it has the rows of" in command("check", copy)[2]


def test_init_takes_its_inputs_from_queries_and_hours_keep_their_instants(db, tmp_path):
    deliver(db, sales())
    hours = (
        "  hourly_load:\n    query: |\n      select 100 + extract(hour from t at time zone 'UTC') as load_mw,"
        " t as hour_start"
        "\n      from generate_series(timestamptz '2018-11-04 00:00', '2018-11-04 23:00', '1 hour') as t\n"
    )
    root = tmp_path / "made"
    api.init(root, with_settings(tmp_path / "given", QUERIES + hours), timezone="America/Chicago")
    assert hours in (root / "loadbook.yaml").read_text()
    read = inline.check(root).read["hourly_load"]["hourly_load"]
    assert list(read["hour_start"]) == list(pd.date_range("2018-11-04 05:00Z", periods=25, freq="h"))
    assert list(read["load_mw"]) == list(100 + read["hour_start"].dt.hour)


def test_a_failed_load_alerts_and_prefects_retry_repeats_only_the_load(db, project, server, start):
    """With the URL in a block, and a validation that is over its threshold as well."""
    from prefect.blocks.system import Secret
    from prefect.flow_engine import run_flow
    from prefect.states import Pending

    from loadbook.flows import entrypoints

    billed = sales("2019-02")
    deliver(db, billed.assign(sales_mwh=billed["sales_mwh"].mask(billed["month"] > "2019", billed["sales_mwh"] * 1.2)))
    db.run("create table validation_status (mine int)")
    settings = QUERIES.replace("{env: DB}", "{block: billing}, load: {tables: validation_status}")
    with listening() as heard, connected(Chosen(server, "configured")) as client:
        Secret(value=db.url()).save("billing", overwrite=True)
        write_project(project, more_settings=settings + "alerts: {webhook: {env: HOOK}}")
        environment = heard.environment | {"DB": ""}
        code, out, said = finish(start("validate", project, "--json", server=server, environment=environment))
        result = json.loads(out)
        assert (code, result["loaded"]) == (3, []) and "loadbook did not make it" in result["alert"], said
        assert [(post["event"], post["release"]) for post in heard.posts] == [
            (event, result["release"]) for event in ("LoadFailed", "OverThreshold")
        ]

        db.run("drop table validation_status, sales")
        run = heard.posts[0]["link"].rpartition("/")[2]
        client.set_flow_run_state(run, Pending(), force=True)
        run = client.read_flow_run(run)
        assert run_flow(entrypoints.validation, run, run.parameters, return_type="state").name == "OverThreshold"
        history = [client.request("POST", f"/{what}/filter").text for what in ("flow_runs", "task_runs", "logs")]
    assert db.run("select release, over_threshold from validation_status") == [(result["release"], True)]
    assert api.releases(project)[-1] == result["release"] and command("retry", project)[0] == 2
    assert "extract sales" in history[1] and "s3cr3t" not in f"{history} {heard.posts} {out} {said}"

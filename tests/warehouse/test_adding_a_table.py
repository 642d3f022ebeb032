"""The recipe for a table, followed in a copy of `sql/`."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from small_utility import rows, run_inline, write_project

from loadbook import api
from loadbook.common.findings import Output
from loadbook.runner import keys
from loadbook.runner.hand_offs import HAND_OFFS
from loadbook.runner.runner import Runner
from loadbook.warehouse import schema
from loadbook.warehouse.contents import Contents, build_addition
from loadbook.warehouse.store import Part, Store


@pytest.fixture
def declare(tmp_path, monkeypatch):
    folder = shutil.copytree(schema.SQL_FOLDER, tmp_path / "sql")
    monkeypatch.setattr(schema, "SQL_FOLDER", folder)
    monkeypatch.setitem(keys.versions(), "code", "with more tables")

    def write(name, text):
        (folder / "tables" / f"{name}.sql").write_text(text)
        schema._declared.cache_clear()

    yield write
    schema._declared.cache_clear()


SHOUTED = """\
-- One row per territory; it's the Years'.
CREATE TABLE A_Backtest_Of_Years (
    Territory VARCHAR,
    Years INTEGER,  -- Years With Sales; all of them
    Label VARCHAR   -- As Typed
);
  INSERT
  INTO a_backtest_of_years
  SELECT territories.territory, COUNT(*), 'Kept; As -- Typed' FROM territories, "annual_totals" GROUP BY ALL;
"""
MISSES = """\
-- One row per territory. Written by `loadbook validate`.
create table misses (territory varchar, months integer);
insert into misses select territory, count(distinct month) from forecast_validation group by territory;
"""


def test_derived_tables_are_filled_by_the_flow_that_their_file_names(project, declare):
    declare("a_backtest_of_years", SHOUTED)
    declare("misses", MISSES)
    assert "a_backtest_of_years" not in schema.tables_of("backtest")
    run_inline(project)
    for last, months in (("2019-02", 2), ("2019-03", 3)):
        run_inline(write_project(project, last=last), "validation", with_comments=True)
        assert rows(project, "from misses") == [("default", months)]
    years = api.query(project, "from a_backtest_of_years")  # 2012 to 2018, and two years of forecast.
    assert years.to_dict("records") == [{"territory": "default", "years": 9, "label": "Kept; As -- Typed"}]
    assert rows(project, "select comment from duckdb_columns() where column_name = 'years' and table_name ^@ 'a_'") == [
        ("Years With Sales; all of them",)
    ]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (MISSES.replace("validate", "validation"), "Did you mean `validate`"),
        (MISSES.replace("table misses", "table missed"), "must begin by creating `misses`"),
    ],
)
def test_a_slip_in_a_tables_file_is_named(declare, text, said):
    declare("misses", text)
    with pytest.raises(api.LoadbookError, match=rf"sql/tables/misses\.sql .*{said}"):
        schema.relations("tables")


def test_a_flow_cannot_add_rows_to_anothers_table(tmp_path):
    contents = Contents("backtest", None)
    contents.add("score", Part({"losses": "0"}))
    with pytest.raises(api.LoadbookError, match=r"losses\.sql with: Written by `loadbook backtest`"):
        build_addition(Store(tmp_path), contents, None, [])


def test_a_misspelled_frame_fails_its_step(tmp_path):
    def meter(name):
        return Output({name: pd.DataFrame({"mwh": [1.0]})})

    runner = Runner(tmp_path)
    for name in ("calendar_sales", "total_band", "sales", "variables"):
        runner.submit(meter, name, name=name)
    runner.finish()
    runner.submit(meter, "slip", name="calender_sales")
    with pytest.raises(api.LoadbookError, match=r'(?s)"slip" failed.*hand_offs\.py\. Did you mean `calendar_sales`'):
        runner.finish()


def test_every_hand_off_is_in_use_and_is_no_table():
    root = Path(__file__).parents[2]
    source = "".join(
        path.read_text(encoding="utf-8")
        for top in ("readers", "steps", "tasks")
        for path in root.glob(f"{top}/**/*.py")
    )
    assert [name for name in HAND_OFFS if f'"{name}"' not in source] == []
    assert not HAND_OFFS.keys() & {*schema.relations("tables"), *schema.relations("staging")}

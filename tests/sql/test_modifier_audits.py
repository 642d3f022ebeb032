import duckdb
import pytest

from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

KEY = "'default' as territory, 'base' as scenario, true as is_forecast"
JANUARY = f"{KEY}, date '2026-01-01' as month, 'commercial' as customer_class"


@pytest.fixture
def connection():
    with duckdb.connect() as connection:
        create_tables(connection)
        yield connection


@pytest.mark.parametrize(("departed_mwh", "failures"), [([60, 40], 0), ([60, 41], 1), ([60, -1], 1), ([60, None], 1)])
def test_departed_load_is_within_retail(connection, departed_mwh, failures):
    connection.execute(f"insert into retail_sales by name select {JANUARY}, 100 as sales_mwh")
    connection.execute(f"insert into departing_load by name select {JANUARY}, unnest(?) as sales_mwh", [departed_mwh])
    assert len(failing_rows(connection, "departed_load_is_within_retail")) == failures


@pytest.mark.parametrize(("units", "failures"), [([5, 5], 0), ([5, 4], 1), ([5, None], 1)])
def test_adoption_never_falls(connection, units, failures):
    months = "unnest([date '2026-01-01', date '2026-02-01']) as month"
    connection.execute(f"insert into adoption_forecast by name select {KEY}, {months}, unnest(?) as units", [units])
    assert len(failing_rows(connection, "adoption_never_falls")) == failures

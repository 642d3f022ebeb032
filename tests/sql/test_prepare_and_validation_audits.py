import duckdb
import pytest

from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables


@pytest.mark.parametrize(
    ("audit", "sound", "damage"),
    [
        (
            "variance_is_explained",
            "insert into forecast_validation "
            f"values ('t', 'base', '2018-07-01', 'a', 1000, 1529, 1155, 0, 529, 341, 33, 100, 55 {', null' * 10})",
            "update forecast_validation set customers_mwh = 90",
        ),
        (
            "station_weights_sum_to_one",
            "insert into station_weights values ('t', 'base', 'a', 'all', 2020, 'A', 1, 1)",
            "update station_weights set cooling_weight = 0.9",
        ),
        (
            "calendar_sales_conserve_energy",
            "insert into calendar_sales values ('t', 'base', '2018-07-01', 'a', false, 100, 5, 105, 50, 0, 105)",
            "insert into retail_sales (territory, scenario, month, customer_class, is_forecast, sales_mwh) "
            "values ('t', 'base', '2018-07-01', 'a', false, 90)",
        ),
    ],
)
def test_the_audit_passes_sound_rows_and_trips_on_damaged_ones(audit, sound, damage):
    with duckdb.connect() as connection:
        create_tables(connection)
        connection.execute(sound)
        assert failing_rows(connection, audit) == []
        connection.execute(damage)
        assert len(failing_rows(connection, audit)) == 1

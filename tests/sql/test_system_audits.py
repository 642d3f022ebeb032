import duckdb
import pytest

from loadbook.warehouse.audits import failing_rows
from loadbook.warehouse.schema import create_tables

SOUND = """
insert into peak_demand (territory, scenario, month, weather_case, is_forecast, peak_mw) values
    ('t', 'base', '2030-01-01', '1-in-2', true, 10), ('t', 'base', '2030-01-01', '1-in-5', true, 11),
    ('t', 'base', '2030-01-01', '1-in-10', true, 12), ('t', 'base', '2029-12-01', 'actual', false, 99);
insert into annual_peak (territory, scenario, year, weather_case, is_forecast, peak_mw) values
    ('t', 'base', 2030, '1-in-5', true, 11), ('t', 'base', 2030, '1-in-20', true, 13);
insert into losses (territory, scenario, month, is_forecast, net_energy_for_load_mwh) values
    ('t', 'base', '2030-01-01', true, 17), ('t', 'base', '2030-02-01', true, 5),
    ('no hours', 'base', '2030-01-01', true, 1);
insert into hourly_forecast (territory, scenario, hour_start, month, load_mw, load_before_modifiers_mw) values
    ('t', 'base', '2030-02-01 03:00+00', '2030-01-01', 10, 8), ('t', 'base', '2030-02-01 04:00+00', '2030-01-01', 7, 7),
    ('t', 'base', '2030-02-01 05:00+00', '2030-02-01', 5, 5);
"""


@pytest.mark.parametrize(
    ("audit", "damage"),
    [
        ("peaks_rise_with_the_weather_case", "update peak_demand set peak_mw = 10.5 where weather_case = '1-in-10'"),
        ("peaks_rise_with_the_weather_case", "update annual_peak set peak_mw = null where weather_case = '1-in-20'"),
        ("hours_sum_to_net_energy", "update hourly_forecast set load_mw = 7.1 where load_mw = 7"),
        ("hours_sum_to_net_energy", "delete from hourly_forecast where month = '2030-02-01'"),
    ],
)
def test_an_audit_passes_sound_tables_and_finds_the_damaged_row(audit, damage):
    with duckdb.connect() as connection:
        create_tables(connection)
        connection.execute(SOUND)
        assert failing_rows(connection, audit) == []
        connection.execute(damage)
        assert len(failing_rows(connection, audit)) == 1

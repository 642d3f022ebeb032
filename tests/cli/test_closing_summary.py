"""What the terminal and an alert say of a release's warnings and its validation."""

import duckdb
import pytest

from loadbook.cli.findings import print_warnings
from loadbook.cli.running import growth_note
from loadbook.warehouse import schema, summary


@pytest.fixture
def connection():
    with duckdb.connect() as connection:
        schema.create_tables(connection)
        connection.execute("""
            insert into validation_status values
                ('east', 'base', 3, 9.5, true, false, 'Over.'), ('west', 'base', 2, 1, false, false, '');
            insert into findings (territory, scenario, flow, severity, code, message, evidence, size_pct) values
                ('east', 'plain', 'forecast', 'warning', 'old_gap', 'A gap.', '2009-03', 50),
                ('east', 'base', 'validation', 'warning', 'old_gap', 'A gap.', '2009-03', 50),
                ('east', 'base', 'validation', 'warning', 'over_threshold', 'Over.', '', 90),
                ('west', 'base', 'validation', 'warning', 'jump', 'Elsewhere.', '', 80),
                ('east', 'base', 'validation', 'warning', 'slight', 'Slight.', '', 2),
                ('east', 'base', 'validation', 'warning', 'sales_load_mismatch', 'Sales fell alone.', '', 12)
        """)
        yield connection


def test_a_warning_names_its_scenario_and_evidence(connection, capsys):
    print_warnings(summary.warnings(connection, "forecast").values, "")
    assert "old_gap: east, scenario plain, 50% of sales at stake: A gap. [2009-03]" in " ".join(
        capsys.readouterr().out.split()
    )


def test_an_alert_names_the_largest_warning_that_the_forecast_lacked(connection):
    (line,) = summary.feed_warning(connection, names_territory=True)
    assert line.endswith("(sales_load_mismatch, east): Sales fell alone.")


def test_a_pass_gives_the_highest_mape(connection):
    connection.execute("update validation_status set over_threshold = false")
    assert "is 9.50% over 3 months in east, the highest of 2 territories." in summary.validation_verdict(connection)


def test_a_verdict_is_left_to_the_alert_that_gives_it(connection, capsys):
    print_warnings(summary.warnings(connection, "validation").values, "", alert="east: Over.")
    said = capsys.readouterr().out
    assert "4 other warnings" in said and "Over." not in said


def test_growth_is_given_as_billed_and_in_normal_weather(connection):
    """A hot 2025 billed 110 MWh a month, of which 10 were weather. 2024 billed 100, and 2026 is forecast at 102."""
    connection.execute("""
        create temp table planted as
        select
            'east' as territory, 'base' as scenario, 'normal' as weather_basis, 'homes' as customer_class,
            range::date as month, year(range) = 2026 as is_forecast, [100, 110, 102][year(range) - 2023] as sales_mwh
        from range(date '2024-01-01', date '2027-01-01', interval 1 month);
        insert into retail_totals by name select * exclude (customer_class) from planted;
        insert into bundled_sales by name select territory, scenario, month from planted;
        insert into losses by name select territory, scenario, month from planted;
        insert into normalised_sales by name
        select territory, scenario, customer_class, month, sales_mwh, 100 as normalised_mwh
        from planted where not is_forecast
    """)
    years = summary.results(connection, "forecast").records()
    assert [year["growth_pct"] for year in years] == [10, -7.27]
    assert growth_note(years).endswith("growth is +0.0% in 2025, +2.0% in 2026.")

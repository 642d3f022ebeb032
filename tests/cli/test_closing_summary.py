"""What the terminal and an alert say of a release's warnings and its validation."""

import duckdb
import pytest

from loadbook.cli.findings import print_warnings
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

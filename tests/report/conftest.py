"""Releases with planted tables, whose sums can be worked by hand.

Sales run from January 2022 to June 2024 and are forecast to September 2027. Each month `residential` sells
10 GWh in 2022 and 1 GWh more in each later year, and a second class sells 5 GWh. In the forecast a modifier has
taken 0.5 GWh a month off `residential`. A fifth of all sales has departed. Losses are 1 GWh a month.
"""

from pathlib import Path

import duckdb
import pytest

from loadbook.warehouse import schema
from loadbook.warehouse.releases import Manifest, Release

PLANT, PLANT_LOAD = (Path(__file__).with_name(f"planted_{part}.sql").read_text() for part in ("sales", "load"))


@pytest.fixture(scope="session")
def odd_name():
    return """=1+1 </script><img src=x onerror="window.ran=1"><b>O'B</b> %{y}"""


@pytest.fixture(scope="session")
def plant_release(tmp_path_factory, odd_name):
    def plant(
        territories=("default",), kind="forecast", extra_mwh=0, last_month="2027-09-01", load=True, sql="", **held
    ):
        name = f"2024-{kind}-{extra_mwh}"
        folder = tmp_path_factory.mktemp("project") / "releases" / name
        (folder / "tables").mkdir(parents=True)
        with duckdb.connect() as connection:
            schema.create_tables(connection)
            given = {
                "territories": list(territories),
                "odd": odd_name,
                "extra_mwh": extra_mwh,
                "last_month": last_month,
            }
            for variable, value in given.items():
                connection.execute(f"set variable {variable} = ?", [value])
            connection.execute((PLANT + (PLANT_LOAD if load else "") if territories else "") + ";" + sql)
            connection.execute("insert into release (name, fiscal_year_start) values (?, 7)", [odd_name])
            for table in schema.relations("tables"):
                if connection.table(table).limit(1).fetchall():
                    connection.table(table).write_parquet(str(folder / "tables" / f"{table}.parquet"))
        manifest = {
            "id": name,
            "sequence": 1,
            "kind": kind,
            "published_at": "2024-07-15T06:00:00+00:00",
            "forecast_release": name if territories else "",
            "weather": "normal",
            "horizon_months": 39,
            "last_actual": dict.fromkeys(territories, "2024-06"),
            "scenarios": ["base", odd_name],
            "timezone": "America/New_York",
            "settings": {"name": odd_name, "scenarios": {odd_name: {"drivers": {"outlook": "high"}}}},
            "inputs": {"inputs/sales.csv": f"{extra_mwh:0<64}"},
            "versions": {"loadbook": "0.1.0"},
        }
        return Release(folder, Manifest(**manifest | held))

    return plant

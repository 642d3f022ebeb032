"""A seeded synthetic utility whose true coefficients are known.

Its weather, bills and load are made by this package's own arithmetic, with nothing from `models`, so that recovering
`TRUTH` from its files tests the product against something else.
"""

import re
from importlib import resources
from pathlib import Path

import numpy as np
import pandas as pd

from ...common.errors import InputError
from . import end_uses, hourly, plans, sales, technology
from .economy import drivers_table, monthly_economy
from .meter_reads import cycle_reads
from .timeline import LAST_MONTH, MONTHS, USUAL_LAST_MONTH
from .truth import TRUTH
from .weather import SYSTEM_WEIGHTS, make_weather

__all__ = ["TRUTH", "demo_inputs", "is_demo", "write_demo"]

DEFAULT_SEED = 2
_EARLIEST_LAST_MONTH = "2022-12"
_RESEARCH_MONTHS = 24
_RESEARCH_KW = {"residential": 0.9, "commercial": 12.0, "agriculture": 30.0}
"""The classes with load research, and the mean load of a customer in each one's sample."""


def write_demo(directory: Path, seed: int = DEFAULT_SEED, last_month: str = USUAL_LAST_MONTH) -> None:
    """Write `loadbook.yaml` and `inputs/` into `directory`, which must not hold a project.

    A later `last_month` (YYYY-MM) adds months of sales, weather, load and adoption, and changes none before them.
    """
    for taken in (directory / "loadbook.yaml", directory / "inputs"):
        if taken.exists():
            raise InputError(f"{taken} already exists, and the demo never overwrites a project. Choose another folder.")
    tables = demo_inputs(seed, last_month)
    try:
        (directory / "inputs").mkdir(parents=True)
        for name, table in tables.items():
            table.to_csv(directory / "inputs" / f"{name}.csv", index=False, lineterminator="\n")
        (directory / "loadbook.yaml").write_bytes(_settings_file())
    except OSError as error:
        raise InputError(
            f"The demo cannot be written to {directory}: {error.strerror}. Choose another folder."
        ) from None


def is_demo(directory: Path) -> bool:
    """Whether `write_demo` made this project, by the first line of its settings. They may have been edited since."""
    try:
        with (directory / "loadbook.yaml").open("rb") as file:
            return _settings_file().splitlines()[0] in file.readline(1000)
    except OSError:
        return False


def _settings_file() -> bytes:
    return resources.files(__name__).joinpath("loadbook.yaml").read_bytes()


def demo_inputs(seed: int = DEFAULT_SEED, last_month: str = USUAL_LAST_MONTH) -> dict[str, pd.DataFrame]:
    """The input files as tables, with dates as ISO text."""
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", last_month) or not _EARLIEST_LAST_MONTH <= last_month <= LAST_MONTH:
        raise InputError(
            f"The demo's last month is YYYY-MM, from {_EARLIEST_LAST_MONTH} to {LAST_MONTH}: not {last_month}."
        )
    for_weather, for_adoption, for_sales, for_load, for_drivers = np.random.default_rng(seed).spawn(5)
    weather, economy, reads = make_weather(for_weather), monthly_economy(), cycle_reads()
    customers = sales.customer_counts(economy, for_sales)
    adopted = technology.adopt(economy, customers, for_adoption)
    bills = sales.make_bills(weather, reads, economy, customers, adopted, for_sales)
    hours = hourly.make_hours(weather, SYSTEM_WEIGHTS, bills, adopted, hourly.usual_losses(TRUTH.loss_ratio), for_load)
    research_from = min(np.datetime64(last_month), np.datetime64(USUAL_LAST_MONTH)) - (_RESEARCH_MONTHS - 1)
    total_mwh = np.sum(list(bills.sales_mwh.values()), axis=0)

    # Everything is always made through LAST_MONTH and then cut, so that the draws do not depend on `last_month`.
    recorded = {
        "sales": sales.sales_table(bills),
        "accounting": pd.DataFrame({"month": MONTHS.astype(str), "sales_mwh": total_mwh.astype(int)}),
        "weather": weather.table(),
        "hourly_load": hours.load_table("2020-01"),
        "class_load": hours.research_table(str(research_from), _RESEARCH_KW, for_load),
        "adoption": technology.adoption_table(adopted),
    }
    next_month = str(np.datetime64(last_month) + 1)
    return {name: table.loc[table.iloc[:, 0] < next_month] for name, table in recorded.items()} | {
        "billing_cycles": reads.table(),
        "drivers": drivers_table(economy, weather.monthly_rain_in(), last_month, for_drivers),
        "facilities": technology.facilities_table(),
        "layer_energy": plans.layer_energy_table(),
        "shapes": plans.shapes_table(),
        **end_uses.tables(),
    }

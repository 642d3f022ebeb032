"""Seeded synthetic utilities whose true coefficients are known: the main demo, and one for each published method.

Their weather, bills and load are made by this package's own arithmetic, with nothing from `models`, so that recovering
what was planted in their files tests the product against something else.
"""

import re
from importlib import resources
from pathlib import Path
from types import ModuleType

import numpy as np
import pandas as pd

from ...common.errors import InputError
from . import juniper_valley
from .methods import anaheim, ladwp, pge, sae, sce
from .timeline import LAST_MONTH, USUAL_LAST_MONTH
from .truth import TRUTH

__all__ = ["METHODS", "TRUTH", "demo_inputs", "is_demo", "write_demo"]

METHODS = {"sce": sce, "pge": pge, "ladwp": ladwp, "anaheim": anaheim, "sae": sae}
"""Each has `inputs(random, last_month)`, and a `loadbook.yaml` and `queries/` in its folder."""
DEFAULT_SEED = 2
_EARLIEST_LAST_MONTH = "2022-12"
_RECORDED = {"sales", "accounting", "weather", "hourly_load", "class_load", "monthly_peaks", "adoption"}


def write_demo(
    directory: Path, seed: int = DEFAULT_SEED, last_month: str = USUAL_LAST_MONTH, method: str | None = None
) -> None:
    """Write `loadbook.yaml`, `inputs/` and a method's `queries/` into `directory`, which must not hold a project.

    A later `last_month` (YYYY-MM) adds months of sales, weather, load and adoption, and changes none before them.
    """
    files = _files(method)
    for taken in (directory / name for name in (*files, "inputs")):
        if taken.exists():
            raise InputError(f"{taken} already exists, and the demo never overwrites a project. Choose another folder.")
    tables = demo_inputs(seed, last_month, method)
    try:
        (directory / "inputs").mkdir(parents=True)
        for name, table in tables.items():
            table.to_csv(directory / "inputs" / f"{name}.csv", index=False, lineterminator="\n")
        for name, content in reversed(files.items()):  # The settings come last: they make it a project.
            (directory / name).parent.mkdir(exist_ok=True)
            (directory / name).write_bytes(content)
    except OSError as error:
        raise InputError(
            f"The demo cannot be written to {directory}: {error.strerror}. Choose another folder."
        ) from None


def is_demo(directory: Path, method: str | None = None) -> bool:
    """Whether `write_demo` made this project, by the first line of its settings. They may have been edited since."""
    first_line = _files(method)["loadbook.yaml"].splitlines()[0]
    try:
        with (directory / "loadbook.yaml").open("rb") as file:
            return first_line in file.readline(1000)
    except OSError:
        return False


def demo_inputs(
    seed: int = DEFAULT_SEED, last_month: str = USUAL_LAST_MONTH, method: str | None = None
) -> dict[str, pd.DataFrame]:
    """The input files as tables, with dates as ISO text."""
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", last_month) or not _EARLIEST_LAST_MONTH <= last_month <= LAST_MONTH:
        raise InputError(
            f"The demo's last month is YYYY-MM, from {_EARLIEST_LAST_MONTH} to {LAST_MONTH}: not {last_month}."
        )
    # Everything is always made through LAST_MONTH and then cut, so that the draws do not depend on `last_month`.
    tables = _utility(method).inputs(np.random.default_rng(seed), last_month)
    next_month = str(np.datetime64(last_month) + 1)
    return {
        name: rows.loc[rows.iloc[:, 0] < next_month] if name in _RECORDED else rows for name, rows in tables.items()
    }


def _utility(method: str | None) -> ModuleType:
    if method is not None and method not in METHODS:
        raise InputError(f"There is no demo of a method `{method}`. Choose from: {', '.join(METHODS)}.")
    return juniper_valley if method is None else METHODS[method]


def _files(method: str | None) -> dict[str, bytes]:
    """What is copied as it is, by its path in the project."""
    folder = resources.files(_utility(method).__package__ or __name__)
    queries = (folder / "queries").iterdir() if method else ()
    return {"loadbook.yaml": (folder / "loadbook.yaml").read_bytes()} | {
        f"queries/{file.name}": file.read_bytes() for file in queries if file.name.endswith(".sql")
    }

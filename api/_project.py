"""The commands as functions. Each raises `InputError` or `LoadbookError` where the command would exit 2 or 1."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from ..common.errors import InputError, NeedsAttention
from ..common.section import MAX_HORIZON_MONTHS
from ..project.root import project_root
from ..runtime.environment import set_defaults
from ..runtime.launch import launch
from ..warehouse.releases import damage_warnings, find_release, list_releases

if TYPE_CHECKING:
    import pandas as pd
    from duckdb import DuckDBPyConnection

Folder = str | os.PathLike[str]


@dataclass(frozen=True)
class Run:
    """A published release, and the names of the steps that ran and that were reused."""

    release: str
    report: Path
    warehouse: Path
    ran: list[str]
    reused: list[str]
    exit_code: int = 0
    """After `validate`: 3 if it is over its threshold, 4 if the inputs are stale."""
    alert: str | None = None
    """The reason for that exit code."""
    notices: list[str] = field(default_factory=list)
    """What else the command would say, such as that a release was pruned or an alert was not delivered."""


@dataclass(frozen=True)
class Fit:
    """One equation's rows of the published tables `equations`, `coefficients` and `residuals`."""

    equation: str
    statistics: dict[str, Any]
    coefficients: pd.DataFrame
    residuals: pd.DataFrame


def init(
    directory: Folder, inputs: Folder, *, timezone: str | None = None, select: Mapping[str, str] | None = None
) -> None:
    """Copies in the files of `inputs`, and writes a `loadbook.yaml` that fits them."""
    from ..project.init import init_project

    init_project(Path(directory), Path(inputs), timezone, select or {})


def demo(directory: Folder, *, last_month: str = "2025-12", method: str | None = None) -> None:
    """Writes the synthetic utility, ready for `run`, with sales through any month from 2022-12 to 2027-12.

    `method` chooses one that follows a published method: `sce`, `pge`, `ladwp`, `anaheim` or `sae`.
    """
    from ..project.demo import write_demo

    write_demo(Path(directory), last_month=last_month, method=method)


def check(directory: Folder) -> pd.DataFrame:
    """Reads and checks the inputs, and returns the findings."""
    import pandas as pd

    from ..flows import inline

    findings = inline.check(project_root(directory)).contents.findings
    return pd.DataFrame(
        findings, columns=["territory", "step", "severity", "code", "subject", "message", "evidence", "size_pct"]
    )


def fit(directory: Folder, model: str, *, territory: str | None = None) -> Fit:
    """Fits one equation, such as `residential` or `commercial.customers`, without Prefect."""
    import pandas as pd

    from ..flows import inline

    fitted = inline.fit(project_root(directory), model, territory)

    def rows(table: str) -> pd.DataFrame:
        frame = fitted.tables.get(table)
        return pd.DataFrame() if frame is None else frame[frame["equation"] == fitted.equation].reset_index(drop=True)

    statistics = {str(name): value for name, value in rows("equations").to_dict("records")[0].items()}
    return Fit(fitted.equation, statistics, rows("coefficients"), rows("residuals"))


def run(directory: Folder, *, months: int | None = None, weather: Literal["normal", "observed"] = "normal") -> Run:
    """Runs the forecast flow and publishes a release."""
    if months is not None and not (isinstance(months, int) and 1 <= months <= MAX_HORIZON_MONTHS):
        raise InputError(f"`months` is {months!r}. Give a whole number from 1 to {MAX_HORIZON_MONTHS}.")
    if weather not in ("normal", "observed"):
        raise InputError(f"`weather` is {weather!r}. Give 'normal' or 'observed'.")
    return _launch(directory, "forecast", months=months, weather=weather)


def validate(directory: Folder, *, against: str | None = None) -> Run:
    """Compares new bills with a stored forecast. Look at the result's `exit_code` and `alert`."""
    return _launch(directory, "validation", against=against)


def backtest(directory: Folder) -> Run:
    """Scores the equations from rolling origins, into the `backtest` tables."""
    return _launch(directory, "backtest")


def releases(directory: Folder) -> list[str]:
    """The ids of the project's releases, oldest first."""
    return [release.id for release in list_releases(_warned(project_root(directory)))]


def connect(directory: Folder, release: str = "current") -> DuckDBPyConnection:
    """A read-only connection to a release. It may stay open while runs publish others."""
    from ..warehouse.connect import open_release, warehouse_warning

    found = find_release(_warned(project_root(directory)), release)
    if warning := warehouse_warning(found):
        warnings.warn(warning, stacklevel=2)
    return open_release(found)


def query(directory: Folder, sql: str, parameters: Sequence[Any] = (), *, release: str = "current") -> pd.DataFrame:
    """The result of `sql`, in which each `?` takes the next of `parameters`."""
    import duckdb

    with connect(directory, release) as connection:
        try:
            return connection.execute(sql, list(parameters)).df()
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def _warned(project: Path) -> Path:
    for warning in damage_warnings(project):
        warnings.warn(warning, stacklevel=3)
    return project


def _launch(directory: Folder, flow: str, **parameters: Any) -> Run:
    set_defaults(own_process=False)
    try:
        published, exit_code, reason = launch(project_root(directory), flow, parameters), 0, None
    except NeedsAttention as alert:
        published, exit_code, reason = alert.published, alert.exit_code, str(alert)
    release = published.release
    steps = published.ran, published.reused
    return Run(release.id, release.report, release.warehouse, *steps, exit_code, reason, published.notices)

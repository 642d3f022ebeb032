"""The steps of `export --weather-years`: a release's forecast is made again from what it kept, without Prefect."""

import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from ..common.errors import InputError, LoadbookError
from ..common.frames import Frames
from ..common.horizon import Horizon
from ..common.names import lookup, suggest
from ..common.progress import progress
from ..project.load import SETTINGS_FILE
from ..project.reproduction import copy_kept_project
from ..project.snapshot import take_snapshot
from ..runner.runner import Runner
from ..tasks.weather_years import submit_weather_years
from ..warehouse.releases import Release, list_releases
from .forecast import territory_run
from .ingest import ingest

AGREEMENT = 1e-5
"""How near its published energy and peaks a forecast must come when it is made again. Machines round differently."""
_NO_SIMULATION = "it has no year of hourly load with temperatures, or no whole year of weather to simulate"


@dataclass
class WeatherYears:
    """One scenario's forecast year. Making this checks the request, and `hours` does the work."""

    project: Path
    release: Release
    """A forecast, not a validation or backtest that carries one."""
    scenario: str
    year: int
    is_fiscal: bool
    months: dict[str, range] = field(default_factory=dict)
    """The year's places in the horizon of each territory that can have hours."""
    left_out: dict[str, str] = field(default_factory=dict)
    """Why, by territory."""

    def hours(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """A territory at a time. It raises at the end if none had any."""
        self._require_some()
        manifest = self.release.manifest
        with tempfile.TemporaryDirectory(prefix="loadbook-", ignore_cleanup_errors=True) as scratch:
            root = copy_kept_project(self.release.folder, manifest.inputs, self.project, Path(scratch))
            snapshot, runner = take_snapshot(root), Runner(root)
            ingested = ingest(runner, snapshot, "forecast")
            territories = [own for own in ingested.territories if own.name in self.months]
            if len(territories) < len(self.months):
                raise self._not_reproduced("its inputs give other territories")
            for done, own in enumerate(territories):
                progress("Simulating the weather years", done, len(territories))
                horizon = Horizon(own.last_actual, manifest.horizon_months)
                run = territory_run(runner, ingested, snapshot.settings, own, horizon, [self.scenario])
                made = submit_weather_years(run, self.scenario, self.months[own.name])
                runner.finish()
                tables = made.result.tables()
                self._require_as_published(own.name, tables)
                if "weather_year_hours" in tables and len(tables["weather_year_hours"]):
                    yield own.name, tables["weather_year_hours"]
                else:
                    del self.months[own.name]
                    self.left_out[own.name] = _NO_SIMULATION
            progress("Simulating the weather years", len(territories), len(territories))
        self._require_some()

    def published_peak_mw(self, territory: str) -> float:
        """The year's 1-in-2 peak."""
        rows = self._published("fiscal_year_peak" if self.is_fiscal else "annual_peak", territory)
        return float(rows.loc[(rows["year"] == self.year) & (rows["weather_case"] == "1-in-2"), "peak_mw"].iloc[0])

    def _published(self, table: str, territory: str) -> pd.DataFrame:
        wanted = [("territory", "==", territory), ("scenario", "==", self.scenario), ("is_forecast", "==", True)]
        return pd.read_parquet(self.release.table(table), filters=wanted)

    def _require_as_published(self, territory: str, made: Frames) -> None:
        for what, table, own, keys, column in (
            ("net energy for load", "losses", "system_energy", ["month"], "net_energy_for_load_mwh"),
            ("peaks", "peak_demand", "peak_demand", ["month", "weather_case"], "peak_mw"),
        ):
            then, now = (
                rows.sort_values(keys)[column].to_numpy()
                for rows in (self._published(table, territory), made[own].query("is_forecast"))
            )
            if len(then) != len(now):
                raise self._not_reproduced(f"`{territory}` has other months")
            if (apart := np.abs(now - then).max() / np.abs(then).max()) > AGREEMENT:
                raise self._not_reproduced(f"the {what} of `{territory}` came out up to {apart:.3%} apart")

    def _not_reproduced(self, how: str) -> LoadbookError:
        return LoadbookError(
            f"Release {self.release.id} was made again from its inputs, and {how}, so the hours would not be its own. "
            "Install the versions in its manifest.json, or publish with `loadbook run` and export that release."
        )

    def _require_some(self) -> None:
        if not self.months:
            reasons = {why: name for name, why in reversed(self.left_out.items())}
            if len(self.left_out) > 1:
                reasons = {f"for `{name}`, {why}": name for why, name in reasons.items()}
            told = "; ".join(list(reasons)[:3])
            raise InputError(f"Release {self.release.id} cannot give the weather years of {self.year}: {told}.")


def weather_years(
    project: Path, release: Release, year: int, is_fiscal: bool, scenario: str, territory: str | None
) -> WeatherYears:
    release = _forecast_of(project, release)
    manifest = release.manifest
    if manifest.weather != "normal":
        raise InputError(f"Release {release.id} was run in observed weather, to test the models. Choose another.")
    for kept in ("tables/", "inputs/", "outside/", SETTINGS_FILE):
        release.require_whole(kept)
    request = WeatherYears(project, release, _named("scenario", scenario, manifest.scenarios), year, is_fiscal)
    names = list(manifest.last_actual)
    metered = set(pd.read_parquet(release.table("hourly_history"), columns=["territory"])["territory"].unique())
    first_month = int(pd.read_parquet(release.table("release"))["fiscal_year_start"].iloc[0]) if is_fiscal else 1
    start = pd.Period(year=year - (first_month > 1), month=first_month, freq="M")
    for name in names if territory is None else [_named("territory", territory, names)]:
        first = pd.Period(manifest.last_actual[name], "M") + 1
        place = start.ordinal - first.ordinal
        if name not in metered:
            request.left_out[name] = "it has no `hourly_load` input, on which the hourly model is fitted"
        elif not 0 <= place <= manifest.horizon_months - 12:
            request.left_out[name] = (
                f"its forecast runs from {first} to {first + manifest.horizon_months - 1}, "
                f"and so does not cover all of {start} to {start + 11}"
            )
        else:
            request.months[name] = range(place, place + 12)
    return request


def _forecast_of(project: Path, release: Release) -> Release:
    """A validation or a backtest keeps its own inputs, which are not those of the forecast that it carries."""
    wanted = release.manifest.forecast_release
    if not wanted:
        raise InputError(f"Release {release.id} holds no forecast. Publish one with `loadbook run`.")
    if found := next((each for each in list_releases(project) if each.id == wanted), None):
        return found
    raise InputError(
        f"Release {release.id} carries the forecast of {wanted}, which is gone, and its inputs with it. "
        "Restore it from a backup, or publish a forecast with `loadbook run`."
    )


def _named(kind: str, name: str, known: list[str]) -> str:
    if (found := lookup({each: each for each in known}, name)) is None:
        raise InputError(f"The release has no {kind} `{name}`. {suggest(name, known)}")
    return found

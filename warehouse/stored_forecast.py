"""Choosing the stored forecast that new bills are compared with, and reading it back."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from ..common.errors import InputError
from ..common.names import BASE_SCENARIO, lookup
from .releases import Release, find_release, list_releases, real_forecasts, signed_releases, standing_releases

if TYPE_CHECKING:
    import pandas as pd


def choose_forecast(project: Path, last_actual: Mapping[str, str], against: str | None) -> Release:
    """The one named; else the last signed that forecast any month now billed; else the latest that did.

    Only naming it chooses a withdrawn forecast. With no such month there is nothing to compare, and the latest is
    returned so that the run can say so.
    """
    candidates = list_releases(project) if against else standing_releases(project)
    forecasts = {release.id: release for release in real_forecasts(candidates)}
    if against:
        named = find_release(project, against)
        if named.manifest.forecast_release not in forecasts:
            raise InputError(
                f"Release {named.id} holds no forecast made on normal weather, so bills cannot be validated against "
                "it. See `loadbook releases` for the others."
            )
        return forecasts[named.manifest.forecast_release]
    if not forecasts:
        raise InputError("There is no forecast on normal weather to compare with. Publish one with `loadbook run`.")
    signed = [forecasts[name] for r in signed_releases(project) if (name := r.manifest.forecast_release) in forecasts]
    best_last = [*forecasts.values(), *signed]
    covering = [release for release in best_last if _has_new_bills(release, last_actual)]
    return (covering or best_last)[-1]


def _has_new_bills(release: Release, last_actual: Mapping[str, str]) -> bool:
    then = release.manifest.last_actual
    return any(month > (lookup(then, territory) or month) for territory, month in last_actual.items())


class StoredTables(Mapping[str, "pd.DataFrame"]):
    """One territory's base scenario in a release, as the frames that the steps made or were given."""

    def __init__(self, release: Release, territory: str, prefix: str = "") -> None:
        self._release, self._territory, self._prefix = release, territory, prefix
        self._frames: dict[str, pd.DataFrame | None] = {}

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._read(self._release.table(self._prefix + name))
        if (frame := self._frames[name]) is None:
            raise KeyError(name)
        return frame

    def _read(self, path: Path) -> pd.DataFrame | None:
        import pyarrow.parquet as pq

        if not path.exists():
            return None
        own = [("territory", "=", self._territory), ("scenario", "=", BASE_SCENARIO)]
        table = pq.read_table(path, filters=own, partitioning=None).drop_columns(["territory", "scenario"])  # pyright: ignore[reportArgumentType]
        frame = table.to_pandas(date_as_object=False)
        dates = frame.select_dtypes("datetime64").columns
        frame = frame.astype(dict.fromkeys(dates, "datetime64[us]"))
        if not self._prefix:
            return frame
        # An input that was not given has no rows here, and an optional column that was not given has no values.
        optional = frame.columns.difference(["customers", "load_mw"])
        absent = [column for column in optional if frame[column].isna().all()]
        return frame.drop(columns=absent).rename(columns={"outlook": "scenario"}) if len(frame) else None

    def __iter__(self) -> Iterator[str]:
        paths = sorted((self._release.folder / "tables").glob(f"{self._prefix}*.parquet"))
        names = (path.stem.removeprefix(self._prefix) for path in paths if path.stem != "release")
        return (name for name in names if name in self)

    def __len__(self) -> int:
        return sum(1 for _ in self)

"""A folder of tidy inputs, and loadbook's forecast from what it held at a past month."""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Self

import pandas as pd

from loadbook import api

Weather = Literal["normal", "observed"]

DATED_BY = {
    "sales": "month",
    "degree_days": "month",
    "weather": "date",
    "drivers": "period",
    "hourly_load": "hour_start",
    "class_load": "hour_start",
    "monthly_peaks": "month",
}


@dataclass(frozen=True)
class History:
    """Each table has `territory`, and `ends`: the month, as a period, in which the row's time ends."""

    tables: dict[str, pd.DataFrame]
    timezone: str

    @classmethod
    def read(cls, folder: Path, timezone: str) -> Self:
        tables = {}
        for name, column in DATED_BY.items():
            if (path := folder / f"{name}.csv").exists():
                rows = pd.read_csv(path, dtype={column: str, "territory": str})
                tables[name] = rows.assign(ends=_last_month(rows[column], timezone))
        if "sales" not in tables:
            raise SystemExit(f"{folder} has no sales.csv. `benchmarks/tidy.py` writes a tidy folder from any inputs.")
        if "territory" not in tables["sales"]:
            tables = {name: rows.assign(territory="default") for name, rows in tables.items()}
        names = pd.DataFrame({"territory": tables["sales"]["territory"].unique()})
        each = {name: rows if "territory" in rows else names.merge(rows, "cross") for name, rows in tables.items()}
        return cls(each, timezone)

    def without(self, name: str) -> "History":
        return History({key: rows for key, rows in self.tables.items() if key != name}, self.timezone)

    def known(self, origin: pd.Period, weather: Weather = "normal") -> dict[str, pd.DataFrame]:
        """What had been published by the end of `origin`, and with `observed` the later weather too."""
        known = {}
        for name, rows in self.tables.items():
            is_past = rows["ends"] <= origin
            if name == "drivers":  # A year's figure comes out in the year after it.
                is_past &= (rows["period"].str.len() > 4) | (rows["ends"].dt.year < origin.year)
            if weather == "observed" and name in ("weather", "degree_days"):
                known[name] = rows
            elif weather == "observed" and name == "hourly_load" and "temperature_f" in rows:
                known[name] = rows.assign(load_mw=rows["load_mw"].where(is_past))
            else:
                known[name] = rows[is_past]
        return known

    def forecast(self, origin: pd.Period, months: int, weather: Weather, query: str) -> pd.DataFrame:
        """`query` on the release that `init` and `run` make, with no settings edited."""
        with tempfile.TemporaryDirectory() as scratch:
            files, project = Path(scratch, "files"), Path(scratch, "project")
            files.mkdir()
            for name, rows in self.known(origin, weather).items():
                rows.drop(columns="ends").to_csv(files / f"{name}.csv", index=False)
            api.init(project, files, timezone=self.timezone)
            api.run(project, months=months, weather=weather)
            return api.query(project, query)


def _last_month(times: pd.Series, timezone: str) -> pd.Series:
    if times.name == "hour_start":
        return pd.to_datetime(times, utc=True).dt.tz_convert(timezone).dt.tz_localize(None).dt.to_period("M")
    months = {text: pd.Period(text).asfreq("M", "end") for text in times.unique()}
    return times.map(months).astype("period[M]")

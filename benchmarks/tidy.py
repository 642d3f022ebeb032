"""Writes a project's inputs, as loadbook reads them, to a folder of tidy CSV files for the other benchmarks.

python benchmarks/tidy.py PROJECT FOLDER
"""

import argparse
from pathlib import Path

import pandas as pd
from history import DATED_BY

from loadbook.flows.inline import check
from loadbook.project.load import load_settings

STAMPS = {"month": "%Y-%m", "date": "%Y-%m-%d"}
PERIODS = {1: "M", 3: "Q", 12: "Y"}


def as_text(rows: pd.DataFrame, timezone: str) -> pd.DataFrame:
    rows = rows.drop(columns=["in_fit"], errors="ignore")
    rows = rows.assign(**{name: rows[name].dt.strftime(stamp) for name, stamp in STAMPS.items() if name in rows})
    if "period_start" in rows:
        starts, lengths = rows.pop("period_start"), rows.pop("period_months").map(PERIODS)
        rows["period"] = [str(start.to_period(length)) for start, length in zip(starts, lengths, strict=True)]
    if "hour_start" in rows:
        rows["hour_start"] = rows["hour_start"].dt.tz_convert(timezone).map(lambda at: at.isoformat(timespec="minutes"))
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    settings, inputs = load_settings(given.project), check(given.project).inputs
    given.folder.mkdir(parents=True, exist_ok=True)
    for name in DATED_BY:
        parts = [
            as_text(own[name], settings.resolve(territory).timezone).assign(territory=territory)
            for territory, own in inputs.items()
            if name in own
        ]
        if parts:
            pd.concat(parts).to_csv(given.folder / f"{name}.csv", index=False)


if __name__ == "__main__":
    main()

"""One input, from its files to a tidy frame."""

from pathlib import Path

import pandas as pd

from ..common.findings import Output
from .options import InputOptions

TEXT = "territory customer_class region cycle service provider station schedule series scenario end_use group"
TEXT += " technology facility layer shape"


def read_input(name: str, root: Path, paths: list[Path], options: InputOptions, timezone: str) -> Output:
    frame = pd.read_csv(paths[0], dtype=str, keep_default_na=False)
    for column in list(frame):
        if column == "period":
            text = frame.pop(column)
            frame["period_start"] = text.map({label: pd.Period(label).start_time for label in text.unique()})
            frame["period_months"] = text.map({t: 12 if len(t) == 4 else 3 if "Q" in t else 1 for t in text.unique()})
        elif column == "hour_start":
            frame[column] = pd.to_datetime(frame[column], utc=True, format="ISO8601")
        elif column == "month" or column.endswith("date"):
            frame[column] = pd.to_datetime(frame[column])
        elif column not in TEXT.split():
            frame[column] = pd.to_numeric(frame[column]).astype(float)
    if "territory" not in frame:
        frame["territory"] = ""
    return Output({name: frame.assign(source=str(paths[0].relative_to(root)), row=frame.index + 2)})

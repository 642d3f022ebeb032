"""Values that the stored forecast was made from and that have since changed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...common.findings import Finding, Output
from ...common.names import WHOLE_CLASS
from ...models.calendar.periods import day_numbers, month_numbers, spans_text

WATCHED = {
    "sales": (
        "month",
        ("customer_class", "region", "cycle", "service", "provider"),
        ("sales_mwh", "customers", "revenue_usd"),
    ),
    "weather": ("date", ("station",), ("tmax_f", "tmin_f", "precip_in")),
    "degree_days": ("month", (), ("hdd", "cdd")),
    "billing_cycles": ("month", ("schedule", "region", "cycle"), ("read_day", "customers")),
    "drivers": ("period_start", ("series", "scenario", "period_months"), ("value",)),
    "hourly_load": ("hour_start", (), ("load_mw",)),
}
"""By input: its time column, its other keys, and its values."""
UNSAID = {"region": WHOLE_CLASS, "service": "bundled"}
"""What a key means where the input has no such column. Any other is blank."""
PERIOD_NAMES = {1: "monthly", 3: "quarterly", 12: "annual"}


def restatements(inputs: Mapping[str, pd.DataFrame], stored_inputs: Mapping[str, pd.DataFrame]) -> Output:
    output, changes = Output(), []
    for name in WATCHED:
        if (
            name in inputs
            and name in stored_inputs
            and len(changed := _changes(name, stored_inputs[name], inputs[name]))
        ):
            changes.append(changed)
            months = np.unique(month_numbers(changed["period_start"]))
            message = (
                f"{len(changed):,} of the values in `{name}` changed after the forecast was made. "
                "They are listed in `restatements`; the forecast is not refitted."
            )
            output.findings.append(Finding("history_restated", message, name, spans_text(months, "M")))
    if changes:
        output.tables["restatements"] = pd.concat(changes, ignore_index=True)
    return output


def _changes(name: str, old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """Changed and removed values, and ones added within the span that was known. Later ones are news."""
    time, labels, fields = WATCHED[name]
    labels = [label for label in labels if label in old or label in new]
    old, new = (_comparable(frame, time, labels) for frame in (old, new))
    fields = [field for field in fields if field in old and field in new]
    keys = [*labels, time]
    both = old[keys + fields].merge(new[keys + fields], on=keys, how="outer", suffixes=("_old", "_new"))
    known_time = both[time].where(both[f"{fields[0]}_old"].notna())
    known_until = known_time.groupby(both["series"]).transform("max") if name == "drivers" else known_time.max()
    both = both[both[time] <= known_until]
    before, after = (both[[f"{field}_{side}" for field in fields]].to_numpy(dtype=float) for side in ("old", "new"))
    row, field = np.nonzero(~np.isclose(before, after, rtol=1e-9, atol=0, equal_nan=True))
    changed = both.iloc[row]
    return pd.DataFrame(
        {
            "input": name,
            "key": pd.array([_key_text(labels, key) for key in changed[labels].to_numpy(dtype=object)], dtype="str"),
            "period_start": changed[time].to_numpy().astype("datetime64[us]"),
            "field": pd.Index(fields).take(field),
            "old_value": before[row, field],
            "new_value": after[row, field],
        }
    )


def _comparable(frame: pd.DataFrame, time: str, labels: list[str]) -> pd.DataFrame:
    columns = {label: UNSAID.get(label, "") for label in labels if label not in frame}
    if time == "hour_start":
        return frame.assign(hour_start=frame[time].dt.tz_convert(None))
    if "read_date" in frame:
        return frame.assign(read_day=day_numbers(frame["read_date"]) - day_numbers(frame["month"]) + 1, **columns)
    return frame.assign(**columns)


def _key_text(labels: list[str], key: np.ndarray) -> str:
    parts = [
        PERIOD_NAMES[int(value)] if label == "period_months" else f"cycle {value}" if label == "cycle" else str(value)
        for label, value in zip(labels, key, strict=True)
        if value != UNSAID.get(label, "")
    ]
    return ", ".join(parts)

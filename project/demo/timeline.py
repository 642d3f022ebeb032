"""The months and days of the synthetic utility."""

import numpy as np

USUAL_LAST_MONTH = "2025-12"
LAST_MONTH = "2027-12"
LAST_OUTLOOK_YEAR = 2057

MONTHS = np.arange("2011-01", np.datetime64(LAST_MONTH) + 1, dtype="datetime64[M]")
"""Revenue months with sales."""
MONTH_OF_YEAR = MONTHS.astype(int) % 12
"""From 0."""
MONTH_HOURS = ((MONTHS + 1).astype("datetime64[h]") - MONTHS.astype("datetime64[h]")).astype(float)
YEARS = 1970 + (MONTHS.astype(int) + 0.5) / 12
"""The middle of each month, in years."""

DAYS = np.arange("1996-01-01", np.datetime64(LAST_MONTH) + 1, dtype="datetime64[D]")
DAY_OF_YEAR = (DAYS - DAYS.astype("datetime64[Y]")).astype(int)
"""From 0."""


def _holidays() -> list[np.datetime64]:
    days = []
    for year in np.unique(DAYS.astype("datetime64[Y]")):
        days += [np.datetime64(f"{year}-{date}") for date in ("01-01", "07-04", "12-25")]
        for month, skip, weekday in (
            ("01", 2, "Mon"),
            ("02", 2, "Mon"),
            ("06", -1, "Mon"),
            ("09", 0, "Mon"),
            ("11", 3, "Thu"),
        ):
            days.append(np.busday_offset(f"{year}-{month}", skip, roll="forward", weekmask=weekday))
    return days


IS_WORKING_DAY = np.is_busday(DAYS, holidays=_holidays())


def persistent(random: np.random.Generator, size: int, carry_over: float, innovation_sd: float) -> np.ndarray:
    """First-order autoregressive noise."""
    values, level = [], 0.0
    for shock in random.normal(0, innovation_sd, size).tolist():
        level = carry_over * level + shock
        values.append(level)
    return np.array(values)

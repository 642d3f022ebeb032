"""The months and days of the synthetic utility."""

import numpy as np

TIMEZONE = "America/Los_Angeles"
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


def day_of_year(days: np.ndarray) -> np.ndarray:
    """From 0."""
    return (days - days.astype("datetime64[Y]")).astype(int)


def winter(days: np.ndarray) -> np.ndarray:
    """From 1 on the shortest day of the year to -1 on the longest."""
    return np.cos(2 * np.pi * (day_of_year(days) + 10) / 365.25)


def is_working_day(days: np.ndarray) -> np.ndarray:
    holidays = []
    for year in np.unique(days.astype("datetime64[Y]")):
        holidays += [np.datetime64(f"{year}-{date}") for date in ("01-01", "07-04", "12-25")]
        for month, skip, weekday in (
            ("01", 2, "Mon"),
            ("02", 2, "Mon"),
            ("06", -1, "Mon"),
            ("09", 0, "Mon"),
            ("11", 3, "Thu"),
        ):
            holidays.append(np.busday_offset(f"{year}-{month}", skip, roll="forward", weekmask=weekday))
    return np.is_busday(days, holidays=holidays)


def persistent(random: np.random.Generator, size: int, carry_over: float, innovation_sd: float) -> np.ndarray:
    """First-order autoregressive noise."""
    values, level = [], 0.0
    for shock in random.normal(0, innovation_sd, size).tolist():
        level = carry_over * level + shock
        values.append(level)
    return np.array(values)

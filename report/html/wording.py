"""Numbers, dates and names as the report writes them. What is unknown is a dash."""

import math
import re
from collections.abc import Iterable, Sequence

BLANK = "–"
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)


def known(value: float | None) -> bool:
    return value is not None and math.isfinite(value)


def number(value: float | None, decimals: int | None = None, sign: str = "") -> str:
    """To at least three figures, unless `decimals` is given. `sign` is "+" for a change."""
    if value is None or not math.isfinite(value):
        return BLANK
    places = decimals_for([value]) if decimals is None else decimals
    if round(value, places) == 0:
        return f"{0:.{places}f}"
    return f"{value:{sign},.{places}f}".replace("-", "−")


def decimals_for(values: Iterable[float]) -> int:
    largest = max((abs(value) for value in values if known(value)), default=0)
    return 0 if largest >= 100 or largest == 0 else 1 if largest >= 10 else 2


def numbers(values: Sequence[float], sign: str = "") -> list[str]:
    """With the same decimals, to stand in one row or column."""
    places = decimals_for(values)
    return [number(value, places, sign) for value in values]


def percent(value: float | None, sign: str = "+", decimals: int = 1) -> str:
    return number(value, decimals, sign) + "%" if known(value) else BLANK


def change_pct(new: float, old: float) -> float:
    return 100 * (new / old - 1) if old > 0 else math.nan


def statistic(value: float | None) -> str:
    """Four figures, for values of any size."""
    if value is None or not math.isfinite(value):
        return BLANK
    is_whole = (abs(value) >= 999.95 or value == round(value)) and abs(value) < 1e12
    return (f"{value:,.0f}" if is_whole else f"{value:#.4g}").replace("-", "−")


def probability(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else number(value, 3)


def month_name(month: int) -> str:
    """`month` is counted from January of year 0."""
    return f"{MONTHS[month % 12]} {month // 12}"


def months_to(months: int, last: int) -> str:
    return f"the {months} months to {month_name(last)}" if months > 1 else month_name(last)


def title(name: str) -> str:
    """`street_lighting` reads as "Street lighting". A name with capitals or punctuation is left as it was given."""
    return name.replace("_", " ").capitalize() if re.fullmatch(r"[a-z][a-z0-9_ ]*", name) else name


def trend(growth_pct: float) -> str:
    """Completes "Sales ..."."""
    if abs(growth_pct) < 0.05:
        return "hold level"
    return f"{'grow' if growth_pct > 0 else 'fall'} {abs(growth_pct):.1f}% a year on average"

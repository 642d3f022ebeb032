"""Wide layouts: headers that are times (months, years, hours) or names (classes, stations, series)."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from ..common.inputs import InputSpec
from ..common.names import fold
from .dates import month_number, readings
from .fiscal import fiscal_month_in, fiscal_year_in, is_year_label, period_in
from .headers import EXACT, Meaning, is_derived, is_other_weather, is_time_of_use, labelled_meaning, without_brackets
from .hours import clock_of
from .numbers import is_missing, is_number
from .table import Reading, Sheet, text_of
from .units import words

_DEMAND = re.compile(r"(?i)(peak|demand).*\b[km]w\b|\b[km]w\b.*(peak|demand)|^[km]w$|load factor")


@dataclass
class Layout:
    """What each column of a sheet holds."""

    headers: list[str]
    header_row: int
    first_row: int
    fixed: dict[str, int] = field(default_factory=dict)
    """The position of each column that is one of the input's."""
    meanings: dict[str, Meaning] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Columns for which several headers have an equal claim."""
    spread_key: str = ""
    """In a wide layout, the column whose values are in the headers."""
    spread: dict[int, Meaning] = field(default_factory=dict)
    addends: dict[int, Meaning] = field(default_factory=dict)
    """Columns that add up to the main measure, such as on-peak and off-peak energy."""

    @property
    def unused(self) -> list[int]:
        used = {*self.fixed.values(), *self.spread, *self.addends}
        return [position for position in range(len(self.headers)) if position not in used]


def spread_over_time(sheet: Sheet, layout: Layout, reading: Reading) -> bool:
    """Marks the columns that are headed by times, if the layout is of that kind."""
    spec = reading.spec
    if layout.fixed.keys() & ({spec.main} if spec.main else {column.name for column in spec.measures}):
        return False
    key, labels = _time_headers(layout, spec)
    if not labels and spec.time.kind == "month" and spec.time.name not in layout.fixed:
        headers = {position: layout.headers[position] for position in layout.unused}
        labels = {place: text for place, text in headers.items() if text[:1].isalpha() and period_in(text)}
        labels = labels if labels and year_of(sheet, layout) else {}
    has_amounts = any(is_number(layout.headers[place]) for place in layout.unused if place not in labels)
    is_data_row = not layout.fixed and (0 in labels or has_amounts)
    if len(labels) < (20 if spec.time.kind == "hour" else 2) or is_data_row:
        return False
    layout.spread_key = key
    layout.spread = {position: Meaning("value", label=label) for position, label in labels.items()}
    return True


def title_of(sheet: Sheet, layout: Layout) -> str:
    return "\n".join(" ".join(map(text_of, row)).strip() for row in sheet.cells[: layout.header_row])


def year_of(sheet: Sheet, layout: Layout) -> str:
    """The one fiscal year that a sheet's name or title gives, or the year that ends its name, or ""."""
    if fiscal := fiscal_year_in(sheet.label) or fiscal_year_in(title_of(sheet, layout)):
        return fiscal
    found = re.fullmatch(r"(?:\D*[ _-])?((?:19|20)\d\d)", sheet.label)
    return found[1] if found else ""


def _time_headers(layout: Layout, spec: InputSpec) -> tuple[str, dict[int, str]]:
    unused = {position: layout.headers[position] for position in layout.unused if layout.headers[position]}
    kind, time = spec.time.kind, spec.time.name
    monthly = kind in ("month", "period")
    if time in layout.fixed:
        years = {place: text for place, text in unused.items() if re.fullmatch(r"(19|20)\d\d", text)}
        if kind == "month":
            years |= {place: text for place, text in unused.items() if is_year_label(text)}
        return "year", years if monthly and "year" not in layout.fixed else {}
    if kind == "hour":
        return time, {place: text for place, text in unused.items() if (clock := clock_of(text)) and not clock.day}
    if kind == "month_of_year" or (monthly and "year" in layout.fixed):
        quarter = re.compile(r"q(tr)? ?[1-4]", re.IGNORECASE)
        number = period_in if kind == "month" else month_number
        return time, {place: text for place, text in unused.items() if number(text) or quarter.fullmatch(text)}
    fiscal = {place: text for place, text in unused.items() if kind == "month" and fiscal_month_in(text)}
    return time, fiscal or {place: text for place, text in unused.items() if kind != "hour_of_year" and readings(text)}


def spread_over_names(sheet: Sheet, layout: Layout, reading: Reading) -> None:
    """Marks the columns that are headed by classes, stations or series, unless the sheet holds just one."""
    spec = reading.spec
    measures = ({column.name for column in spec.measures} | {"value"}) & layout.fixed.keys()
    lead = spec.main or spec.measures[0].name
    if "unit" in layout.fixed and holds_values(sheet.cells[layout.first_row :, layout.fixed["unit"]], spec):
        del layout.fixed["unit"]
    named, bare = _name_headers(sheet, layout, measures, spec)
    names = {fold(meaning.label) for meaning in named.values() if meaning.column == lead}
    if spec.name == "sales" and len(parts := names - {"total"}) > 1 and all(map(is_time_of_use, parts)):
        return
    own = measures - layout.rivals.keys()
    for name in own & {lead, "value"}:
        is_total = "total" in words(layout.headers[layout.fixed[name]])
        has_parts = len(names) > 1 and spec.across != spec.area and layout.meanings[name].rank > EXACT
        if not (is_total or has_parts) or (spec.name == "weather" and "tmin_f" in own):
            return
    if len(names) > max(len(bare), 1):
        bare = {}
    # Beside a known measure, one unknown header is more likely a misnamed measure than a class.
    if not (names or len(bare) > 1 or ((named or bare) and not own)):
        return
    if spec.across == "customer_class" and lead in own and "total" in words(layout.headers[layout.fixed[lead]]):
        named[layout.fixed[lead]] = replace(layout.meanings[lead], label="Total")
    layout.spread_key, layout.spread = spec.across, dict(sorted((named | bare).items()))
    # One temperature serves every zone, but one count of customers does not serve every class.
    is_single = spec.name == "sales" and len({fold(meaning.label) for meaning in layout.spread.values()}) == 1
    shared = own - {lead} if spec.across == spec.area or is_single else set()
    shared -= {meaning.column for meaning in layout.spread.values() if is_single}
    for name in measures - shared:
        del layout.fixed[name]
        layout.rivals.pop(name, None)


def _name_headers(
    sheet: Sheet, layout: Layout, measures: set[str], spec: InputSpec
) -> tuple[dict[int, Meaning], dict[int, Meaning]]:
    """Headers that give a name and a measure, and headers that give only a name."""
    contested = {position for name in measures for position in layout.rivals.get(name, [])}
    any_name = not spec.main or spec.by_name[spec.main].quantity in ("plain", "share")
    named, bare = {}, {}
    for position in sorted({*layout.unused, *contested}):
        header, cells = layout.headers[position], sheet.cells[layout.first_row :, position]
        if not header or (is_derived(header) and not any_name) or not holds_values(cells, spec):
            continue
        if meaning := labelled_meaning(header, spec):
            if not (spec.name == "weather" and is_other_weather(meaning.label)):
                named[position] = meaning
        elif spec.main and position not in contested and not (spec.name == "sales" and _DEMAND.search(header)):
            label = re.sub(r"(?i)^cycle[ _#]*(?=\w)", "", header) if spec.across == "cycle" else header
            bare[position] = Meaning("value", label=label)
    if spec.name in ("drivers", "shapes"):
        short = Counter(fold(without_brackets(meaning.label)) for meaning in bare.values())
        for position, meaning in bare.items():
            if short[fold(name := without_brackets(meaning.label))] == 1:
                bare[position] = replace(meaning, label=name)
    return named, bare


def holds_values(cells: np.ndarray, spec: InputSpec) -> bool:
    """Text in a few cells is a mistake to report later; a column of text is not a series."""
    sample = [cell for cell in cells[cells != ""][:400] if not is_missing(cell)][:40]
    is_value = readings if spec.main and spec.by_name[spec.main].kind == "date" else is_number
    return len(cells) == 0 or sum(bool(is_value(cell)) for cell in sample) > 0.3 * len(sample)

"""Finds the header of an ordinary sheet, and how its columns are laid out: long, or wide by name or by time."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

from ..common.errors import InputError
from ..common.names import fold, suggest
from .dates import month_number, readings
from .headers import EXACT, Meaning, header_at, is_derived, labelled_meaning, meaning_of, without_brackets
from .hours import clock_of
from .numbers import is_missing, is_number
from .rows import is_time
from .table import Reading, Sheet, listed, quoted
from .units import words


class NoTable(InputError):
    """The sheet does not hold this input. That is an error only if no other sheet of the file does."""

    def __init__(self, message: str, recognised: int) -> None:
        super().__init__(message)
        self.recognised = recognised


@dataclass
class Layout:
    headers: list[str]
    header_row: int
    first_row: int
    fixed: dict[str, int] = field(default_factory=dict)
    """The position of each column that is one of the input's."""
    units: dict[str, str] = field(default_factory=dict)
    spread_key: str = ""
    """In a wide layout, the column whose values are in the headers."""
    spread: dict[int, Meaning] = field(default_factory=dict)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """Columns for which several headers have an equal claim."""

    @property
    def unused(self) -> list[int]:
        used = {*self.fixed.values(), *self.spread}
        return [position for position in range(len(self.headers)) if position not in used]


def find_layout(sheet: Sheet, reading: Reading) -> Layout:
    """The last row that could be the header before the data start."""
    head = sheet.head()
    found: Layout | None = None
    best: Layout | None = None
    for index in range(len(head)):
        if found and index < found.first_row:
            continue
        if found and (time_position(found, reading) < 0 or is_time(head[index][time_position(found, reading)])):
            break
        layout = _layout_at(sheet, head, index, reading)
        if not _lacking(layout, reading):
            found = layout
        elif best is None or len(layout.fixed) > len(best.fixed):
            best = layout
    if found is None:
        assert best is not None
        raise _no_table(sheet, best, reading)
    for name, positions in found.rivals.items():
        headers = " and ".join(quoted(found.headers[position]) for position in positions[:3])
        raise InputError(
            f"{sheet.source}, row {sheet.rows[found.header_row]}: {headers} could each be `{name}`. Remove or rename "
            f"all but one, or name the right one in {reading.setting('columns.' + name)}."
        )
    return found


def time_position(layout: Layout, reading: Reading) -> int:
    """The column that tells a row of data from a footer, or -1."""
    names = ("date", reading.spec.time.name, "year", "quarter", "day")
    return next((layout.fixed[name] for name in names if name in layout.fixed), -1)


def _layout_at(sheet: Sheet, head: list[list[str]], index: int, reading: Reading) -> Layout:
    headers, first_row = header_at(head, index)
    layout = Layout(headers, index, first_row)
    claims: dict[str, list[tuple[int, Meaning]]] = defaultdict(list)
    for position, header in enumerate(headers):
        if header and (meaning := meaning_of(header, reading)):
            claims[meaning.column].append((position, meaning))
    for name, claimants in claims.items():
        position, meaning = min(claimants, key=lambda claim: claim[1].rank)
        layout.fixed[name], layout.units[name] = position, meaning.unit
        if len(equal := [place for place, other in claimants if other.rank == meaning.rank]) > 1:
            layout.rivals[name] = equal
    below = head[first_row:]
    if _spread_over_time(layout, reading):
        first = [row[0] for row in below if row[0]]
        if (
            0 in layout.unused
            and reading.spec.across not in layout.fixed
            and first
            and not is_number(first[0])
            and reading.spec.across
        ):
            layout.fixed[reading.spec.across] = 0
        return layout
    if not headers[0] and time_position(layout, reading) < 0 and below and all(headers[1:]):
        dated = [bool(readings(row[0]) or ":" in row[0] and clock_of(row[0])) for row in below[:3]]
        layout.fixed |= {reading.spec.time.name: 0} if all(dated) and not is_number(headers[-1]) else {}
    if reading.spec.across and reading.spec.across not in layout.fixed and time_position(layout, reading) >= 0:
        _spread_over_names(sheet, layout, reading)
    return layout


def _spread_over_time(layout: Layout, reading: Reading) -> bool:
    spec, fixed = reading.spec, layout.fixed
    if any(column.name in fixed for column in spec.measures if column.name == spec.main or not spec.main):
        return False
    unused = {position: layout.headers[position] for position in layout.unused if layout.headers[position]}
    kind, timed = spec.time.kind, spec.time.name in fixed
    key, least, labels = spec.time.name, 2, {}
    if kind == "hour" and not timed:
        least = 20
        labels = {i: text for i, text in unused.items() if (clock := clock_of(text)) and not clock.day}
    elif kind in ("month", "period") and timed and "year" not in fixed:
        key, labels = "year", {i: text for i, text in unused.items() if re.fullmatch(r"(19|20)\d\d", text)}
    elif not timed and (kind == "month_of_year" or (kind in ("month", "period") and "year" in fixed)):
        labels = {i: text for i, text in unused.items() if month_number(text) or re.fullmatch(r"(?i)q(tr)?[1-4]", text)}
    elif not timed and kind != "hour_of_year":
        labels = {i: text for i, text in unused.items() if readings(text)}
    if len(labels) < least or not (fixed or 0 not in labels):
        return False
    layout.spread_key = key
    layout.spread = {position: Meaning("value", label=label) for position, label in labels.items()}
    return True


def _spread_over_names(sheet: Sheet, layout: Layout, reading: Reading) -> None:
    spec = reading.spec
    measures = {column.name for column in spec.measures} | {"value"}
    contested = [place for name, places in layout.rivals.items() if name in measures for place in places]
    plain = not spec.main or spec.by_name[spec.main].quantity == "plain"
    named: dict[int, Meaning] = {}
    bare: dict[int, Meaning] = {}
    for position in sorted({*layout.unused, *contested}):
        header, cells = layout.headers[position], sheet.cells[layout.first_row :, position]
        if not header or (is_derived(header) and not plain) or not _holds_values(cells, spec.main == "read_date"):
            continue
        if meaning := labelled_meaning(header, spec):
            named[position] = meaning
        elif spec.main and position not in contested:
            label = re.sub(r"(?i)^cycle[ _#]*(?=\w)", "", header) if spec.across == "cycle" else header
            bare[position] = Meaning("value", label=label)
    if plain:
        short = Counter(fold(without_brackets(meaning.label)) for meaning in bare.values())
        for position, meaning in bare.items():
            if short[fold(name := without_brackets(meaning.label))] == 1 and spec.name != "end_uses":
                bare[position] = replace(meaning, label=name)
    lead = spec.main or spec.measures[0].name
    leading = {fold(meaning.label) for meaning in named.values() if meaning.column == lead}
    exact = {name for name in measures & layout.fixed.keys() if name not in layout.rivals}
    whole = [
        name for name in exact if name in (lead, "value") and "total" not in words(layout.headers[layout.fixed[name]])
    ]
    if whole and (
        len(leading) < 2
        or spec.area == "zone"
        or meaning_of(layout.headers[layout.fixed[whole[0]]], reading).rank <= EXACT
    ):
        return
    if len(leading) > 1 and len(bare) < len(leading):
        bare = {}
    if len(leading) + len(bare) < (2 if exact and not leading else 1) and (exact or not named):
        return
    layout.spread_key, layout.spread = spec.across, dict(sorted((named | bare).items()))
    for name in measures & layout.fixed.keys():
        if name == lead or name in layout.rivals or spec.across != spec.area:
            del layout.fixed[name]
            layout.rivals.pop(name, None)


def _holds_values(cells: list, dates: bool) -> bool:
    """Text in a few cells is a mistake to report later; a column of text is not a series."""
    sample = [cell for cell in cells[cells != ""][:40] if not is_missing(cell)]
    values = sum(bool(readings(cell)) if dates else is_number(cell) for cell in sample)
    return len(cells) == 0 or values > 0.3 * len(sample)


def _lacking(layout: Layout, reading: Reading) -> list[str]:
    """What keeps the layout from being a table of this input. Other sheets or files may bring more measures."""
    spec = reading.spec
    present = {*layout.fixed, layout.spread_key, *reading.options.constants}
    alternatives = {"date": [{"year", "month", "day"}], "period": [{"year"}, {"quarter"}], "hour": [{"date"}]}
    ways = [{spec.time.name}, *alternatives.get(spec.time.kind, [])]
    lacking = [] if any(way <= present for way in ways) else [spec.time.name]
    keys = [column.name for column in spec.others if column.required and column not in spec.measures]
    lacking += [name for name in keys if name not in present and name != spec.across]
    if not layout.spread and not present & {"value", *(column.name for column in spec.measures)}:
        lacking += [column.name for column in spec.measures if column.required]
    return lacking


def _no_table(sheet: Sheet, layout: Layout, reading: Reading) -> NoTable:
    lacking = _lacking(layout, reading)
    headers = [header for header in layout.headers if header]
    if not layout.fixed:
        wanted = ", ".join(column.name for column in reading.spec.columns if column.required)
        return NoTable(
            f"{sheet.source}: no header was found. The first row is {listed(map(quoted, headers))}. `{reading.spec.name}` "
            f"needs the columns {wanted}: add a header row, or name yours in {reading.setting('columns')}.",
            0,
        )
    unused = [layout.headers[position] for position in layout.unused if layout.headers[position]]
    nearest = suggest(reading.options.columns.get(lacking[0], lacking[0]), unused)
    return NoTable(
        f"{sheet.source}, row {sheet.rows[layout.header_row]}: there is no column for {listed(map(quoted, lacking))} "
        f"among {listed(map(quoted, headers), 12)}. {nearest + ' ' if nearest.startswith('Did') else ''}"
        f"Rename the header, or give it in {reading.setting('columns.' + lacking[0])}.",
        len(layout.fixed),
    )

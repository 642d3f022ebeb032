"""Headers that take several rows: tiers above, such as a class over its measures, and a row of units below."""

import re

from ..common.names import fold
from .units import is_unit_word, words

_MAX_TIERS = 3
_BESIDE_UNITS = re.compile(r"[(\[].*[)\]]|[-/ymd]+|units?:?|text|number|no\.?|date|.*/[kmg]wh", re.IGNORECASE)


def header_at(head: list[list[str]], index: int) -> tuple[list[str], int]:
    """The headers that row `index` gives with the rows around it, and the first row after them."""
    own = head[index]
    labels = list(own)
    has_units = index + 1 < len(head) and _is_units_row(head[index + 1])
    if has_units:
        units = (unit.strip("()[]") for unit in head[index + 1])
        labels = [f"{label} ({unit})" if label and unit else label for label, unit in zip(own, units, strict=True)]
    for above in reversed(head[max(index + 1 - _MAX_TIERS, 0) : index]):
        # `Month` is often written in the upper of two rows only.
        starts_above = not labels[0] and above[0] and sum(map(bool, above)) > 1
        if not (_repeats(labels) or starts_above):
            break
        labels = _under(above, labels, own)
    return labels, index + 1 + has_units


def _under(above: list[str], labels: list[str], own: list[str]) -> list[str]:
    """Each label after the name of its group, which is written once over the group's first column."""
    joined, group = [], ""
    for position, (upper, label) in enumerate(zip(above, labels, strict=True)):
        is_title = position == 0 and own.count(own[0]) == 1
        group = "" if not label or upper == own[position] != "" or is_title else upper or group
        joined.append(f"{group} {label}".strip() or upper)
    return joined


def _repeats(labels: list[str]) -> bool:
    filled = [fold(label) for label in labels if label]
    return len(set(filled)) < len(filled)


def _is_units_row(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    return any(map(_is_unit, filled)) and all(_is_unit(cell) or _BESIDE_UNITS.fullmatch(cell) for cell in filled)


def _is_unit(cell: str) -> bool:
    return bool(words(cell)) and all(map(is_unit_word, words(cell))) and not cell.isdigit()

"""What a header means: which column it is, in what unit, and in a wide layout, whose."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations

from ..common.inputs import Column, InputSpec
from ..common.names import fold
from .hours import ZONE_HOURS
from .table import Reading
from .units import bases_in, is_unit_word, parse_unit, words

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_TOKENS = re.compile(r"[A-Z][a-z]{2,}(?=[A-Z])|[^\W_]+|[$€£%#]")
_UNSURE_SCALE = re.compile(r"m|mm|k|b|kelvin|x?10+|lakhs?|crores?")
"""Words that change a unit in a way that cannot be known: M is a thousand to some and a million to others."""
_CLOCK_WORDS = {*ZONE_HOURS, "local", "ept", "cpt", "mpt", "ppt", "prevailing"}
_RATE = re.compile(r"(?:/|\bper\b)(?!\s*(?:y|mo|day|h(?:ouse|h|ome)))", re.IGNORECASE)
_DERIVED = {"price", "avg", "average", "per", "percent", "change", "growth", "budget", "forecast", "variance"}
_DERIVED |= {"hdd", "cdd", "days", "temp", "temperature", "year", "fy", "period", "quarter", "qtr"}
_OTHER_WEATHER = re.compile(
    r"\b(d(ew|w)? ?(p(oin)?t|p)|dew|td|r ?h(um)?|(rel)?hum\w*|w(in)?d? ?(speed|spd|chill|gust)|gusts?|ws"
    r"|pres(sure)?|slp|baro\w*|feels ?like|apparent|heat ?index|wet ?bulb|wb|thi|soil|solar|cloud|vis\w*ty|uv|snow"
    r"|normal|record|departure)\b|^wind$"
)
_TIME_OF_USE = re.compile(
    r"((super|critical) ?)?(on|off|mid|part|partial|semi)? ?(peak|pk)|shoulder|(tier|block|step) ?\d"
)
MAPPED, EXACT = -1, 0


@dataclass(frozen=True)
class Meaning:
    column: str
    unit: str = ""
    rank: float = EXACT
    """Of several headers for one column, the lowest is read."""
    label: str = ""
    """The class, station or series in a header such as `Residential MWh`."""


def squashed(text: str) -> str:
    return "".join(words(text))


@cache
def _spellings(name: str, synonyms: str, unit: str) -> dict[str, int]:
    own = name.removesuffix(f"_{unit.lower()}").replace("_", "")
    return {spelling: rank for rank, spelling in reversed(list(enumerate([own, *synonyms.split()], 1)))}


def meaning_of(header: str, reading: Reading) -> Meaning | None:
    """The column that the whole header names. Aids are left to `loose_meaning`."""
    spec = reading.spec
    for name, written in reading.options.columns.items():
        if name in spec.by_name and fold(written) in (fold(header), fold(_BRACKETS.sub("", header))):
            return Meaning(name, _unit_anywhere(header, spec.by_name[name]), MAPPED)
    if not re.search(r"[^\W\d]|[$€£]", header):
        return None
    core = words(_BRACKETS.sub(" ", header)) or words(header)
    for column in spec.by_name.values():
        is_open = column.name not in reading.options.columns and column not in spec.aids
        if is_open and (meaning := _as_column(header, core, column, spec)):
            return meaning
    return None


def loose_meaning(header: str, column: Column, spec: InputSpec) -> Meaning | None:
    """The header as that one column, with any of the words that may stand beside its name."""
    core, beside = words(_BRACKETS.sub(" ", header)), {*column.beside.split(), *_CLOCK_WORDS}
    optional = [position for position, word in enumerate(core) if word in beside][:6]
    for count in range(len(optional) + 1):
        for omitted in combinations(optional, count):
            rest = tuple(word for position, word in enumerate(core) if position not in omitted)
            if (rest or column.kind == "number") and (meaning := _as_column(header, rest, column, spec)):
                return replace(meaning, rank=meaning.rank + 100 * count)
    return None


def _as_column(header: str, core: tuple[str, ...], column: Column, spec: InputSpec) -> Meaning | None:
    if column.kind != "number":
        return _as_key(header, core, column)
    meaning = _as_number(header, core, column)
    if meaning and column.quantity == "power" and bases_in(header, "energy"):
        # An interval's energy gives its load, if no column does; a month's says nothing of its peak.
        return None if spec.time.kind == "month" and spec.name != "adoption" else replace(meaning, rank=1.5)
    return meaning


def _as_key(header: str, core: tuple[str, ...], column: Column) -> Meaning | None:
    spellings = _spellings(column.name, column.synonyms, "")
    if column.kind == "hour":
        core = tuple(word for word in core if word not in _CLOCK_WORDS)
    if column.kind == "milestone" and bases_in(header, "power"):
        return None
    if rank := spellings.get("".join(core)):
        # Of a local and a UTC time, the second has no ambiguous hours.
        return Meaning(column.name, rank=0.5 if {"utc", "gmt"} & set(words(header)) else rank - 1)
    if column.kind == "text" and core and core[-1] in ("name", "id", "code", "count", "no", "number"):
        rank = spellings.get("".join(core[:-1]))
        return Meaning(column.name, rank=rank + 0.5) if rank and column.name not in ("unit", "value") else None
    return None


def _as_number(header: str, core: tuple[str, ...], column: Column) -> Meaning | None:
    spellings = _number_spellings(header, column)
    name = "".join(word for word in core if not is_unit_word(word, column.quantity))
    only_unit = not name and column.quantity in ("energy", "power", "money") and bases_in(header, column.quantity)
    is_own = "".join(core) == column.name.replace("_", "")
    if not (is_own or name in spellings or "".join(core) in spellings or only_unit) or _RATE.search(header):
        return None
    rank = EXACT if is_own else 1
    if column.quantity == "plain":
        return Meaning(column.name, rank=rank)
    unit = _unit_anywhere(header, column)
    unknown = [text for text in _BRACKETS.findall(header) if parse_unit(text, column.quantity) is None]
    if unknown and column.quantity in ("energy", "power") and not bases_in(unit, column.quantity):
        unit = unknown[0]
    elif is_own and not unit:
        unit = column.unit
    return Meaning(column.name, unit, rank)


def _unit_anywhere(header: str, column: Column) -> str:
    if column.quantity == "plain":
        return ""
    bracketed = words(" ".join(_BRACKETS.findall(header)))
    found = [word for word in words(header) if is_unit_word(word, column.quantity)]
    found += [word for word in bracketed if _UNSURE_SCALE.fullmatch(word) and word not in found]
    unit = parse_unit(" ".join(found), column.quantity)
    return " ".join(found) if unit is None or unit.base not in ("", "count") or unit.scale != 1 else ""


def labelled_meaning(header: str, spec: InputSpec) -> Meaning | None:
    """`Residential customers`, `tmax_f_LAX` or `Commercial MWh`: a measure, and whose it is."""
    columns = [column for column in spec.measures if column.quantity != "plain"]
    splits = [(split, column) for column in columns if (split := _split_label(header, column))]
    if not splits:
        return None
    (_, label), column = min(splits, key=lambda found: found[0][0])
    return Meaning(column.name, _unit_anywhere(header.replace(label, " ", 1), column), 1, label)


def _split_label(header: str, column: Column) -> tuple[int, str] | None:
    """The header without the measure's name and unit, ranked: named after the label, before it, or by unit alone."""
    spellings = _number_spellings(header, column)
    text = _BRACKETS.sub(lambda found: "" if parse_unit(found[1], column.quantity) else found[0], header)
    tokens = list(_TOKENS.finditer(text))
    names = ["".join(w for w in words(token[0]) if not is_unit_word(w, column.quantity)) for token in tokens]
    if not spellings or not any(names):
        return None
    start, end = 0, max(index for index, name in enumerate(names) if name) + 1
    if suffix := next((i for i in range(1, end) if names[i] and "".join(names[i:end]) in spellings), None):
        rank, end = 0, suffix
    elif prefix := next((i for i in range(len(tokens) - 1, 0, -1) if "".join(names[:i]) in spellings), None):
        rank, start, end = 1, prefix, max(end, prefix + 1)
    elif column.quantity in ("energy", "power", "money", "share") and bases_in(header, column.quantity):
        rank = 2
    else:
        return None
    left, right = tokens[start - 1].end() if start else 0, tokens[end].start() if end < len(tokens) else len(text)
    label = text[left:right].strip(" _-:,|\n")
    return rank, label[1:-1] if _BRACKETS.fullmatch(label) else label


def _number_spellings(header: str, column: Column) -> Collection[str]:
    """`Sales ($)` is revenue."""
    spellings = _spellings(column.name, column.synonyms, column.unit)
    if not bases_in(header, "money") or column.quantity not in ("energy", "money"):
        return spellings
    return {*spellings, "sales", "billed", "amount"} if column.quantity == "money" else ()


def is_other_weather(label: str) -> bool:
    """The `dwpt` of `dwpt_max` is no station."""
    return bool(_OTHER_WEATHER.search(" ".join(words(label))))


def is_time_of_use(label: str) -> bool:
    """`On-peak` and `Tier 1` are parts of a class's sales, and no class."""
    return bool(_TIME_OF_USE.fullmatch(" ".join(words(label))))


def without_averaging(header: str) -> str:
    """Load research gives a class as `Residential avg kW per customer`."""
    return re.sub(r"(?i)(?<![a-z])(avg|average|mean)(?![a-z])\.?|(/|\bper )\s*(cust|meter|acc)\w*", "", header).strip()


def is_derived(header: str) -> bool:
    """A price, an average or the weather beside the sales is not another class."""
    return bool(_DERIVED & set(words(header)) or re.search(r"/\s*(?:[kmg]wh|cust|day)", header, re.IGNORECASE))


def without_brackets(header: str) -> str:
    return _BRACKETS.sub("", header).strip() or header

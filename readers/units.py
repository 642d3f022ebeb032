"""Units as people write them, and conversion to the tidy column's."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..common.inputs import Column, Quantity

_ENERGY_MWH = {"wh": 1e-6, "kwh": 1e-3, "mwh": 1.0, "gwh": 1e3, "twh": 1e6}
_SIZES: dict[Quantity, dict[str, float]] = {
    "energy": _ENERGY_MWH,
    # Over one hour, energy and mean power are the same number.
    "power": {"kw": 1e-3, "mw": 1.0, "gw": 1e3, "kwh": 1e-3, "mwh": 1.0, "gwh": 1e3},
    "temperature": {"f": 1.0, "c": 1.8},
    "depth": {"in": 25.4, "mm": 1.0, "cm": 10.0},
    "money": {"usd": 1.0, "cents": 0.01},
    "share": {"percent": 0.01, "fraction": 1.0},
    "count": {"count": 1.0},
    "plain": {},
}
_SCALES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "hundreds": 100.0, "tenths": 0.1, "hundredths": 0.01}
_BASES = {base for sizes in _SIZES.values() for base in sizes}
_FILLERS = {"of", "in", "deg", "degree", "degrees", "us"}
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(kilo|mega|giga|tera) ?watt ?(h)?(?:ours?|rs?|s)?\b", lambda found: f"{found[1][0]}w{found[2] or ''}"),
        (r"\b([kmgt]) ?w ?h(?:rs?|s)?\b", r"\1wh"),
        (r"\b(?:deg ?f|fahrenheit)\b", "f"),
        (r"\b(?:deg ?c|celsius|centigrade)\b", "c"),
        (r"\binch(?:es)?\b", "in"),
        (r"\bmillimet(?:er|re)s?\b", "mm"),
        (r"\b(?:dollars?|eur|euros?|cad|gbp)\b", "usd"),
        (r"\bpct\b", "percent"),
        (r"\b(?:x ?)?(?:1 ?)?000(?: ?s)?\b|\bthousands\b|\bthous\b", "thousand"),
        (r"\bmillions\b|\bmil\b|\bmn\b", "million"),
        (r"\bbillions\b|\bbn\b", "billion"),
        (r"\busd k\b|\bk ?usd\b", "thousand usd"),
        (r"\busd mm?\b|\bmm? ?usd\b", "million usd"),
        (r"\b0 1 (?=(?:c|f|mm)\b)|\btenth\b", "tenths "),
    )
]


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Lower-case words, with one spelling for each unit: `Revenue ($000s)` is revenue, usd, thousand."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = re.sub(r"(?<=[A-Za-z])(?=[kMG]Wh?\b)|(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"[$€£]", " usd ", text).replace("%", " percent ").replace("#", " count ")
    text = " ".join(re.findall(r"[^\W_]+", text))
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return tuple(text.split())


@dataclass(frozen=True)
class Unit:
    base: str = ""
    scale: float = 1.0


def is_unit_word(word: str, quantity: Quantity | None = None) -> bool:
    return word in _SCALES or word in _FILLERS or word in (_BASES if quantity is None else _SIZES[quantity])


def bases_in(text: str, quantity: Quantity) -> list[str]:
    found = [word for word in words(text) if word in _SIZES[quantity]]
    return list(dict.fromkeys(found[1:] if len(found) > 1 and found[0] == "in" else found))


def parse_unit(text: str, quantity: Quantity) -> Unit | None:
    """None unless `text` is a unit of the quantity, a scale, or both."""
    bases = bases_in(text, quantity)
    if len(bases) > 1 or not all(is_unit_word(word, quantity) for word in words(text)):
        return None
    return Unit(bases[0] if bases else "", float(np.prod([_SCALES.get(word, 1.0) for word in words(text)])))


def unit_in_title(title: str, column: Column) -> str:
    """The unit in a line such as `Retail sales in thousands of kWh`, or "" unless there is just one."""
    if column.quantity not in ("energy", "power", "money", "temperature"):
        return ""
    if column.quantity == "temperature" and not re.search("(?i)°|deg|celsius|fahrenheit", title):
        return ""
    bases = "|".join(_SIZES[column.quantity])
    scales = "|".join(_SCALES)
    pattern = rf"\b(?:(?:{scales}) (?:of )?(?:degrees )?(?:{bases})|(?:{bases})(?: (?:{scales})$)?)\b"
    found = {unit for part in re.split(r"[,;()\n](?!\d)", title) for unit in re.findall(pattern, " ".join(words(part)))}
    if len(found) != 1:
        return ""
    scale = re.search(r"(?i)\(in (thousand|million)s\)", title)
    return f"{scale[1] if scale else ''} {found.pop()}".strip()


def unit_name(unit: Unit) -> str:
    """As it is usually written: `million kWh`. Empty without a base."""
    scale = next((name for name, size in _SCALES.items() if size == unit.scale), "")
    base = re.sub("^[mgt]?w|^[fc]$|w", lambda found: found[0].upper(), unit.base)
    return f"{scale} {base}".strip() if base else ""


def choices(quantity: Quantity) -> str:
    shown = {"energy": "kWh, MWh, GWh", "power": "kW, MW, GW", "temperature": "F, C, tenths of C"}
    return shown.get(quantity) or ", ".join([*_SIZES[quantity], "thousands"])


def convert(values: np.ndarray, unit: Unit, column: Column) -> np.ndarray:
    sizes = _SIZES[column.quantity]
    target = sizes.get(column.unit.lower(), 1.0)
    factor = unit.scale * sizes.get(unit.base, target) / target
    offset = 32.0 if unit.base == "c" and column.name not in ("hdd", "cdd") else 0.0
    if factor == 1:
        return values
    # Rounding takes off the binary dust, so that 1,234,567 kWh is the same number as 1234.567 MWh.
    return np.round(values * factor + offset, 9 if factor < 100 else 6)

"""What the name of a row or column of sales suggests that it is. Arithmetic has the last word."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ..common.names import fold
from .rows import is_total, total_of
from .units import words

_LOSSES = re.compile(r"\b(loss|losses|unaccounted|ufe)\b")
_NOT_SALES = re.compile(
    r"\b(net energy(?! meter)|nel|nefl|requirements?$|send ?out|system (energy|input|load|supply|output|peak)"
    r"|normali[sz]ed|normal weather|weather (adj|norm|corr)\w*|w[nx]|forecast|variance|ytd"
    r"|(prior|last|previous) year)\b"
    r"|^((total|net|gross|power|energy|wholesale) )*(purchase[sd]|generation|generated|supply)( power| energy)?$"
    r"|^(net|gross|system|total system input)$|\bbudget$"
)
_NOT_RETAIL = re.compile(r"\b(wholesale|resale|company use|own use|station|interchange|off system|unbilled)\b")
_SECTOR = re.compile(
    r"((small|medium|large|general|other|public|street|highway|area|outdoor|security|and|service|power|res|com|comm"
    r"|ind|residential|domestic|commercial|industrial|agricultur\w+|irrigation|farm|pumping|light(s|ing)?|government"
    r"|streetlight\w*|municipal|authorit\w+|transport\w*|schools?)( |$))+"
)


@dataclass(frozen=True)
class Name:
    is_total: bool
    """`Total`, `All classes`."""
    subtotal_of: str
    """`residential`, for `Total Residential`. That may be a class, as `Total electric homes` is."""
    is_losses: bool
    is_not_sales: bool
    """Losses, what the system took in, or sales restated in another way."""
    is_not_retail: bool
    is_sector: bool


@lru_cache(maxsize=4096)
def name_of(label: str) -> Name:
    text = " ".join(words(label))
    total = is_total(label.strip("*-=_: ")) or fold(label) in ("tot", "ttl")
    is_losses = bool(_LOSSES.search(text))
    return Name(
        total,
        "" if total else total_of(label),
        is_losses,
        is_losses or bool(_NOT_SALES.search(text)),
        bool(_NOT_RETAIL.search(text)),
        bool(_SECTOR.fullmatch(text)),
    )

"""The kind of customers in a class, which chooses its default drivers and its assumed hours."""

import re
from functools import lru_cache
from typing import Literal

Sector = Literal["residential", "commercial", "industrial", "agriculture", "lighting", "other"]

_WORDS: tuple[tuple[Sector, str], ...] = (
    ("lighting", r"street|traffic|(?<!general )light(ing|s)\b(?! (and )?power)"),
    ("commercial", r"\bnon ?res"),
    ("residential", r"resid|\bres\b|domestic|household|\bhomes?\b"),
    ("agriculture", r"irrigat|agri|farm|pump"),
    ("other", r"wholesale|resale|transport"),
    ("commercial", r"commerc|\bcomm?\b|business|general|\b[sml]?gs\b|\bc i\b"),
    ("industrial", r"industr|\bind\b|manufact|large power|\bdata ?cent|\bmin(es|ing)\b"),
)
"""The first that matches wins."""


@lru_cache(maxsize=1024)
def guess_sector(customer_class: str) -> Sector:
    spoken = " ".join(re.findall(r"[^\W_]+", customer_class.casefold()))
    for sector, pattern in _WORDS:
        if re.search(pattern, spoken):
            return sector
    return "other"

"""Users' names for classes, stations and territories match whatever their case or padding."""

import difflib
from collections.abc import Iterable, Mapping
from typing import TypeVar

T = TypeVar("T")

DEFAULT_TERRITORY = "default"
BASE_SCENARIO = "base"
WHOLE_CLASS = "all"
"""The region of a class that has none."""


def fold(name: str) -> str:
    return " ".join(name.split()).casefold()


def lookup(by_name: Mapping[str, T], name: str) -> T | None:
    wanted = fold(name)
    return next((value for key, value in by_name.items() if fold(key) == wanted), None)


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest of `known`, or lists them."""
    names = sorted(set(known))
    nearest = difflib.get_close_matches(name, names, n=1)
    if nearest:
        return f"Did you mean `{nearest[0]}`?"
    if not names:
        return "There are none."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}."

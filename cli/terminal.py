"""Tables, JSON and progress on a terminal."""

from __future__ import annotations

import json
import math
import re
import shutil
import sys
import textwrap
import time
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..warehouse.summary import Rows

LOG_EVERY_SECONDS = 10


class ProgressLine:
    """One line that rewrites itself on a terminal. In a log, a line for each activity and one every ten seconds."""

    def __init__(self) -> None:
        self.activity = ""
        self.shown_at = 0.0

    def show(self, activity: str, done: int, total: int) -> None:
        text = f"{activity}{f' ({done} of {total})' if total > 1 else ''} ..."
        if sys.stderr.isatty():
            finished = total and done == total
            print("\r\033[K" + ("" if finished else text), end="", file=sys.stderr, flush=True)
        elif activity != self.activity or time.monotonic() - self.shown_at > LOG_EVERY_SECONDS:
            print(text if done else f"{activity} ...", file=sys.stderr, flush=True)
            self.activity, self.shown_at = activity, time.monotonic()

    def clear(self) -> None:
        if sys.stderr.isatty():
            print("\r\033[K", end="", file=sys.stderr, flush=True)


def plain(text: str) -> str:
    """A name from a file cannot move the cursor or ring the bell."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def print_table(rows: Rows, indent: str = "") -> None:
    lines = [[plain(cell) for cell in line] for line in (rows.columns, *rows.formatted())]
    widths = [max(len(line[index]) for line in lines) for index in range(len(rows.columns))]
    numeric = [any(_is_number(row[index]) for row in rows.values) for index in range(len(rows.columns))]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, widths, numeric, strict=True)
        print(indent + "  ".join(cell.rjust(n) if right else cell.ljust(n) for cell, n, right in cells).rstrip())


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def print_item(text: str) -> None:
    width = max(60, min(shutil.get_terminal_size().columns, 120))
    print(textwrap.fill(plain(text), width, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False))


def print_json(value: Any) -> None:
    print(json.dumps(_finite(value), indent=1, default=_as_json))


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(value: Any) -> Any:
    return value.isoformat() if hasattr(value, "isoformat") else str(value)

"""Findings in the terminal."""

from typing import Any

from ..common.wording import count
from .terminal import print_item

SHOWN_WARNINGS = 8


def print_warnings(kinds: list[tuple[Any, ...]], all_of_them: str) -> None:
    """`kinds` has a row for each code: the code, its count, and the subject and message of its first case."""
    if not kinds:
        print("\nNo warnings.")
        return
    print(f"\n{count(sum(kind[1] for kind in kinds), 'warning')} (all findings: {all_of_them}):")
    for code, number, subject, message in kinds[:SHOWN_WARNINGS]:
        print_item(f"{code}{f' ({number} times)' if number > 1 else ''}: {f'{subject}: ' if subject else ''}{message}")
    if rest := kinds[SHOWN_WARNINGS:]:
        print_item("Also " + ", ".join(f"{code} ({number})" for code, number, *_ in rest) + ".")

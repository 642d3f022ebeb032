"""Users' text stays text when a spreadsheet opens a CSV file."""

from typing import Any


def csv_text(value: Any) -> Any:
    """A leading apostrophe keeps text that starts like a formula from being run as one."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value

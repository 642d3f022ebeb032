"""Several queries kept in one SQL file."""

import re
from pathlib import Path


def named_queries(path: Path) -> dict[str, str]:
    """A line `-- name: x` starts each."""
    parts = re.split(r"^-- name: (\w+)$", path.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {name: text.strip().removesuffix(";") for name, text in zip(parts[1::2], parts[2::2], strict=True)}

"""Plain values as lines of YAML that `yaml_reader` reads back unchanged."""

import json
import re
from typing import Any

_PLAIN_NAME = re.compile(r"[A-Za-z][\w/.-]*( [\w/.-]+)*", re.ASCII)
_PLAIN_FORMULA = re.compile(r"[A-Za-z][\w/.()*+^, -]*[\w)]", re.ASCII)
_RESERVED = {"true", "false", "null", "yes", "no", "on", "off", "y", "n"}
_WIDTH = 100


def quoted(value: Any) -> str:
    """On one line, so that it is safe as a key, in brackets or in a comment."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{quoted(key)}: {quoted(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(quoted, value))}]"
    if isinstance(value, str) and _PLAIN_NAME.fullmatch(value) and value.lower() not in _RESERVED:
        return value
    text = json.dumps(value, ensure_ascii=False)
    return "".join(letter if letter.isprintable() else f"\\U{ord(letter):08x}" for letter in text)


def block(mapping: dict[str, Any], depth: int = 0) -> list[str]:
    """A line for each key. A long formula is continued on further lines, each starting with `+`."""
    indent = "  " * depth
    lines = []
    for key, value in mapping.items():
        start = f"{indent}{quoted(key)}:"
        if isinstance(value, dict) and value:
            lines += [start, *block(value, depth + 1)]
        elif isinstance(value, str) and _PLAIN_FORMULA.fullmatch(value) and value.lower() not in _RESERVED:
            first, *terms = value.split(" + ")
            lines.append(f"{start} {first}")
            for term in terms:
                if len(lines[-1]) + len(term) > _WIDTH:
                    lines.append(f"{indent} ")
                lines[-1] += f" + {term}"
        else:
            lines.append(f"{start} {quoted(value)}")
    return lines

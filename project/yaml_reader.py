"""YAML as people type it, into plain values that remember their lines.

Only `true`, `false`, `null` and ordinary numbers are converted. `NO`, `on`, `01` and `1:30` stay text, and the schema
converts them where it expects something else.
"""

import codecs
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from ..common.errors import InputError
from ..common.names import fold

MAX_BYTES = 2_000_000
MAX_DEPTH = 32
MAX_VALUES = 250_000
"""Counted with every alias written out."""

KeyPath = tuple[str | int, ...]

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
_DECIMAL = re.compile(r"[-+]?((0|[1-9][0-9]*)\.[0-9]*|\.[0-9]+|[1-9][0-9]*(?=[eE]))([eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None}
_QUOTED = re.compile(
    r"""(?<![^\s\[{,])(?: "(?:[^"\\\n]|\\.)*" | '[^'\n]*' | \#.*
        | (?:[“”„](?P<double>[^“”„\n]*)[“”"] | [‘’](?P<single>[^‘\n]*?)[’']) (?=[ \t]*(?:$|[,:\]}\#])) )""",
    re.VERBOSE | re.MULTILINE,
)
_CONTROL = re.compile(r"[^\t\n\x20-\x7e\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_HINTS = {
    "escape": "Write a path with / between folders, or put it in single quotes.",
    "hexdecimal": "Write a path with / between folders, or put it in single quotes.",
    "mapping values": "Line it up with the keys beside it, and put quotes around text that has a colon in it.",
    "expected ':'": "Write `key: value`, with a space after the colon.",
    "quoted scalar": "Close the quotes.",
    "flow": "Close each [ and {, put commas between items, and put quotes around text that has brackets in it.",
}
_GENERAL_HINT = "Line it up with the keys beside it, and put quotes around text that starts with a symbol."


@dataclass
class Node:
    """A value, the line of its key, and the same for all that it holds."""

    value: Any
    line: int
    children: dict[str, "Node"] = field(default_factory=dict)
    """By folded key, or by position in a list."""
    size: int = 1
    depth: int = 0

    def find(self, path: KeyPath) -> tuple["Node", int]:
        """The last node along `path` that was written, and how many steps down it is."""
        node = self
        for steps, key in enumerate(path):
            child = node.children.get(fold(str(key)))
            if child is None:
                return node, steps
            node = child
        return node, len(path)


def decode(raw: bytes) -> str:
    """The text of a file in any encoding that Notepad saves."""
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return raw.decode("utf-16", "replace")
    if b"\0" in raw[:2]:
        return raw.decode("utf-16-be" if raw[0] == 0 else "utf-16-le", "replace")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace")


def read_yaml(text: str, source: str) -> Node:
    """A key with nothing after it holds an empty mapping, so that its lines can be commented out."""
    if len(text) > MAX_BYTES:
        raise InputError(f"{source} is over {MAX_BYTES:,} bytes. Keep tables of data in files under inputs/.")
    text = _straightened(text)
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{source}, line {line}: this is not plain text. Save the file as text, in UTF-8.")
    try:
        return _Builder(text, source).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, source) from None


def _straightened(text: str) -> str:
    """Plain line ends, spaces for tabs (to Notepad's stops), and straight quotes for a word processor's."""

    def straight(match: re.Match[str]) -> str:
        inner = match["double"] if match["double"] is not None else match["single"]
        return match[0] if inner is None else json.dumps(inner, ensure_ascii=False)

    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff")).replace("\xa0", " ")
    text = re.sub(r"(?m)^[ \t]*(-[ \t]+)?", lambda indent: indent[0].expandtabs(8), text)
    return _QUOTED.sub(straight, text.replace(":\t", ": "))


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> InputError:
    said = f"{error.context or ''} {error.problem}"
    left_open = any(word in said for word in ("quoted scalar", "flow", "simple key"))
    mark = error.context_mark if left_open and error.context_mark else error.problem_mark
    lines = text.split("\n")
    index = min(mark.line if mark else 0, len(lines) - 1)
    hint = next((hint for word, hint in _HINTS.items() if word in said), _GENERAL_HINT)
    return InputError(
        f"{source}, line {index + 1}: `{lines[index].strip()[:80]}` cannot be read as YAML ({error.problem}). {hint}"
    )


def _scalar(event: yaml.ScalarEvent) -> Any:
    text = event.value
    if event.style or event.tag:
        return text
    if not text:
        return {}
    if _INTEGER.fullmatch(text):
        return int(text)
    if _DECIMAL.fullmatch(text):
        return float(text)
    return _WORDS.get(text.lower(), text)


class _Builder:
    """Works from the parser's events, so that a limit stops it before anything large is built."""

    def __init__(self, text: str, source: str) -> None:
        self.events: Iterator[yaml.Event] = yaml.parse(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        self.source = source
        self.anchors: dict[str, Node] = {}

    def document(self) -> Node:
        root = None
        for event in self.events:
            if isinstance(event, yaml.NodeEvent):
                node = self.node(event, 0)
                if root and node.value != {}:
                    raise self.error(node.line, "a second document starts here. Remove the `---` above it.")
                root = root or node
        return root or Node({}, 1)

    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.source}, line {line}: {message}")

    def node(self, event: yaml.Event, depth: int) -> Node:
        line = _line(event)
        if getattr(event, "tag", None) not in (None, "tag:yaml.org,2002:str"):
            raise self.error(line, "YAML tags are not read. Put quotes around text that starts with `!`.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(line, f"`*{event.anchor}` has no finished `&{event.anchor}` above it. Quote any text.")
            node = self.anchors[event.anchor]
            self.limit(line, depth + node.depth, node.size)
            return node
        self.limit(line, depth, 1)
        if isinstance(event, yaml.ScalarEvent):
            node = Node(_scalar(event), line)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = self.sequence(line, depth)
        else:
            node = self.mapping(line, depth)
        if isinstance(event, yaml.NodeEvent) and event.anchor:
            self.anchors[event.anchor] = node
        return node

    def limit(self, line: int, depth: int, size: int) -> None:
        if depth > MAX_DEPTH:
            raise self.error(line, f"settings are nested more than {MAX_DEPTH} deep. None needs that many.")
        if size > MAX_VALUES:
            raise self.error(line, f"there are over {MAX_VALUES:,} values, with aliases written out. Use fewer.")

    def items(self) -> Iterator[yaml.Event]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def adopt(self, parent: Node, key: str | int, child: Node, line: int) -> None:
        parent.children[fold(str(key))] = Node(child.value, line, child.children, child.size, child.depth)
        parent.size += child.size
        parent.depth = max(parent.depth, child.depth + 1)
        self.limit(line, parent.depth, parent.size)

    def sequence(self, line: int, depth: int) -> Node:
        node = Node([], line)
        for position, event in enumerate(self.items()):
            child = self.node(event, depth + 1)
            self.adopt(node, position, child, _line(event))
            node.value.append(child.value)
        return node

    def mapping(self, line: int, depth: int) -> Node:
        node = Node({}, line)
        merged: list[Node] = []
        for event in self.items():
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(_line(event), "a key must be a name. Put quotes around one that starts with a symbol.")
            key = int(event.value) if not event.style and _INTEGER.fullmatch(event.value) else event.value
            child = self.node(next(self.events), depth + 1)
            if key == "<<" and not event.style:
                merged += child.children.values() if isinstance(child.value, list) else [child]
                self.limit(_line(event), depth, sum(other.size for other in merged))
            elif first := node.children.get(fold(str(key))):
                raise self.error(_line(event), f"`{key}` is also on line {first.line}. Put the two together under one.")
            else:
                self.adopt(node, key, child, _line(event))
                node.value[key] = child.value
        for other in merged:
            self.merge(node, other)
        return node

    def merge(self, node: Node, other: Node) -> None:
        if not isinstance(other.value, dict):
            raise self.error(node.line, "`<<` takes the alias of a mapping, such as `<<: *shared`.")
        for key, value in other.value.items():
            if fold(str(key)) not in node.children:
                child = other.children[fold(str(key))]
                self.adopt(node, key, child, child.line)
                node.value[key] = value


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1

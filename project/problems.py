"""pydantic's validation errors as sentences, each with the path of the key that the user wrote."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..common.names import suggest
from .schema import alternatives, bare, choices, item_type, keys_of
from .yaml_reader import KeyPath

_SECTION = "keys with values, such as `key: value` on indented lines"
_EXPECTED = {
    "model": _SECTION,
    "dict": _SECTION,
    "list": "a list, such as `[a, b]`",
    "tuple": "a list, such as `[a, b]`",
    "string": "text",
    "int": "a plain whole number",
    "float": "a plain number",
    "finite": "a finite number",
    "bool": "true or false",
    "date": "a date, such as 2024-07-01",
}


@dataclass(frozen=True)
class Problem:
    path: KeyPath
    message: str


@dataclass(frozen=True)
class _Located:
    path: KeyPath
    branch: KeyPath
    """The members of unions that pydantic was trying."""
    owner: Any
    """The type that holds the last key of the path."""
    expected: Any
    error: ErrorDetails


def problems(error: ValidationError, model: type[BaseModel]) -> list[Problem]:
    """One for each key at fault."""
    located = [_locate(details, model) for details in error.errors(include_url=False)]
    by_path: dict[KeyPath, list[_Located]] = {}
    for one in _likeliest(located):
        by_path.setdefault(one.path, []).append(one)
    misspelt = {path[:-1] for path, found in by_path.items() if found[0].error["type"] == "extra_forbidden"}
    return [
        Problem(path, _sentence(found))
        for path, found in by_path.items()
        if not (found[0].error["type"] == "missing" and path[:-1] in misspelt)
    ]


def _locate(error: ErrorDetails, model: type[BaseModel]) -> _Located:
    """pydantic's location names the member of each union on the way, which is no key of the file."""
    path: KeyPath = ()
    branch: KeyPath = ()
    owner = current = model
    for part in error["loc"]:
        members = alternatives(current)
        if len(members) > 1:
            branch += (part,)
            current = _member(members, str(part))
        elif part != "[key]":
            path += (part,)
            owner = members[0]
            field = keys_of(owner).get(str(part))
            current = field.annotation if field else item_type(owner)
    return _Located(path, branch, owner, current, error)


def _member(members: list[Any], label: str) -> Any:
    for member in members:
        tags = [str(tag) for field in keys_of(member).values() for tag in choices(field.annotation)]
        if label in tags:
            return member
    words = re.findall(r"\w+", label.lower())
    for word in words:
        for member in members:
            if word in (getattr(bare(one), "__name__", "").lower() for one in alternatives(member)):
                return member
    return Any


def _likeliest(located: list[_Located]) -> list[_Located]:
    """Of the members of a union that all failed, keeps the one that the user came nearest to."""
    counts = Counter((one.path[:-1], one.branch) for one in located)

    def outdone(one: _Located) -> bool:
        return any(
            other.branch != one.branch
            and (
                (len(other.path) > len(one.path) and other.path[: len(one.path)] == one.path)
                or (
                    bool(keys_of(one.owner) and keys_of(other.owner))
                    and one.owner is not other.owner
                    and other.path[:-1] == one.path[:-1]
                    and counts[other.path[:-1], other.branch] < counts[one.path[:-1], one.branch]
                )
            )
            for other in located
        )

    return [one for one in located[:200] if not (one.branch and outdone(one))] or located[:1]


def _sentence(found: list[_Located]) -> str:
    first = found[0]
    kind, given, context = first.error["type"], first.error["input"], first.error.get("ctx", {})
    if kind in ("extra_forbidden", "invalid_key"):
        return f"there is no such key here. {suggest(str(first.path[-1]).lower(), keys_of(first.owner))}"
    if kind == "missing":
        field = keys_of(first.owner).get(str(first.path[-1]))
        return f"this key is needed. {field.description if field else ''}".rstrip()
    if kind in ("union_tag_invalid", "union_tag_not_found"):
        key = context["discriminator"].strip("'")
        if kind == "union_tag_invalid":
            tags = re.findall(r"'([^']*)'", context["expected_tags"])
            return f"`{context['tag']}` is not a `{key}` that loadbook has. {suggest(context['tag'], tags)}"
        fields = [keys_of(member).get(key) for member in alternatives(first.expected)]
        tags = [str(tag) for field in fields if field for tag in choices(field.annotation)]
        return f"it needs a `{key}`. Choose from: {', '.join(tags)}."
    if own := [one.error for one in found if one.error["type"] in ("value_error", "assertion_error")]:
        return f"{str(own[0].get('ctx', {}).get('error', own[0]['msg'])).rstrip('.')}."
    if given == {}:
        return "it has no value. Give one, or remove the line."
    wanted = " or ".join(dict.fromkeys(_wanted(one.error) for one in found))
    words = [choice for one in found for member in alternatives(one.expected) for choice in choices(member)]
    nearest = suggest(str(given).lower(), map(str, words))
    shown = {dict: "keys with values", list: "a list"}.get(type(given), f"`{str(given)[:60]}`")
    hint = f" {nearest}" if nearest.startswith("Did") else ""
    if given is None and first.error["type"] == "dict_type":
        hint = " To clear it in a scenario, write `{}`."
    return f"it must be {wanted}, not {'`null`' if given is None else shown}.{hint}"


def _wanted(error: ErrorDetails) -> str:
    plain = _EXPECTED.get(error["type"].split("_")[0])
    if plain and error["type"].endswith(("_type", "_parsing", "_float", "_number")):
        return plain
    if error["msg"].startswith("Input should be "):
        return error["msg"].removeprefix("Input should be ").replace("'", "`")
    return f"valid ({error['msg'][0].lower()}{error['msg'][1:]})"

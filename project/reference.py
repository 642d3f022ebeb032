"""Writes docs/settings.md from the schema: `python -m loadbook.project.reference [FILE]`."""

import datetime
import inspect
import json
import sys
from pathlib import Path
from typing import Annotated, Any, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ..common.section import Month
from . import yaml_reader
from .schema import alternatives, bare, choices, item_type, keys_of
from .settings import PROJECT_WIDE, Settings

_TYPE_NAMES = {str: "text", int: "whole number", float: "number", bool: "true or false", datetime.date: "date"}
_BOUNDS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}

_INTRODUCTION = f"""\
# Settings

Every key of `loadbook.yaml`. All are optional unless marked required, and an unknown key is an error that gives its
line and the nearest valid one. This page is written from the schema by `python -m loadbook.project.reference`.

## What `loadbook init` writes

- The time zone that you give; else one that fits the UTC offsets in the hourly load; else UTC, which it says.
- Each `--select` choice, under every input whose files understand it.
- The default equations in full, using only drivers that every territory has.
- A rule for each driver that ends early: `normal` for weather and for series that go below zero, `hold` for rates,
  shares and series that touch zero, and `recent_growth` for the rest.
- Examples of a modifier, a scenario and a class's own equation, which work once the `#` of each line is deleted.

It never overwrites a project, and leaves nothing behind if it fails. If a file cannot be read without
[`inputs`](#inputsname) settings, put those in a `loadbook.yaml` in the folder of files, and `init` carries them over.

## The file

- It may be saved as UTF-8, UTF-16 or cp1252, with any line ends, and as `loadbook.yml` or `loadbook.yaml.txt`.
  Curly quotes count as quotes. A tab indents to the next multiple of eight columns, as Notepad shows it.
- Names stay text: `NO`, `on`, `01` and `1:30` are not converted. Quote a name that has `: `, ` #` or a leading symbol
  in it, or that is a decimal such as `1.10`. Names match whatever their case or padding.
- A key may not be given twice. A section with nothing under it is as if left out. Anchors, aliases and `<<` work.
- Limits: {yaml_reader.MAX_BYTES:,} bytes, {yaml_reader.MAX_DEPTH} levels of nesting, and \
{yaml_reader.MAX_VALUES:,} values with aliases written out.

## Territories and scenarios

Under a name in `territories` or `scenarios`, write the keys that differ, as they would be at the top level:

```yaml
weather:
  heating_base_f: 60
scenarios:
  recent_weather:
    weather:
      normal: {{years: 10}}
```

Sections, and named things such as classes and modifiers, merge key by key, and `null` removes a named thing. Lists,
values by year or station, and a section whose `kind` changes are replaced whole. A scenario is laid over a territory.
The settings outside `scenarios` are the scenario `base`. These keys hold for the whole project:
{", ".join(f"`{key}`" for key in sorted(PROJECT_WIDE))}.
"""


def reference() -> str:
    titles: dict[type[BaseModel], str] = {Settings: "Top level"}
    _name_sections(Settings, "", titles)
    return "\n".join([_INTRODUCTION, *(_section(section, titles) for section in titles)])


def _name_sections(section: type[BaseModel], path: str, titles: dict[type[BaseModel], str]) -> None:
    """Each kind of section is described once, under the first key that takes it."""
    for key, field in keys_of(section).items():
        for inner, at in _sections_in(field.annotation, f"{path}{key}"):
            if inner not in titles:
                kind = choices(keys_of(inner)["kind"].annotation) if "kind" in keys_of(inner) else ()
                titles[inner] = f"`{at}`" + (f" of kind `{kind[0]}`" if len(kind) == 1 else "")
                _name_sections(inner, f"{at}.", titles)


def _sections_in(annotation: Any, path: str) -> list[tuple[type[BaseModel], str]]:
    found = []
    for member in map(bare, alternatives(annotation)):
        if isinstance(member, type) and issubclass(member, BaseModel):
            found.append((member, path))
        elif get_origin(member) in (dict, list, tuple):
            found += _sections_in(item_type(member), f"{path}.NAME" if get_origin(member) is dict else path)
    return found


def _section(section: type[BaseModel], titles: dict[type[BaseModel], str]) -> str:
    lines = [f"## {titles[section]}", ""]
    if (about := section.__dict__.get("__doc__")) and section is not Settings:
        lines += [inspect.cleandoc(about), ""]
    lines += ["| Key | Takes | Default | Meaning |", "|---|---|---|---|"]
    for key, field in sorted(
        keys_of(section).items(), key=lambda item: item[0] not in ("kind", "format_version", "name")
    ):
        annotation = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
        cells = (f"`{key}`", _takes(annotation, titles), _default(field), field.description or "")
        lines.append("| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |")
    return "\n".join([*lines, ""])


def _takes(annotation: Any, titles: dict[type[BaseModel], str], bounds: str = "") -> str:
    if get_origin(annotation) is Annotated:
        inner, *extras = get_args(annotation)
        if get_args(Month)[1] in extras:
            return "month (YYYY-MM)"
        limits = [limit for extra in extras for limit in getattr(extra, "metadata", [extra])]
        shown = [
            f"{sign} {getattr(one, name):g}" for one in limits for name, sign in _BOUNDS.items() if hasattr(one, name)
        ]
        return _takes(inner, titles, ", ".join(shown) or bounds)
    members = [member for member in get_args(annotation) if member is not type(None)]
    if choices(annotation):
        return ", ".join(f"`{choice}`" for choice in members)
    if annotation in titles:
        title = titles[annotation]
        anchor = "".join(letter for letter in title.lower().replace(" ", "-") if letter.isalnum() or letter in "-_")
        return f"[{title.partition(' of kind ')[2] or 'section'}](#{anchor})"
    if get_origin(annotation) is dict:
        key, value = members
        return "keys" if value is Any else f"{{{_key_name(key, titles)}: {_takes(value, titles)}}}"
    if get_origin(annotation) in (list, tuple):
        return f"list of {_takes(members[0], titles)}"
    if members:
        return " or ".join(_takes(member, titles, bounds) for member in members)
    return _TYPE_NAMES[annotation] + (f" ({bounds})" if bounds else "")


def _key_name(annotation: Any, titles: dict[type[BaseModel], str]) -> str:
    name = "name" if annotation is str else _takes(annotation, titles)
    return "year" if "≥ 1900" in name else name


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if isinstance(value, BaseModel) or value in (None, "", [], (), {}):
        return ""
    return f"`{value if isinstance(value, str) else json.dumps(value)}`"


if __name__ == "__main__":
    Path(sys.argv[1] if sys.argv[1:] else "docs/settings.md").write_text(reference(), encoding="utf-8", newline="\n")

"""The base of every part of `loadbook.yaml`, and how one part is laid over another."""

import datetime
import re
from typing import Annotated, Any, Self, TypeGuard

from pydantic import BaseModel, BeforeValidator, ConfigDict

from .names import fold

MAX_HORIZON_MONTHS = 600


def _month(value: object) -> str:
    text = value.isoformat()[:7] if isinstance(value, datetime.date) else str(value).strip()
    if not re.fullmatch(r"(19|20|21)\d\d-(0[1-9]|1[0-2])", text):
        raise ValueError("write a month as YYYY-MM, such as 2024-07")
    return text


Month = Annotated[str, BeforeValidator(_month)]


class Section(BaseModel):
    """Unknown keys are errors, and every field has a description, from which docs/settings.md is written."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    def overlaid(self, overlay: dict[str, Any]) -> Self:
        """A copy with `overlay` on top.

        Sections, and mappings from a name to a section, merge key by key; `null` removes a named section.
        Lists, plain mappings (weights, values by year) and a section whose `kind` changes are replaced whole.
        """
        return self.model_validate(_merged(self, overlay)) if overlay else self

    def given(self) -> dict[str, Any]:
        """Only what the user wrote, in the form that `overlaid` takes."""
        return self.model_dump(exclude_unset=True, by_alias=True)


def holds_named_sections(value: object) -> TypeGuard[dict[Any, Any]]:
    """Such a mapping merges name by name, where a plain one is replaced whole."""
    return isinstance(value, dict) and any(isinstance(each, Section) for each in value.values())


def _merged(base: Any, overlay: Any) -> Any:
    if not isinstance(overlay, dict):
        return overlay
    if isinstance(base, Section):
        if overlay.get("kind", getattr(base, "kind", None)) != getattr(base, "kind", None):
            return overlay
        fields = {field.alias or name: getattr(base, name) for name, field in type(base).model_fields.items()}
        return base.given() | {key: _merged(fields.get(key), value) for key, value in overlay.items()}
    if holds_named_sections(base):
        spelling = {fold(str(key)): key for key in base}
        merged = dict(base)
        for name, value in overlay.items():
            key = spelling.get(fold(str(name)), name)
            if value is None:
                merged.pop(key, None)
            else:
                merged[key] = _merged(base.get(key), value)
        return merged
    return overlay

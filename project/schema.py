"""Looking inside the types of the settings, for error messages and the reference."""

import types
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo


def bare(annotation: Any) -> Any:
    return bare(get_args(annotation)[0]) if get_origin(annotation) is Annotated else annotation


def alternatives(annotation: Any) -> list[Any]:
    """The members of a union other than None, or the type alone."""
    annotation = bare(annotation)
    if get_origin(annotation) not in (Union, types.UnionType):
        return [annotation]
    members = [member for member in get_args(annotation) if member is not type(None)]
    return alternatives(members[0]) if len(members) == 1 else members


def keys_of(annotation: Any) -> dict[str, FieldInfo]:
    """A section's fields by the key that the user writes. Empty for any other type."""
    annotation = bare(annotation)
    if not (isinstance(annotation, type) and issubclass(annotation, BaseModel)):
        return {}
    return {field.alias or name: field for name, field in annotation.model_fields.items()}


def choices(annotation: Any) -> tuple[Any, ...]:
    """The values of a Literal."""
    return get_args(bare(annotation)) if get_origin(bare(annotation)) is Literal else ()


def item_type(annotation: Any) -> Any:
    """What a list or mapping holds. Any for other types."""
    held = [argument for argument in get_args(bare(annotation)) if argument is not Ellipsis]
    return held[-1] if held and not choices(annotation) else Any

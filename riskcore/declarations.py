"""Dataclass fields that carry a declaration, from which readers, flags, widgets and storage derive."""

from dataclasses import field, fields
from typing import TypeVar

Value = TypeVar("Value")


def declared(default: Value, declaration: object) -> Value:
    """A field with this default and this declaration."""
    return field(default=default, metadata={"declaration": declaration})


def declarations(owner: type, kind: type[Value]) -> dict[str, Value]:
    """The declarations of a dataclass that are a `kind`, by field name and in the fields' order."""
    return {
        one.name: own for one in fields(owner) if isinstance(own := one.metadata.get("declaration"), kind)
    }

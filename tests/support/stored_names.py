"""Describes every name and order that stored data depends on, as plain data."""

import msgspec
from msgspec import inspect

from emporion.admin.commands.catalogue import DECLARED
from emporion.store.jetstream.stream import Sealed
from emporion.store.sessions import Remembered
from exchange.model.commands import Command
from exchange.model.events import Event
from exchange.venue.snapshot import VenueSnapshot

ROOTS = {
    "command": Command,
    "event": Event,
    "snapshot": VenueSnapshot,
    "replicated batch": Sealed,
    "session settings": Remembered,
}
RECORDS = (inspect.StructType, inspect.NamedTupleType, inspect.DataclassType)


def stored_names():
    """Each record and enum is keyed by the first path that reaches it, not by its class's name."""
    found, paths = {}, {}
    for path, root in ROOTS.items():
        _shape(inspect.type_info(root), path, found, paths)
    found["operator commands"] = {"values": sorted(DECLARED)}
    return found


def _shape(kind, path, found, paths):
    """A short description of a type. Records and enums are added to `found`."""
    if isinstance(kind, (*RECORDS, inspect.EnumType)):
        if kind.cls not in paths:
            tag = getattr(kind, "tag", None)
            paths[kind.cls] = path = f"{path} {tag}" if tag else path
            found[path] = _describe(kind, path, found, paths)
        return f"<{paths[kind.cls]}>"
    parts = [
        *getattr(kind, "types", ()),
        *getattr(kind, "item_types", ()),
        *filter(None, (getattr(kind, n, None) for n in ("key_type", "value_type", "item_type"))),
    ]
    name = type(kind).__name__.removesuffix("Type").lower()
    inner = [
        _shape(each, f"{path}[{at}]" if _has_many(kind, parts) else path, found, paths)
        for at, each in enumerate(parts)
    ]
    return f"{name}({', '.join(inner)})" if inner else name


def _has_many(kind, parts):
    """Whether the parts need numbers to tell them apart. A union's records have their tags."""
    named = [each for each in parts if isinstance(each, (*RECORDS, inspect.EnumType))]
    return len(named) > 1 and not isinstance(kind, inspect.UnionType)


def _describe(kind, path, found, paths):
    if isinstance(kind, inspect.EnumType):
        return {"values": [each.value for each in kind.cls]}
    as_array = isinstance(kind, inspect.NamedTupleType) or getattr(kind, "array_like", False)
    fields = {}
    for each in kind.fields:
        name = each.encode_name
        shape = _shape(each.type, f"{path}.{name}", found, paths)
        if each.default is not msgspec.NODEFAULT:
            shape += f" = {msgspec.json.encode(each.default).decode()}"
        elif not each.required:
            shape += " = new"
        fields[name] = shape
    return {"array" if as_array else "object": fields}

"""The fields of a user's object, in the order in which a kernel puts them out."""

import abc
import dataclasses
import functools
import sys
import typing
from collections.abc import Iterable
from typing import Any

LIBRARIES = sys.stdlib_module_names | {"hls", "myhdl", "numpy", "scipy"}
NONE_IN_RESULT = "None as a part of a result"  # a fault, since no field can hold it
EMPTY_BASES = (object, abc.ABC, typing.Generic)


@functools.lru_cache(maxsize=1024)
def is_users_class(cls: type) -> bool:
    """Whether its objects are nothing but their attributes, as no library's class is among its bases."""
    bases = [base for base in cls.__mro__ if base not in EMPTY_BASES]
    return bool(bases) and not any(base.__module__.partition(".")[0] in LIBRARIES for base in bases)


def slots_of(cls: type) -> list[str]:
    declared = [vars(base).get("__slots__", ()) for base in reversed(cls.__mro__)]
    names = [name for own in declared for name in ([own] if isinstance(own, str) else own)]
    return [name for name in names if not name.startswith("__")]


def output_names(cls: type, assigned: Iterable[str]) -> list[str]:
    """A dataclass's fields. Of another class, the slots and then the attributes as they were first set."""
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    names = list(assigned)
    return list(dict.fromkeys([*(slot for slot in slots_of(cls) if slot in names), *names]))


def attributes_of(value: Any) -> dict[str, Any]:
    in_slots = {name: getattr(value, name) for name in slots_of(type(value)) if hasattr(value, name)}
    return in_slots | getattr(value, "__dict__", {})


def is_record(value: Any) -> bool:
    """Whether it is put out as its fields. What has a length is put out as its elements."""
    return is_users_class(type(value)) and not hasattr(value, "__len__")  # type: ignore[arg-type]


def fields_of(record: Any) -> list[Any]:
    return [getattr(record, name) for name in output_names(type(record), attributes_of(record))]

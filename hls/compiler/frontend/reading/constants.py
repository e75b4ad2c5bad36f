"""What is known for certain of a Python object that the circuit does not change.

An object counts as a list, a tuple or an int only as far as its class leaves their methods alone.
"""

import array
import builtins
import collections
import dataclasses
import enum
import functools
import inspect
import os
import sysconfig
from collections.abc import Callable, Iterator
from types import FunctionType, MethodType, ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from hls.lang.definitions import outer_names

STANDARD_LIBRARY = (sysconfig.get_path("stdlib") + os.sep, "<frozen ")  # how its files start
SCALARS = frozenset((int, bool, float, complex, str, bytes, range, type(None), type(Ellipsis)))
# The built-in types whose elements are at the positions 0, 1, 2..., and at -1, -2... from the end.
SEQUENCES = (list, tuple, range, bytes, bytearray, array.array, collections.deque, collections.UserList)
COLLECTIONS = (list, tuple, set, frozenset, collections.deque)
PURE_PACKAGES = ("math", "cmath", "operator", "itertools", "functools", "fractions", "numpy", "collections")

NEVER_RUN = ("__init__", "__new__", "__slotnames__")  # on an object that exists; copying adds the last

OPERATORS = "add sub mul floordiv mod divmod pow lshift rshift and or xor".split()
COMPARISON_METHODS = ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__")
NUMBER_METHODS = (
    *(f"__{side}{name}__" for name in OPERATORS for side in ("", "r", "i")),
    *("__neg__", "__pos__", "__invert__", "__abs__", "__bool__", "__int__", "__index__", "__round__"),
    *("bit_length", "bit_count", *COMPARISON_METHODS),
)
SEQUENCE_METHODS = (
    *("__getitem__", "__iter__", "__reversed__", "__len__", "__contains__", "__bool__", "index", "count"),
    *("__add__", "__radd__", "__mul__", "__rmul__", *COMPARISON_METHODS),
)


Function = TypeVar("Function", bound=Callable[..., Any])


def _cached(function: Function) -> Function:
    return cast(Function, functools.lru_cache(maxsize=4096)(function))


def is_integer(value: Any) -> bool:
    return isinstance(value, (int, np.integer, np.bool_))


@_cached
def inherits(cls: type, base: type, *methods: str) -> bool:
    """Whether `cls` is a `base` that does these just as `base` does."""
    return issubclass(cls, base) and all(
        getattr(cls, name, None) is getattr(base, name, None) for name in methods
    )


def is_plain(value: Any, base: type) -> bool:
    """Whether it is a list or a tuple in all but name, as a named tuple is."""
    return type(value) is base or inherits(type(value), base, *SEQUENCE_METHODS)


def has_positions(value: Any) -> bool:
    cls = type(value)
    if cls is np.ndarray:
        return value.ndim > 0
    return any(inherits(cls, base, "__getitem__", "__len__") for base in SEQUENCES)


def is_users(function: Any) -> bool:
    """Whether it is plain Python that should be read, and not a library's."""
    if not isinstance(function, FunctionType):
        return False
    file, module = function.__code__.co_filename, function.__module__ or ""
    standard = file.startswith(STANDARD_LIBRARY)
    generated = file == "<string>" and function.__name__.startswith("__")  # as by @dataclass
    if generated or module.startswith("hls.lang.") or module.partition(".")[0] in ("myhdl", "numpy", "scipy"):
        return False
    return "site-packages" in file or not standard


@_cached
def own_method(cls: type, name: str) -> FunctionType | None:
    """The method, if the user wrote it."""
    method = inspect.getattr_static(cls, name, None) if any(name in vars(c) for c in cls.__mro__) else None
    return method if is_users(method) else None


@_cached
def overrides(cls: type, *methods: str) -> str | None:
    """The first of these methods that the user wrote."""
    return next((name for name in methods if own_method(cls, name)), None)


def is_same(a: Any, b: Any) -> bool:
    """Whether nothing but `is` could tell two constants apart."""
    if a is b or type(a) is not type(b):
        return a is b
    cls = type(a)
    if cls in (list, tuple):
        return len(a) == len(b) and all(map(is_same, a, b))
    by_value = cls in SCALARS or cls is MethodType or issubclass(cls, np.generic)
    is_our_record = cls.__module__.startswith("hls.") and dataclasses.is_dataclass(cls)
    return bool((by_value or is_our_record) and a == b)


class Unsealed(Exception):
    """The object leads to something that the circuit changes, or that changes by itself."""


def fingerprint(root: Any, varies: Callable[[Any], bool]) -> list[Any]:
    """All that Python can reach from an object, through the user's methods too.

    Two fingerprints are equal if nothing has changed between them. Raises `Unsealed`.
    """
    seen: set[int] = set()
    marks, pending = list[Any](), [root]
    while pending:
        value = pending.pop()
        if type(value) in SCALARS or isinstance(value, np.generic):
            marks.append(value if value == value else "nan")
        elif varies(value) or hasattr(type(value), "__next__"):
            raise Unsealed
        elif id(value) not in seen:
            seen.add(id(value))
            marks.append(type(value))
            pending += _parts(value)
    return marks


def _parts(value: Any) -> Iterator[Any]:
    if isinstance(value, ModuleType):
        if value.__name__.partition(".")[0] not in PURE_PACKAGES:
            raise Unsealed
    elif isinstance(value, FunctionType):
        yield from _named_by(value) if is_users(value) else ()
    elif isinstance(value, (MethodType, staticmethod, classmethod)):
        yield from (value.__func__, getattr(value, "__self__", None))
    elif isinstance(value, property):
        yield value.fget
    elif isinstance(value, type):
        for cls in value.__mro__ if any(map(is_users, _members(value))) else ():
            yield from (member for name, member in vars(cls).items() if name not in NEVER_RUN)
    elif not isinstance(value, enum.Enum) or any(map(is_users, _members(type(value)))):
        yield from _contents(value)


def _contents(value: Any) -> Iterator[Any]:
    yield type(value)
    if isinstance(value, np.ndarray):
        yield from value.flat if value.dtype == object else (value.tobytes(),)
    elif isinstance(value, (bytearray, array.array)):
        yield bytes(value)
    elif isinstance(value, dict):
        yield from (*dict.keys(value), *dict.values(value), getattr(value, "default_factory", None))
    elif base := next((base for base in COLLECTIONS if isinstance(value, base)), None):
        yield from base.__iter__(value)
    elif isinstance(value, slice):
        yield from (value.start, value.stop, value.step)
    elif type(value).__name__ in ("dict_values", "dict_items", "dict_keys"):
        yield from value
    elif "random" in type(value).__module__ or "random" in str(getattr(value, "__self__", "")).lower():
        raise Unsealed
    if hasattr(type(value), "__dict__") and type(value).__dictoffset__:
        yield from object.__getattribute__(value, "__dict__").values()
    for cls in type(value).__mro__:
        slots = (each for each in vars(cls).values() if inspect.ismemberdescriptor(each))
        yield from (getattr(value, slot.__name__, None) for slot in slots if "__slots__" in vars(cls))


def _members(cls: type) -> Iterator[Any]:
    for member in (member for base in cls.__mro__ for member in vars(base).values()):
        yield getattr(member, "fget", member) if isinstance(member, property) else member


def _named_by(function: FunctionType) -> Iterator[Any]:
    names = set(outer_names(function.__code__))
    if names & {"random", "input", "open"}:
        raise Unsealed
    scope = vars(builtins) | function.__globals__
    yield from (scope[name] for name in sorted(names) if name in scope)
    yield from inspect.getclosurevars(function).nonlocals.values()
    yield from (function.__defaults__, function.__kwdefaults__, vars(function))

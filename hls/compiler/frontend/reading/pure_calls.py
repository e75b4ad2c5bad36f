"""Library functions that Python may call while the code is read, since they only compute."""

import array
import collections
import enum
import math
import operator
from fractions import Fraction
from types import ModuleType
from typing import Any

import numpy as np

from hls.compiler.frontend.reading.constants import is_integer
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.values import Reader, Row, SetDisplay, Symbolic
from hls.lang.fixed import FixedType
from hls.lang.numbers import Range
from hls.support.errors import HlsError

PURE_MODULES = ("math", "numpy", "fractions")
PURE_FUNCTIONS = {round, float, pow, ord, chr, bin, hex, str, sorted, slice, isinstance, hasattr}
PURE_FUNCTIONS |= {
    getattr(operator, name)
    for name in "abs add and_ concat contains countOf eq floordiv ge getitem gt index indexOf inv invert le "
    "lshift lt matmul mod mul ne neg not_ or_ pos pow rshift sub truediv truth xor".split()
}
PURE_METHODS = {"bit_length", "bit_count", "index", "count", "get", "items", "keys", "values", "tolist"}
PURE_METHODS |= {"sum", "min", "max", "astype", "reshape", "flatten", "item"}
PURE_METHODS |= set("all any argmax argmin clip cumsum dot ravel repeat squeeze swapaxes transpose".split())
OWNERS = (int, tuple, list, dict, str, bytes, range, array.array, collections.deque, np.ndarray, np.generic)
# These of NumPy give whatever was in memory, or use files or settings.
IMPURE_NAMES = ("empty", "ndarray", "load", "save", "from", "genfrom", "memmap", "set", "put", "place")
# For each, the greatest size that it may be asked for, as its first argument.
COSTLY: dict[Any, int] = dict.fromkeys((np.zeros, np.ones, np.full, np.arange), 1 << 24)
COSTLY |= dict.fromkeys((np.eye, np.identity), 1 << 12)
COSTLY |= dict.fromkeys((math.factorial, math.comb, math.perm), 1 << 16)


def is_hashable(function: Any) -> bool:
    """A named tuple that can be called is not, if it holds a list or an array."""
    if not callable(function) or isinstance(function, Symbolic):
        return False
    try:
        hash(function)
    except TypeError:
        return False
    return True


def is_pure(function: Any) -> bool:
    name, owner = getattr(function, "__name__", ""), getattr(function, "__self__", None)
    if isinstance(function, enum.EnumMeta) or isinstance(owner, (Range, FixedType, Fraction)):
        return True
    if owner is not None and not isinstance(owner, ModuleType):
        return (name in PURE_METHODS or (name == "copy" and type(owner) is np.ndarray)) and isinstance(
            owner, OWNERS
        )
    module = "numpy" if isinstance(function, np.ufunc) else getattr(function, "__module__", None) or ""
    if module.startswith("hls.lang."):
        return True
    if module.partition(".")[0] in PURE_MODULES:
        return "random" not in module and not name.startswith(IMPURE_NAMES)
    return is_hashable(function) and function in PURE_FUNCTIONS


def call_on_constants(reader: Reader, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
    name = getattr(function, "__name__", None)
    if name is None or not callable(function):
        raise HlsError("this cannot be called in a circuit")
    if not is_pure(function):
        raise HlsError(
            f"{name}() has no circuit",
            hint="Call it outside for a constant. On data, use integers, lists, tuples and loops.",
        )
    copies: dict[int, tuple[list[Any], ListObject]] = {}

    def plain(value: Any) -> Any:
        value = reader.plain(reader.lift(value))
        if isinstance(value, SetDisplay) and function is sorted:
            return set(map(plain, value.members))
        if isinstance(value, Row):
            return tuple(map(plain, reader.iterate(value)))
        if isinstance(value, ListObject) or reader.is_iterator(value):
            copy = list(map(plain, reader.iterate(value)))
            copies.update({} if reader.is_iterator(value) else {id(copy): (copy, value)})
            return iter(copy) if function is isinstance and reader.is_iterator(value) else copy
        if isinstance(value, Symbolic):
            raise HlsError(
                f"{name}() takes only constants in a circuit",
                hint="Write it with integer operators and loops, or look it up in a table made outside.",
            )
        return value

    def restored(value: Any) -> Any:
        """A list of the function's own that comes back is still that list."""
        return copies[id(value)][1] if id(value) in copies else value

    given, named = list(map(plain, arguments)), {key: plain(value) for key, value in keywords.items()}
    _check_cost(reader, function, given)
    owner = getattr(function, "__self__", None)
    if type(owner) is dict and name in ("get", "items", "keys", "values"):  # which only hand elements on
        return restored(reader.native(function, *given, **named))
    if isinstance(owner, np.integer):
        function, given = lambda number, *rest: getattr(number, name)(*rest), [owner, *given]
    elif isinstance(owner, OWNERS):
        function, given = lambda _, *rest, call=function, **more: call(*rest, **more), [owner, *given]
    result = reader.evaluate(function, *given, **named)
    is_new_list = type(result) is list and name not in ("getitem", "item", "get") and id(result) not in copies
    return reader.new_list(list(map(restored, result))) if is_new_list else restored(result)


def _check_cost(reader: Reader, function: Any, given: list[Any]) -> None:
    if given and is_hashable(function) and function in COSTLY:
        sizes = given[0] if isinstance(given[0], (tuple, list)) else given[:1]
        reader.check_size(math.prod(int(size) for size in sizes if is_integer(size)), COSTLY[function])

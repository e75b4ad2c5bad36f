"""A kernel's arrays are lists. They also do what only a NumPy array can, as in `a @ b`, `a - 1` and `a.T`."""

import numbers
import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from hls.lang.fixed import FixedValue

ONLY_FOR_ARRAYS = "sub matmul floordiv mod pow lshift rshift and or xor".split()
# NumPy's integers have these too, and keep them when a kernel has widened them to Python's.
SCALAR_METHODS = ("astype", "clip", "item", "tolist", "copy", "sum", "min", "max")


def _as_arrays(function: Callable[..., Any], reflected: bool = False) -> Callable[..., Any]:
    if reflected:
        return lambda self, other: function(other, np.array(self))
    return lambda self, *other: function(np.array(self), *other)


def is_for_numpy(name: str, other: Any) -> bool:
    """For the operators that a list has too: whether it has none for such an operand."""
    if isinstance(other, np.ndarray):
        return True
    is_number = isinstance(other, (numbers.Number, np.bool_, FixedValue))
    return (
        not isinstance(other, numbers.Integral) if name == "mul" else is_number and name not in ("eq", "ne")
    )


def selects_as_numpy(key: Any) -> bool:
    parts = key if type(key) is tuple else ()
    return isinstance(key, np.ndarray) or not all(isinstance(part, numbers.Integral) for part in parts)


class ArrayOperators:
    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(np.array(self), name)


for _name in ONLY_FOR_ARRAYS:
    setattr(ArrayOperators, f"__{_name}__", _as_arrays(getattr(operator, f"__{_name}__")))
    setattr(ArrayOperators, f"__r{_name}__", _as_arrays(getattr(operator, f"__{_name}__"), reflected=True))
for _name in ("neg", "pos", "invert", "abs"):
    setattr(ArrayOperators, f"__{_name}__", _as_arrays(getattr(operator, _name)))


def with_shared_operators(cls: type) -> type:
    """Makes `+`, `*` and the comparisons of a list-like class NumPy's, where a list would have none."""

    def choosing(name: str, own: Callable[..., Any] | None, reflected: bool) -> Callable[..., Any]:
        numpys = _as_arrays(getattr(operator, name), reflected)

        def method(self: Any, other: Any) -> Any:
            if is_for_numpy(name, other):
                return numpys(self, other)
            return own(self, other) if own else NotImplemented

        return method

    for name in ("add", "mul", "radd", "rmul", "lt", "le", "gt", "ge", "eq", "ne"):
        own = getattr(cls, f"__{name}__", None)
        setattr(cls, f"__{name}__", choosing(name.removeprefix("r"), own, name.startswith("r")))
    return cls


@with_shared_operators
class ArrayArgument(ArrayOperators, list):
    """An `Array` as the function gets it, or a slice of any array with a type."""

    __slots__ = ()

    def __getitem__(self, key: Any) -> Any:
        if type(key) is int:
            return list.__getitem__(self, key)
        if selects_as_numpy(key):
            return np.array(self)[key]
        if type(key) is tuple:
            return self[key[0]][key[1:]] if key[1:] else self[key[0]]
        picked = list.__getitem__(self, key)
        return ArrayArgument(picked) if isinstance(key, slice) else picked

    def __setitem__(self, key: Any, value: Any) -> None:
        if type(key) is tuple:
            (self[key[:-1]] if key[1:] else self)[key[-1]] = value
        else:
            list.__setitem__(self, key, value)


def as_argument(value: Any) -> Any:
    """Nested lists, with each as an ArrayArgument."""
    return ArrayArgument(map(as_argument, value)) if type(value) is list else value


def as_lists(value: Any) -> Any:
    return list(map(as_lists, value)) if type(value) is ArrayArgument else value

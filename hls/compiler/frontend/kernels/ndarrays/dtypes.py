"""NumPy's types: which one an operation gives, and where it wraps.

An array has a set of them. It has several where the undecorated function, which keeps NumPy's scalars, and
the kernel, which widens them, would differ. Such an array may hold only what fits them all.
"""

import functools
import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.values import Num
from hls.compiler.ir import ops
from hls.lang.numbers import BIT, Range
from hls.support.errors import HlsError

Dtypes = frozenset[type]  # `int` stands for a Python integer, which takes the type of the array that it meets
BOOL, INT64, OBJECT, WEAK = (frozenset[type]([each]) for each in (np.bool_, np.int64, np.object_, int))


def named(dtype: Any) -> Dtypes:
    try:
        dtype = np.dtype(dtype)
    except TypeError as error:
        raise HlsError(f"this is none of NumPy's types: {error}") from None
    if dtype.kind not in "biuO":
        raise HlsError(
            f"an array of {dtype.name} meets values of the circuit, which computes with integers",
            hint="Write dtype=int, which np.zeros and np.ones do not take for granted. "
            "Scale fractions outside, as in np.round(W * 128).astype(int).",
        )
    return frozenset([np.dtype(dtype.str).type])


def of_scalar(number: Num) -> Dtypes:
    if not isinstance(number.kind, kinds.Integer):
        return OBJECT
    found: set[type] = set()
    for cls in number.kind.types:
        found |= BOOL if cls in kinds.TRUTHS else WEAK | named(cls) if issubclass(cls, np.integer) else WEAK
    return frozenset(found)


def strong(dtypes: Dtypes) -> Dtypes:
    """As an element of a list that becomes an array."""
    return frozenset(np.int64 if cls is int else cls for cls in dtypes)


def promoted(operands: Iterable[Dtypes]) -> Dtypes:
    def of_two(a: Dtypes, b: Dtypes) -> Dtypes:
        return frozenset(itertools.starmap(_promoted, itertools.product(a, b)))

    return strong(functools.reduce(of_two, operands))


def _promoted(a: type, b: type) -> type:
    if int in (a, b):
        return next((cls for cls in (a, b) if cls not in (int, np.bool_)), int)
    if (both := np.result_type(a, b)).kind == "f":
        message = f"NumPy makes floats of {np.dtype(a).name} and {np.dtype(b).name} together"
        raise HlsError(message, hint="Bring both to one type with .astype().")
    return np.dtype(both.str).type


def of_sum(dtypes: Dtypes) -> Dtypes:
    wide = {"b": np.int64, "i": np.int64, "u": np.uint64, "O": np.object_}
    return frozenset(wide[np.dtype(cls).kind] for cls in strong(dtypes))


def limits(cls: type) -> Range:
    return BIT if cls is np.bool_ else Range(int(np.iinfo(cls).min), int(np.iinfo(cls).max))


def narrowest(dtypes: Dtypes) -> Range | None:
    """What all of them hold. None, if that is any number."""
    each = [limits(cls) for cls in dtypes - OBJECT - WEAK]
    return Range(max(one.lo for one in each), min(one.hi for one in each)) if each else None


def shown(dtypes: Dtypes) -> str:
    return " or ".join(sorted(np.dtype(cls).name for cls in strong(dtypes)))


def wrapped(number: Num, dtypes: Dtypes) -> Num:
    """The exact result of an operation, as NumPy stores it."""
    held = narrowest(dtypes)
    if held is None or number.expr.range in held:
        return number
    if len(dtypes) > 1:
        raise HlsError(
            f"NumPy may compute this as {shown(dtypes)}, and it can be {number.expr.range}",
            hint="State the array's type with .astype(), or take int() of the NumPy scalar.",
        )
    return Num(ops.truth(number.expr) if dtypes == BOOL else ops.wrap(number.expr, held))


def check_fits(values: Range, dtypes: Dtypes) -> None:
    """For a Python integer that meets an array. What NumPy does with one too large depends on its version."""
    if (held := narrowest(dtypes)) and values not in held:
        raise HlsError(
            f"this can be {values}, which NumPy's {shown(dtypes)} does not hold",
            hint="Widen the array with .astype(), or narrow the number with wrap() or saturate().",
        )

"""A kernel as its own model: the function, called once for each beat."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.function import shape_of
from hls.lang.fixed import FixedType, as_fixed
from hls.lang.kernel import Kernel
from hls.lang.values import State


def arguments_of(kernel: Kernel, columns: dict[str, np.ndarray]) -> Iterator[list[Any]]:
    """The arguments of each call, as Python's own numbers."""
    values = []
    for name, declared in kernel.arguments.items():
        scalar, dimensions = shape_of(declared)
        column = columns[name].reshape(len(columns[name]), *dimensions).astype(object)
        convert = scalar.from_raw if isinstance(scalar, FixedType) else bool if scalar is bool else int
        values.append(np.frompyfunc(convert, 1, 1)(column).tolist())
    return map(list, zip(*values, strict=True))


def flattened(value: Any) -> Iterator[Any]:
    if hasattr(value, "__len__") and not isinstance(value, int):  # a flag has a length
        for element in value:
            yield from flattened(element)
    else:
        yield value


def raw_lanes(value: Any, fractions: list[int]) -> list[int]:
    numbers = map(as_fixed, flattened(value))
    return [n.raw << fraction - n.fraction for n, fraction in zip(numbers, fractions, strict=True)]


@contextmanager
def from_reset(states: list[State]) -> Iterator[None]:
    """The user's own calls of the function go on afterwards from where they were."""
    saved = [state.saved() for state in states]
    for state in states:
        state.reset()
    try:
        yield
    finally:
        for state, value in zip(states, saved, strict=True):
            state.restore(value)

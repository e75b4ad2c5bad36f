"""A kernel's function, run by CPython, with the few differences that a kernel makes on purpose.

NumPy's integers become Python's, which never overflow. A variable with a type is checked
whenever it is assigned. Loops are counted, so that an endless one can be stopped and a long one waited for.
"""

import dis
import functools
import inspect
import itertools
import math
import traceback
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from types import CellType, FunctionType, MethodType
from typing import Any

import numpy as np

from hls.lang.array_operators import ArrayArgument
from hls.lang.definitions import outer_names
from hls.lang.instrumented import instrumented, is_instrumented
from hls.lang.numbers import MemoryType, Range
from hls.lang.records import LIBRARIES
from hls.lang.values import State, TypedList, conform, is_type

# What the circuit reports as a fault, beside a raise statement. Anything else is a mistake in the kernel.
FAULTS = (ZeroDivisionError, OverflowError, LookupError, AssertionError, ValueError, StopIteration)
# These do arithmetic on the elements of their arguments.
REDUCERS = (sum, map, math.prod, functools.reduce, itertools.accumulate)
ORDINARY = frozenset((int, bool, list, tuple, range, TypedList, ArrayArgument, Range))
WIDENED = (list, ArrayArgument, np.ndarray)  # whose elements may be NumPy's
LONG_RANGE = 4096  # a loop over a longer one is likely to leave early

Line = tuple[str, int]  # a file, and a number
Iterations = Counter[Line]  # of the loops at each


class EndlessLoop(Exception):
    pass


class CheckedFunction:
    def __init__(self, function: FunctionType) -> None:
        self.iterations = Iterations()  # in the last call
        self.passes = self.steps = 0  # of its while loops, and of its for loops that may be long
        self.most_passes = self.most_steps = math.inf
        self._raised = False
        self.ways: set[tuple[tuple[str, int], bool]] = set()  # how the conditions at a file's lines went
        self._used: dict[State, None] = {}
        self._copies: dict[Any, Any] = {}
        self._reducers = {id(reducer): self._on_exact_elements(reducer) for reducer in REDUCERS}
        self._hooks: dict[str, Callable[..., Any]] = {
            "_seen": self._seen,
            "_widening": self._widening,
            "_as_numpys": lambda value: np.array(value)[()] if type(value) in (int, bool) else value,
            "_decided": self._decided,
            "_conform": _conform,
            "_count_pass": self._count_pass,
            "_counted": self._counted,
            "_note_raise": self._note_raise,
        }
        self._original, self._function = function, self._seen(function)

    def __call__(self, arguments: list[Any], most_passes: float, most_steps: float = math.inf) -> Any:
        self.iterations, self.passes, self.steps, self._raised = Iterations(), 0, 0, False
        self.most_passes, self.most_steps = most_passes, most_steps
        return self._function(*arguments)

    @property
    def states(self) -> list[State]:
        """Those that it has used, and those that it or a function that it calls names."""
        return list(self._used | dict.fromkeys(_named_states(self._original, set())))

    def is_fault(self, error: Exception) -> bool:
        """Whether the circuit reports what the last call raised."""
        is_known = isinstance(error, FAULTS) or isinstance(error.__cause__, StopIteration)
        return self._raised or is_known or _is_use_of_none(error) or _is_raised_by_user(error)

    def _note_raise(self) -> None:
        self._raised = True

    def _decided(self, condition: Any, file: str, line: int) -> bool:
        self.ways.add(((file, line), holds := bool(condition)))
        return holds

    def _count_pass(self, line: Line) -> None:
        self.iterations[line] += 1
        self.passes += 1
        if self.passes > self.most_passes:
            raise EndlessLoop(f"a while loop has not ended after {self.most_passes:,} passes")

    def _counted(self, iterable: Any, line: Line) -> Any:
        """What a for loop goes over. A short one is counted at once, and so costs nothing as it runs."""
        is_sized = type(iterable) in ORDINARY and hasattr(iterable, "__len__")
        if is_sized and not (type(iterable) is range and iterable[LONG_RANGE:]):
            self.iterations[line] += len(iterable)
            return iterable
        return self._counting(iter(iterable), line)

    def _counting(self, iterator: Iterator[Any], line: Line) -> Iterator[Any]:
        is_endless = isinstance(iterator, (itertools.count, itertools.cycle))
        for item in iterator:
            self.steps += 1
            if is_endless:
                self._count_pass(line)
            else:
                self.iterations[line] += 1
            if self.steps > self.most_steps:
                raise EndlessLoop(f"a for loop has not ended after {self.most_steps:,} iterations")
            yield item

    def _seen(self, value: Any) -> Any:
        """Every value that the function reads or computes comes through here."""
        if type(value) in ORDINARY:
            return value
        if type(value) is FunctionType and value in self._copies:
            return self._copies[value]
        if type(value) is np.ndarray:
            return value if value.ndim else self._seen(value[()])
        if isinstance(value, np.integer):
            return value.item()
        if isinstance(value, State):
            self._used[value] = None
        if not callable(value):
            return value
        if isinstance(value, MethodType):
            return MethodType(self._seen(value.__func__), value.__self__)
        if type(value) is functools.partial:
            return functools.partial(self._seen(value.func), *value.args, **value.keywords)
        is_kernel = hasattr(type(value), "converted") and hasattr(value, "kernel_function")
        if not (is_kernel or isinstance(value, FunctionType)):
            return self._reducers.get(id(value), value)
        if not is_kernel and _is_library(value):
            return self._copies.setdefault(value, value)
        if not is_kernel and is_instrumented(value):
            return value
        if value not in self._copies:
            self._copies[value] = self._inner_kernel(value) if is_kernel else instrumented(value, self._hooks)
        return self._copies[value]

    def _inner_kernel(self, kernel: Any) -> Callable[..., Any]:
        """It converts its arguments, and its loops and faults count as this function's."""

        def call(*args: Any, **kwargs: Any) -> Any:
            arguments = kernel.converted(*args, **kwargs)
            return kernel.converted_result(self._seen(kernel.kernel_function)(*arguments))

        return call

    def _widening(self, container: Any) -> Any:
        return _WideningList(container) if type(container) in WIDENED else container

    def _on_exact_elements(self, reducer: Callable[..., Any]) -> Callable[..., Any]:
        sequences = (
            slice(1, None) if reducer is map else slice(1, 2) if reducer is functools.reduce else slice(1)
        )

        def exactly(*arguments: Iterable[Any], **keywords: Any) -> Any:
            given = list(arguments)
            given[sequences] = [map(self._seen, sequence) for sequence in given[sequences]]
            return reducer(*given, **keywords)

        return exactly


class _WideningList:
    """Stands for a list in `values[i] += x`, whose old element may be one of NumPy's."""

    def __init__(self, elements: list[Any]) -> None:
        self.elements = elements

    def __getitem__(self, key: Any) -> Any:
        element = self.elements[key]
        return element.item() if isinstance(element, np.integer) else element

    def __setitem__(self, key: Any, value: Any) -> None:
        self.elements[key] = value


def _is_use_of_none(error: Exception) -> bool:
    return isinstance(error, (TypeError, AttributeError)) and "None" in str(error)


def _is_raised_by_user(error: Exception) -> bool:
    """In a method that Python calls by itself, such as `__init__`, and that so has no hooks."""
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    is_users = frame.f_globals.get("__name__", "").partition(".")[0] not in LIBRARIES
    return is_users and frame.f_code.co_code[frame.f_lasti] == dis.opmap["RAISE_VARARGS"]


def _is_library(function: FunctionType) -> bool:
    return (function.__module__ or "").startswith(("hls.lang.", "numpy"))


def _named_states(function: FunctionType, visited: set[FunctionType]) -> Iterator[State]:
    visited.add(function)
    cells = [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]
    for value in (*map(function.__globals__.get, outer_names(function.__code__)), *cells):
        value = inspect.getattr_static(value, "kernel_function", value)
        if isinstance(value, State):
            yield value
        elif isinstance(value, FunctionType) and value not in visited and not _is_library(value):
            yield from _named_states(value, visited)


def _conform(value: Any, kind: Any, name: str) -> Any:
    if isinstance(kind, MemoryType) and isinstance(value, (TypedList, State)) and value.kind == kind:
        return value  # a Memory is named, as in plain Python, and not copied
    return conform(value, kind, name) if is_type(kind) else value

"""A kernel's return type converts the floats and quotients in its result."""

import dis
import inspect
import operator
from collections.abc import Callable, Generator, Iterator
from types import FunctionType
from typing import Any

from hls.lang.fixed import FixedType, Quotient
from hls.lang.numbers import shape_of
from hls.lang.saturations import on_behalf_of
from hls.support.errors import Location


def fixed_types(declared: Any) -> FixedType | tuple[FixedType | None, ...] | None:
    """The fixed-point type of a result's numbers, or one for each part of a tuple. None if it has none."""

    def of(part: Any) -> FixedType | None:
        return scalar if isinstance(scalar := shape_of(part)[0], FixedType) else None

    parts = getattr(declared, "__args__", declared)
    if not isinstance(parts, (list, tuple)):
        return of(declared)
    return tuple(map(of, parts)) if any(map(of, parts)) else None


def result_converter(function: FunctionType, types: Any) -> Callable[[Any], Any]:
    """For what the function returns, or for its generator. `types` is from `fixed_types`."""
    code = function.__code__

    def converted(value: Any, line: int | None) -> Any:
        with on_behalf_of(Location(code.co_filename, line)):
            if not isinstance(value, tuple):
                return value if isinstance(types, tuple) else _converted(value, types)
            fits = isinstance(types, tuple) and len(types) == len(value)
            return _rebuilt(value, list(map(_converted, value, types))) if fits else value

    def each(generator: Generator[Any, None, None]) -> Iterator[Any]:
        return (converted(value, generator.gi_frame.f_lineno) for value in generator)  # type: ignore[attr-defined]

    if types is None:
        return lambda value: value
    if inspect.isgeneratorfunction(function):
        return each
    lines = {i.positions.lineno for i in dis.get_instructions(code) if i.positions and "RETURN" in i.opname}
    line = lines.pop() if len(lines) == 1 else code.co_firstlineno
    return lambda value: converted(value, line)


def _converted(value: Any, kind: FixedType | None) -> Any:
    if kind and isinstance(value, (list, tuple)):
        return _rebuilt(value, [_converted(element, kind) for element in value])
    return kind(value) if kind and isinstance(value, (float, Quotient)) else value


def _rebuilt(old: Any, elements: list[Any]) -> Any:
    if all(map(operator.is_, old, elements)):
        return old
    return tuple(elements) if isinstance(old, tuple) else elements

"""An array is a view of a buffer, as in NumPy, or a formula that gives each element where it is used."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.ndarrays.buffers import Buffer, changes_of
from hls.compiler.frontend.kernels.ndarrays.dtypes import Dtypes
from hls.compiler.frontend.reading.values import Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Table
from hls.lang.numbers import Range
from hls.support.errors import HlsError

Index = tuple[Expr, ...]
Shape = tuple[int, ...]


class NdArray(Symbolic):
    description = "a NumPy array"
    way_out = "Take one element of it, or reduce it, as with .sum(), .any() or .all()."
    has_positions = is_live = True
    shape: Shape
    dtypes: Dtypes
    work = 0  # operations for one element. With none, it is only wires.
    has_loop = False  # each element takes one

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def buffers(self) -> frozenset[Buffer]:
        """Those that it reads."""
        raise NotImplementedError

    def at(self, reader: Reader, index: Index) -> Num:
        raise NotImplementedError

    def referents(self) -> Iterable[Any]:
        return self.buffers

    def length(self, reader: Reader) -> int:
        return self.shape[0]

    def items(self, reader: Reader) -> list[Any]:
        reader.check_size(self.shape[0], 4096)
        return [reader.get_item(self, position) for position in range(self.shape[0])]


@dataclass(frozen=True, eq=False)
class View(NdArray):
    """NumPy itself rearranges `addresses`, so that a view shares its words exactly where NumPy's does."""

    buffer: Buffer
    addresses: np.ndarray  # of each element, counted from `offset`
    dtypes: Dtypes
    offset: Expr = ops.ZERO
    order_is_known: bool = True  # NumPy too has the buffer row by row

    @staticmethod
    def of(buffer: Buffer, shape: Shape, dtypes: Dtypes, **others: Any) -> View:
        return View(buffer, np.arange(math.prod(shape)).reshape(shape), dtypes, **others)

    @property
    def shape(self) -> Shape:  # type: ignore[override]
        return self.addresses.shape

    @property
    def buffers(self) -> frozenset[Buffer]:
        return frozenset([self.buffer])

    @property
    def is_whole(self) -> bool:
        """Its elements are the first of its buffer, in their order."""
        return self.offset is ops.ZERO and bool((self.addresses.ravel() == np.arange(self.count)).all())

    def rearranged(self, addresses: np.ndarray, moved: Expr = ops.ZERO) -> View:
        return replace(self, addresses=addresses, offset=ops.add(self.offset, moved))

    def at(self, reader: Reader, index: Index) -> Num:
        return self.buffer.load(reader, self.address(index))

    def address(self, index: Index) -> Expr:
        if all(part.is_const for part in index):
            return ops.add(self.offset, ops.const(int(self.addresses[tuple(part.detail for part in index)])))
        if self._steps is None:
            table = Table("address", tuple(self.addresses.ravel().tolist()))
            return ops.add(self.offset, ops.table(table, flat_index(index, self.shape)))
        address = ops.add(self.offset, ops.const(int(self.addresses.flat[0])))
        for part, step in zip(index, self._steps, strict=True):
            moved = ops.table(step, part) if isinstance(step, Table) else ops.mul(part, ops.const(step))
            address = ops.add(address, moved)
        return ops.assume(address, self.offset.range + self._span)

    @functools.cached_property
    def _span(self) -> Range:
        return Range(int(self.addresses.min()), int(self.addresses.max()))

    @functools.cached_property
    def _steps(self) -> list[int | Table] | None:
        """What each index adds to the address: a stride, or a table. None, if they do not act apart."""
        first, dimensions = self.addresses.flat[0], range(self.addresses.ndim)
        edges = [
            self.addresses[tuple(slice(None) if other == axis else 0 for other in dimensions)] - first
            for axis in dimensions
        ]
        if (sum(np.ix_(*edges)) + first != self.addresses).any():
            return None
        strides = [set(np.diff(edge).tolist()) or {0} for edge in edges]
        return [
            Table("address", tuple(edge.tolist())) if len(each) > 1 else each.pop()
            for edge, each in zip(edges, strides, strict=True)
        ]


@dataclass(frozen=True, eq=False)
class Formula(NdArray):
    """It lasts only within an expression, so that `np.clip(W @ x + b, 0, 127)` is one nest of loops."""

    shape: Shape
    dtypes: Dtypes
    element: Callable[[Index], Num]
    read: frozenset[Buffer]
    work: int = 0
    has_loop: bool = False
    _changes: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_changes", sum(map(changes_of, self.read)))

    @staticmethod
    def over(
        operands: Iterable[NdArray],
        shape: Shape,
        dtypes: Dtypes,
        element: Callable[[Index], Num],
        work: int = 1,
    ) -> Formula:
        """Each element takes `work` operations, and an element of each operand."""
        operands = list(operands)
        return Formula(
            tuple(shape),
            dtypes,
            element,
            frozenset().union(*(each.buffers for each in operands)),
            work + sum(each.work for each in operands),
            any(each.has_loop for each in operands),
        )

    @property
    def buffers(self) -> frozenset[Buffer]:
        return self.read

    def check_unchanged(self) -> None:
        if self._changes != sum(map(changes_of, self.read)):
            hint = "Give that part of the expression a name, on a line of its own."
            raise HlsError("an array is changed in the midst of an expression that uses it", hint=hint)

    def at(self, reader: Reader, index: Index) -> Num:
        return self.element(index)


def flat_index(index: Index, shape: Shape) -> Expr:
    flat = ops.ZERO
    for part, length in zip(index, shape, strict=True):
        flat = ops.add(ops.mul(flat, ops.const(length)), part)
    return flat


def constant_indices(shape: Shape) -> Iterable[Index]:
    return (tuple(map(ops.const, index)) for index in np.ndindex(*shape))

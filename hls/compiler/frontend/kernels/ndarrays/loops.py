"""The loops over an array's elements. They stay rolled, or are unrolled, where the user's own would."""

import math
from collections.abc import Callable
from typing import Any

from hls.compiler.frontend.kernels.loops import FEWEST_KEPT, LARGE_STATE, LONG_LOOP, MOST_ELABORATED
from hls.compiler.frontend.kernels.memories import FEWEST_COPIED, RamArray, Words
from hls.compiler.frontend.kernels.ndarrays.arrays import (
    Formula,
    Index,
    NdArray,
    Shape,
    View,
    constant_indices,
)
from hls.compiler.frontend.kernels.ndarrays.buffers import Registers
from hls.compiler.frontend.kernels.ndarrays.dtypes import strong
from hls.compiler.frontend.kernels.plan import Keeps, TooLarge
from hls.compiler.frontend.kernels.storage import FEWEST_RAM_WORDS
from hls.compiler.frontend.reading.values import Num, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.program import register
from hls.lang.numbers import Range

MOST_UNROLLED = 20_000  # operations of one expression


def stays_rolled(reader: Reader, count: int, array: NdArray, writes: Any = None) -> bool:
    """For a loop of `count` iterations, each of which takes an element of the array."""
    rams = [each.array for each in (*array.buffers, writes) if isinstance(each, Words)]
    if count < 2 or reader.plan.keeps is Keeps.NONE:
        return False
    if array.has_loop or (reader.plan.keeps is Keeps.ALL and count >= FEWEST_KEPT):
        return True
    if reader.findings.is_streaming and (count > MOST_ELABORATED or any(ram.must_be_ram for ram in rams)):
        return count >= FEWEST_KEPT
    return count >= LONG_LOOP and any(ram.length >= LARGE_STATE for ram in rams)


def unrolled(reader: Reader, shape: Shape, array: NdArray, act: Callable[[Index], Any]) -> list[Any]:
    if (work := math.prod(shape) * array.work) > MOST_UNROLLED:
        raise TooLarge(f"this unrolls into {work:,} operations", hint=reader.too_large)
    reader.work += math.prod(shape)
    reader.count_step()
    return [act(index) for index in constant_indices(shape)]


def rolled(reader: Reader, what: str, shape: Shape, body: Callable[[Index], None], outer: Index = ()) -> None:
    if not shape:
        return body(outer)
    reader.repeat(
        what, shape[0], lambda n: rolled(reader, what, shape[1:], body, (*outer, reader.number(n).expr))
    )


def any_element(reader: Reader, array: NdArray) -> Num:
    """It has the range and the kind of them all, and is no part of the circuit."""
    undo = reader.checkpoint()
    number = array.at(reader, tuple(ops.read(register("any", Range.below(n))) for n in array.shape))
    undo()
    return number


class Running:
    """A value that goes round a loop of the compiler's own, as a variable would."""

    def __init__(self, reader: Reader, name: str, first: Num) -> None:
        self.reader, self.key = reader, (self, name)
        self.set(first)

    def get(self) -> Num:
        return self.reader.number(self.reader.path.store[self.key])

    def set(self, number: Num) -> Num:
        self.reader.path.store[self.key] = self.reader.hold("", number)
        return number

    def end(self) -> Num:
        return self.reader.number(self.reader.path.store.pop(self.key))


def new_ram(reader: Reader, array: NdArray, name: str = "array") -> View:
    """With room for the array. Where the kernel streams, a long one is a Memory, as a long list is."""
    is_memory = reader.findings.is_streaming and array.count >= FEWEST_COPIED
    words = RamArray.make(reader, name, [array.count], None, must_be_ram=is_memory).words
    return View.of(words, array.shape, array.dtypes, order_is_known=len(array.shape) < 2)


def in_ram(reader: Reader, array: NdArray, name: str) -> View:
    write(reader, copy := new_ram(reader, array, name), array)
    return copy


def in_registers(reader: Reader, array: NdArray, name: str) -> View:
    numbers = unrolled(reader, array.shape, array, lambda index: reader.hold("", array.at(reader, index)))
    buffer = Registers.of(reader, numbers, name)
    return View.of(buffer, array.shape, strong(array.dtypes), order_is_known=len(array.shape) < 2)


def suits_a_ram(reader: Reader, count: int) -> bool:
    """For an array that a loop writes here and there."""
    if reader.plan.keeps is Keeps.ALL:
        return count >= FEWEST_RAM_WORDS
    return reader.findings.is_streaming and count >= FEWEST_COPIED


def copied(reader: Reader, array: NdArray, name: str = "array") -> View:
    """Its elements in a buffer of their own."""
    check_unchanged(array)
    is_wires = not array.work and not any(isinstance(each, Words) for each in array.buffers)
    is_indexed = reader.location in reader.plan.indexed_arrays and suits_a_ram(reader, array.count)
    if is_indexed or (not is_wires and stays_rolled(reader, array.count, array)):
        return in_ram(reader, array, name)
    return in_registers(reader, array, name)


def stored(reader: Reader, array: NdArray, name: str = "array") -> View:
    return array if isinstance(array, View) else copied(reader, array, name)


def reusable(reader: Reader, array: NdArray) -> NdArray:
    """For an operand whose elements are each read several times."""
    return stored(reader, array) if array.work else array


def write(reader: Reader, target: View, source: NdArray) -> None:
    """They have one shape, and no element of the source depends on another element of the target."""
    buffer = target.buffer

    def store(index: Index) -> None:
        pair = target.address(index), source.at(reader, index)
        buffer.store(reader, *pair) if isinstance(buffer, Words) else buffer.store_all(reader, [pair])  # type: ignore[union-attr]

    if isinstance(buffer, Words):
        if stays_rolled(reader, target.count, source, writes=buffer):
            return rolled(reader, f"fill of '{buffer.name}'", target.shape, store)
        unrolled(reader, target.shape, source, store)
        return
    assert isinstance(buffer, Registers)
    if source.work and stays_rolled(reader, target.count, source):
        source = stored(reader, source)
    pairs = unrolled(reader, target.shape, source, lambda n: (target.address(n), source.at(reader, n)))
    buffer.store_all(reader, pairs)


def check_unchanged(*arrays: NdArray) -> None:
    for array in arrays:
        if isinstance(array, Formula):
            array.check_unchanged()

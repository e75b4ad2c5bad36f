"""Where each array and State of a kernel is kept: as values in registers, or as an array of the program."""

import ast
import math
from typing import Any

from hls.compiler.frontend.kernels.arrays import RegisterArray, StateArray, StateCell
from hls.compiler.frontend.kernels.grids import Grid, flattened
from hls.compiler.frontend.kernels.loop_builder import NotKept
from hls.compiler.frontend.kernels.memories import FEWEST_COPIED, Elements, RamArray, elements_of
from hls.compiler.frontend.kernels.plan import MOST_REGISTERS, Keeps
from hls.compiler.frontend.kernels.wide_rams import WideRam, picks_a_row
from hls.compiler.frontend.reading.values import Reader, Row
from hls.compiler.ir.program import Loop, register
from hls.lang.numbers import ArrayType, MemoryType, shape_of
from hls.lang.values import State, raw_range, raw_words
from hls.support.errors import HlsError

FEWEST_RAM_WORDS = 16  # where loops are kept
FEWEST_STATE_WORDS = 64  # elsewhere. A pass puts such a State in registers if a RAM is too slow.


def held_state(reader: Reader, state: State, name: str) -> Any:
    declared, words = state.kind, raw_words(state.init)
    scalar, shape = shape_of(declared)
    is_memory, is_large = isinstance(declared, MemoryType), len(words) >= FEWEST_STATE_WORDS
    if is_memory:
        reader.findings.note_streaming()
    if is_memory and declared.is_wide:
        return WideRam.of(reader, name, declared, words)
    if is_memory or is_large or (shape and _in_ram(reader, declared)):
        array = RamArray.make(reader, name, shape, scalar, initial=tuple(words), must_be_ram=is_memory)
        array.words.may_fault = is_memory or is_large
        return array
    held = StateArray(name, ArrayType(scalar, len(words))) if shape else StateCell(name, declared)
    names = [f"{name}_{n}" for n in range(len(words))] if shape else [name]
    held.hold_in(
        [register(each, raw_range(scalar), word) for each, word in zip(names, words, strict=True)], scalar
    )
    return held


def _in_ram(reader: Reader, declared: ArrayType) -> bool:
    if isinstance(declared, MemoryType):
        return True
    fewest = (
        FEWEST_RAM_WORDS
        if reader.plan.keeps is Keeps.ALL
        else FEWEST_COPIED
        if reader.findings.is_streaming
        else None
    )
    return fewest is not None and math.prod(shape_of(declared)[1]) >= fewest


def typed_array(reader: Reader, name: str, declared: ArrayType, value: Any) -> Any:
    """A copy of the value, which may be Elements if `takes_elements`."""
    scalar, shape = shape_of(declared)
    is_memory = isinstance(declared, MemoryType)
    if is_memory:
        reader.findings.note_streaming()
    if _in_ram(reader, declared):
        array = (
            WideRam.of(reader, name, declared)
            if isinstance(declared, MemoryType) and declared.is_wide
            else RamArray.make(reader, name, shape, scalar, must_be_ram=is_memory)
        )
        array.fill(reader, value)
        return array
    elements = flattened(reader, name, value, tuple(shape))
    held = RegisterArray(name, ArrayType(scalar, len(elements)))
    reader.path.store[held] = Row(tuple(reader.conform(element, scalar, name) for element in elements))
    return Grid(held, tuple(shape)) if shape[1:] else held


def takes_elements(reader: Reader, declared: Any) -> bool:
    return isinstance(declared, ArrayType) and _in_ram(reader, declared)


def long_list(reader: Reader, name: str, node: ast.expr) -> RamArray | None:
    """A long list with no type is a RAM, in a kernel whose loops stay rolled: `[0] * n`, or rows of that."""
    if not (reader.findings.is_streaming and reader.plan.long_lists_in_ram) or not isinstance(
        node, (ast.BinOp, ast.ListComp)
    ):
        return None
    undo = reader.checkpoint()
    try:
        elements = elements_of(reader, node)
        shape = _shape(reader, elements) if elements else None
        if not (elements and shape):
            raise NotKept
        array = RamArray.make(reader, name, shape, None, must_be_ram=True)
        array.fill(reader, elements)
        reader.findings.has_long_list |= math.prod(shape) <= MOST_REGISTERS
        return array
    except (NotKept, HlsError):
        return undo()


def rolled_list(reader: Reader, node: ast.ListComp) -> Any:
    """A comprehension whose element takes a loop is a loop too, in place of a copy of that for each."""
    if not reader.findings.is_streaming:
        return None
    undo = reader.checkpoint()
    try:
        elements = elements_of(reader, node)
        if not elements or elements.count < 2 or not _takes_a_loop(reader, elements):
            raise NotKept
        array = RamArray.make(reader, "list", [elements.count], None)
        array.fill(reader, elements)
        return reader.new_list(array.items(reader))
    except (NotKept, HlsError):
        return undo()


def _takes_a_loop(reader: Reader, elements: Elements) -> bool:
    undo, steps = reader.checkpoint(), len(reader.body)
    is_number = reader.is_number(elements.item(0))
    has_loop = any(isinstance(step, Loop) for step in reader.body[steps:])
    undo()
    return is_number and has_loop


def _shape(reader: Reader, elements: Elements) -> list[int] | None:
    """None if it is short, or is not made of numbers, or if Python can work it out now."""
    undo, steps = reader.checkpoint(), len(reader.body)
    first = elements.item(0) if elements.count else None
    row = first if isinstance(first, Elements) and not elements.repeats else None
    word = row.item(0) if row and row.count else first
    # A row that the data chooses is loaded once for all the elements.
    loads = any(not picks_a_row(step) for step in reader.body[steps:])
    undo()
    shape = [elements.count, *([row.count] if row else [])]
    is_long = elements.count * (row.count if row else 1) >= FEWEST_COPIED
    return shape if is_long and reader.is_number(word) and (loads or (row or elements).repeats) else None

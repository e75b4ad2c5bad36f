"""`Memory[Array[T, n], rows]`: a RAM in which each word is a whole row, so that it moves in one cycle."""

from __future__ import annotations

from collections.abc import Container, Iterable
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.kernels.arrays import refuse_attribute
from hls.compiler.frontend.kernels.fixed_point import kind_of
from hls.compiler.frontend.kernels.memories import Elements, RamArray, Words
from hls.compiler.frontend.kernels.predicates import FAULTED
from hls.compiler.frontend.reading.kinds import FLAG
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.values import Intrinsic, Num, Reader, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.program import Array, Load, Step, Store, nets_read
from hls.lang.numbers import MAX_BITS, MemoryType, Range
from hls.lang.values import raw_range
from hls.support.errors import HlsError


class WideWords(Words):
    """The first element of a row is in the lowest bits of its word."""

    def __init__(self, reader: Reader, name: str, declared: MemoryType, initial: list[int] | None) -> None:
        self.declared, self.scalar, self.lanes = declared, declared.element.element, declared.element.length
        self.values = raw_range(self.scalar)
        self.bits = self.values.bits
        if (width := self.lanes * self.bits) > MAX_BITS:
            raise HlsError(f"a row of '{name}' has {width:,} bits, and a word has at most {MAX_BITS:,}")
        word = Range.of_bits(width, signed=False)
        words = initial and [self._word_of(initial, n * self.lanes) for n in range(declared.length)]
        array = Array(name, word, declared.length, reader.location, tuple(words) if words else None, True)
        array.is_wide = True
        super().__init__(array, word)

    def _word_of(self, values: list[int], start: int) -> int:
        row = values[start : start + self.lanes]
        return sum(value % (1 << self.bits) << n * self.bits for n, value in enumerate(row) if value)

    def lane(self, word: Expr, n: int) -> Expr:
        return ops.assume(ops.bits(word, n * self.bits, self.bits, self.values.signed), self.values)

    def store_row(self, reader: Reader, index: Expr, lanes: list[Expr]) -> None:
        self.store(reader, index, Num(ops.concat([(lane, self.bits) for lane in reversed(lanes)])))


@dataclass(frozen=True, eq=False)
class WideRow(Symbolic):
    """As in Python, it is the row itself and no copy: each use loads what the RAM then holds."""

    words: WideWords
    index: Expr
    description = "an array"
    has_positions = is_live = True

    def referents(self) -> Iterable[Any]:
        return (self.words,)

    @property
    def shape(self) -> tuple[int, ...]:
        return (self.words.lanes,)

    def length(self, reader: Reader) -> int:
        return self.words.lanes

    def _lanes(self, reader: Reader, positions: Iterable[int] | None = None) -> list[Expr]:
        word = self.words.load(reader, self.index).expr
        return [self.words.lane(word, n) for n in positions or range(self.words.lanes)]

    def items(self, reader: Reader) -> list[Any]:
        return [Num(lane, kind_of(self.words.scalar)) for lane in self._lanes(reader)]

    def get_item(self, reader: Reader, key: Any) -> Any:
        if isinstance(key, slice):
            return reader.new_list(self.items(reader)[reader.constant_slice(key)])
        if (position := reader.position(key, self.words.lanes)).is_const:
            return Num(self._lanes(reader, [position.detail])[0], kind_of(self.words.scalar))
        return Num(ops.select(position, self._lanes(reader)), kind_of(self.words.scalar))

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        """Every value is checked before any is stored, so a fault leaves the whole row as it was."""
        words = self.words
        if isinstance(key, slice):
            positions = range(words.lanes)[reader.constant_slice(key)]
            is_lazy = isinstance(value, Elements)
            values = [value.item(n) for n in range(value.count)] if is_lazy else reader.iterate(value)
            if len(values) != len(positions):
                raise HlsError(f"'{words.name}' takes {len(positions)} elements here, and not {len(values)}")
            new = dict(zip(positions, self._checked(reader, values), strict=True))
            kept = dict(enumerate(self._lanes(reader))) if len(new) < words.lanes else {}
            lanes = [lane for _, lane in sorted((kept | new).items())]
        else:
            position, (lane,) = reader.position(key, words.lanes), self._checked(reader, [value])
            old = enumerate(self._lanes(reader))
            lanes = [ops.mux(ops.eq(position, ops.const(n)), lane, each) for n, each in old]
        words.store_row(reader, self.index, lanes)

    def _checked(self, reader: Reader, values: list[Any]) -> list[Expr]:
        """Their faults are gathered apart, which keeps them out of the recurrence of a loop's own flag."""
        before, faults, lanes = reader.faulted, [ops.ZERO], []
        for value in values:
            reader.path.store[FAULTED] = Num(ops.ZERO, FLAG)
            lanes.append(reader.conform(value, self.words.scalar, self.words.name, anywhere=True).expr)
            faults.append(reader.faulted)
        reader.path.store[FAULTED] = reader.hold("", Num(ops.or_(before, balanced(ops.or_, faults)), FLAG))
        return lanes

    def get_attribute(self, reader: Reader, name: str) -> Any:
        if name == "copy":
            return Intrinsic(lambda: self.get_item(reader, slice(None)), self)
        return refuse_attribute(name)

    def in_place(self, reader: Reader, operator: type, value: Any) -> Any:
        raise HlsError(f"'{self.words.name}' is a RAM, and keeps its length")


@dataclass(frozen=True, eq=False)
class WideRam(RamArray):
    words: WideWords

    @staticmethod
    def of(reader: Reader, name: str, declared: MemoryType, initial: list[int] | None = None) -> WideRam:
        words = WideWords(reader, name, declared, initial)
        return WideRam(words, (declared.length, words.lanes))

    def is_memory_of(self, declared: MemoryType) -> bool:
        return declared == self.words.declared

    def _row(self, reader: Reader, key: Any) -> WideRow:
        return WideRow(self.words, reader.position(key, self.shape[0]))

    def _row_and_lane(self, reader: Reader, key: Any) -> tuple[WideRow, Any]:
        subscripts = reader.iterate(key)
        if len(subscripts) != 2 or isinstance(subscripts[0], slice):
            hint = "Write a[i][j]."
            raise HlsError(f"'{self.words.name}' takes an index for each of its dimensions", hint=hint)
        return self._row(reader, subscripts[0]), subscripts[1]

    def get_item(self, reader: Reader, key: Any) -> Any:
        if reader.sequence_type(key) is tuple:
            return reader.get_item(*self._row_and_lane(reader, key))
        return super().get_item(reader, key) if isinstance(key, slice) else self._row(reader, key)

    def set_item(self, reader: Reader, key: Any, value: Any) -> None:
        if reader.sequence_type(key) is tuple:
            reader.set_item(*self._row_and_lane(reader, key), value)
        elif isinstance(key, slice):
            raise HlsError(f"'{self.words.name}' takes one row at a time", hint="Assign them in a loop.")
        else:
            self._row(reader, key).set_item(reader, slice(None), value)


def stays_in_one_row(step: Step, varying: Container[object]) -> bool:
    """Whether it is an access to a wide word that a loop does not move, and so no reason to roll the loop."""
    if not (isinstance(step, (Load, Store)) and step.array.is_wide):
        return False
    return not any(net in varying for net in nets_read([step.index]))


def picks_a_row(step: Step) -> bool:
    return isinstance(step, Load) and step.array.is_wide and not step.index.is_const

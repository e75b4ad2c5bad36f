"""The reader's MyHDL dialect: signals, intbv variables, enums, and loops over lanes."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import myhdl
from myhdl import Constant, EnumItemType, SignalType, intbv

from hls.compiler.frontend.processes import bit_vectors
from hls.compiler.frontend.processes.bit_vectors import INVERTED_BOOL, Cell, Item, Vector
from hls.compiler.frontend.processes.hierarchy import is_signal_list
from hls.compiler.frontend.processes.lanes import ReadAgain, positions
from hls.compiler.frontend.processes.none_values import NoneReader
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.tristates import Tristate
from hls.compiler.frontend.processes.wide_shifts import WideShift
from hls.compiler.frontend.processes.wires import A_SIGNAL, Bank, Next, Wire, is_shadow
from hls.compiler.frontend.reading.constants import (
    NUMBER_METHODS,
    SEQUENCE_METHODS,
    inherits,
    is_plain,
    overrides,
)
from hls.compiler.frontend.reading.kinds import BOOL, INT, VARYING, Integer, Kind
from hls.compiler.frontend.reading.values import Num, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.linear import follows_counters
from hls.compiler.ir.netlist import Drive, Memory, Net
from hls.lang.numbers import Range
from hls.lang.signals import Ram
from hls.myhdl_compat import objects
from hls.support.errors import HlsError, Location

LONGEST_DICT = 4096


@dataclass
class Lessons:
    """What one reading of a process found out too late, for the next to start with."""

    unrolled: set[ast.For] = field(default_factory=set)
    stopping: set[Location | None] = field(default_factory=set)
    registers: dict[int, Any] = field(default_factory=dict)  # outer intbvs that it changes, by id
    pending: dict[Net, None] = field(default_factory=dict)  # the nets whose .next it reads


class _OuterCell(Cell):
    """An intbv from outside the process: a constant, until the process turns out to change it."""

    def __init__(self, source: Any) -> None:
        super().__init__(Vector.of(source))
        self.source = source
        self.holders.add(None)

    def contents(self, reader: Any) -> Any:
        return reader.path.store.get(self, int(self.source))

    def fill(self, reader: Any, contents: Any) -> None:
        if id(self.source) not in reader.lessons.registers:
            reader.lessons.registers[id(self.source)] = (self.name, self.source)
            raise ReadAgain
        super().fill(reader, contents)


class ProcessReader(NoneReader):
    def __init__(
        self, storage: Storage, lessons: Lessons, forced: dict[int, int], combinational: bool
    ) -> None:
        super().__init__(lessons.unrolled)
        self.storage, self.lessons, self.combinational = storage, lessons, combinational
        self.stopping = lessons.stopping
        self.forced = forced  # signals whose value is known whenever this runs, by id
        self.reads: dict[int, tuple[Any, Location | None]] = {}
        self.outer_cells: dict[int, Any] = {}
        self.kept: set[str] = set()  # a generator's variables that last until its next pass
        self.ever_driven: dict[tuple[Net | Memory, int | None], tuple[int, Location | None]] = {}
        self.overflows: list[tuple[Location | None, str, Range, Range]] = []
        self.next_reads: dict[Net | Memory, Location | None] = {}
        self.lost_assignments: list[Location | None] = []
        self.wide_shifts: list[WideShift] = []
        self._words_driven: dict[Memory, list[Range]] = {}
        self.path.store.update((_pending(net), Num(ops.read(net))) for net in lessons.pending)
        self._lifted: dict[int, tuple[Any, Any]] = {}
        self.functions |= {cls: partial(bit_vectors.construct, cls) for cls in bit_vectors.CONSTRUCTORS}
        self.functions[myhdl.concat] = bit_vectors.concat
        self.functions[myhdl.downrange] = _downrange

    def lift(self, value: Any) -> Any:
        if not isinstance(value, (SignalType, intbv, EnumItemType, list, Ram)):
            return super().lift(value)
        if id(value) not in self._lifted:
            self._lifted[id(value)] = (value, self._symbol_for(value))
        return self._lifted[id(value)][1]

    def varies(self, value: Any) -> bool:
        return isinstance(value, (Symbolic, SignalType, intbv, Ram))

    def read_again(self) -> None:
        raise ReadAgain

    def discard(self, *nodes: ast.expr | None) -> None:
        """Only a call or `:=` can do anything, since raising has no meaning here."""
        for node in filter(None, nodes):
            if any(isinstance(part, (ast.Call, ast.NamedExpr)) for part in ast.walk(node)):
                reads, before = dict(self.reads), self.effects()
                super().discard(node)
                if self.effects() == before:
                    self.reads = reads

    def _symbol_for(self, value: Any) -> Any:
        for part in (value, value.val) if isinstance(value, SignalType) else (value,):
            methods = (*NUMBER_METHODS, *SEQUENCE_METHODS, "__setitem__", "signed")
            if not isinstance(part, (list, Ram)) and (method := overrides(type(part), *methods)):
                raise HlsError(
                    f"a {type(part).__name__} has a {method} of its own, whose circuit is not known",
                    hint="Use a plain Signal of an intbv or a modbv.",
                )
        if isinstance(value, EnumItemType):
            return Num(ops.const(int(value)), self.storage.item_kind(value))
        if isinstance(value, intbv):
            return self.outer_cells.setdefault(id(value), _OuterCell(value))
        if isinstance(value, Constant):
            return Num(ops.const(int(value.val)), INT if type(value.val) is int else self.storage.kind(value))
        if isinstance(value, SignalType):
            kind = self.storage.kind(value)
            if isinstance(value, objects.TRISTATES):
                enable = None if id(value) in self.storage.pins else self.storage.enable(value)
                return Tristate(Wire(value, kind, self.storage.net(value)), enable)
            if is_shadow(value):
                return Wire(value, kind, None)
            target, index = self.storage.locate(value)
            return Wire(value, kind, target, None if index is None else ops.const(index))
        return (
            Bank(value)
            if isinstance(value, Ram) or (is_plain(value, list) and is_signal_list(value))
            else value
        )

    def read_Name(self, node: ast.Name) -> Any:
        value = super().read_Name(node)
        if isinstance(value, _OuterCell) and value.name == "value":
            value.name = node.id
        return self._still_a_signal(value, [self.path.store.get((self.scope.owner(node.id), node.id))])

    def note_read(self, source: Any) -> None:
        self.reads.setdefault(id(source), (source, self.location))

    @contextmanager
    def unnoticed_reads(self) -> Iterator[None]:
        noticed, self.reads = self.reads, {}
        try:
            yield
        finally:
            self.reads = noticed

    def refuse_outer_change(self) -> None:
        raise HlsError(
            "this changes a Python object outside the process, and no circuit keeps such state",
            hint="Keep the state in a Signal, and assign to its .next.",
        )

    # Types

    def is_number(self, value: Any) -> bool:
        return isinstance(value, (Wire, Next, Cell)) or super().is_number(value)

    def plain_number(self, value: Any) -> Expr:
        number = self.number(value)
        self._refuse_items(number)
        return number.expr

    @staticmethod
    def _refuse_items(*numbers: Num) -> None:
        if any(isinstance(number.kind, Item) for number in numbers):
            raise HlsError(
                "an enum item is not a number", hint="Compare it with == or !=, or take int() of it."
            )

    def element(self, value: Any, name: str = "element") -> Any:
        return self._as_object(name, value)

    def _still_a_signal(self, value: Any, sources: Sequence[Any]) -> Any:
        """What may be a signal stays so through other variables, on its way to one that is kept."""
        if self.kept and isinstance(value, Num):
            if any(isinstance(source, Num) and A_SIGNAL in source.aliases for source in sources):
                return Num(value.expr, value.kind, (A_SIGNAL,))
        return value

    def bind(self, name: str, value: Any) -> None:
        if name in self.kept and not self.calling and self.or_none(value):
            raise HlsError(f"'{name}' outlasts this cycle, and may be None", hint="Keep a number in it.")
        if name in self.kept and not self.calling and self.is_number(value):
            number = self.number(value)
            if A_SIGNAL in number.aliases or isinstance(number.kind, Vector):
                raise HlsError(
                    f"'{name}' outlasts this cycle, and would be another name for a signal or an intbv",
                    hint="Copy the value: bool(x), int(x), or x.val for an enum.",
                )
        super().bind(name, self._as_object(name, value))

    def _as_object(self, name: str, value: Any) -> Any:
        """An intbv that gets a name can be changed in place from then on."""
        if isinstance(value, Row):
            return Row(tuple(self._as_object(name, element) for element in value.elements))
        if not isinstance(value, Num):
            return value
        shared = [alias for alias in value.aliases if alias.holders - {(self.scope.owner(name), name)}]
        for alias in shared:
            alias.frozen = True
        if not isinstance(value.kind, Vector):
            return self.hold(name, value)
        cell = Cell(value.kind)
        cell.name = name
        cell.fill(self, Num(value.expr))
        cell.frozen = bool(shared)
        return cell

    def truth(self, value: Any) -> Expr:
        if self.is_number(value):
            kind = self.number(value).kind
            if kind == INVERTED_BOOL:
                raise HlsError("~ on a bool gives -1 or -2, and both are true", hint="Write `not x`.")
            if isinstance(kind, Item):
                raise HlsError("an enum item is always true", hint="Compare it with == or !=.")
        return super().truth(value)

    def arithmetic(self, op: type, a: Num, b: Num) -> Any:
        self._refuse_items(a, b)
        if op is ast.Pow and a.expr is ops.const(2) and b.expr.range.lo >= 0:
            op, a = ast.LShift, Num(ops.ONE)
        if op is ast.LShift and b.expr.range.lo < ops.MAX_SHIFT < b.expr.range.hi and a.expr is not ops.ZERO:
            amount = ops.assume(b.expr, Range(0, b.expr.range.hi))
            b = Num(ops.minimum(amount, ops.const(ops.MAX_SHIFT)), b.kind)
            self.wide_shifts.append(WideShift(ops.shl(a.expr, b.expr), amount, self.location))
        result = super().arithmetic(op, a, b)
        kind = bit_vectors.result_kind(op, a.kind, b.kind)
        if kind is None and VARYING in (a.kind, b.kind) and op in (ast.BitAnd, ast.BitOr, ast.BitXor):
            kind = INT
        return Num(self.number(result).expr, kind) if kind else result

    def unary(self, op: type, value: Any) -> Any:
        if isinstance(value, Symbolic):
            number = self.number(value)
            self._refuse_items(number)
            if op is ast.Invert and (number.kind == BOOL or not isinstance(number.kind, Integer)):
                return bit_vectors.invert(number)
        return super().unary(op, value)

    def comparable(self, a: Num, b: Num, op: type) -> tuple[Expr, Expr]:
        if any(isinstance(n.kind, Item) for n in (a, b)) and (
            a.kind != b.kind or op not in (ast.Eq, ast.NotEq)
        ):
            raise HlsError("an enum item compares only with items of the same enum, by == or !=")
        return a.expr, b.expr

    def in_place(self, op: type, target: Any, value: Any) -> Any:
        if isinstance(target, Num) and target.kind == VARYING and target.aliases:
            raise HlsError(
                "this is an intbv on one path and an int on another, so it may or may not wrap",
                hint="Give the variable one type.",
            )
        is_intbv = isinstance(target, Num) and isinstance(target.kind, Vector)
        return super().in_place(op, self._as_object("value", target) if is_intbv else target, value)

    def length(self, value: Any) -> int:
        return bit_vectors.width_of(value) if isinstance(value, Num) else super().length(value)

    def iterate(self, value: Any) -> list[Any]:
        if isinstance(value, Num):
            return [self.get_item(value, bit) for bit in reversed(range(self.length(value)))]
        return super().iterate(value)

    def get_item(self, container: Any, key: Any) -> Any:
        if isinstance(container, Num):
            return bit_vectors.get_bits(self, self.number(container), key)
        if isinstance(container, dict) and isinstance(key, Symbolic) and _is_table(container):
            filler = next(iter(container.values()))  # Python raises on a key that is missing
            container = tuple(container.get(index, filler) for index in range(max(container) + 1))
        return super().get_item(container, key)

    def get_attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, Num):
            return bit_vectors.get_attribute(self, self.number(owner), name)
        return super().get_attribute(owner, name)

    def select(self, index: Expr, elements: Any) -> Any:
        self.refuse_counters(index)
        return self._still_a_signal(super().select(index, elements), elements)

    # Assignment

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Attribute(ast.Subscript(slice=ast.Slice()) as bits, "next"):
                copied = self.visit(bits)
                if not (isinstance(copied, Num) and isinstance(copied.kind, Vector)):
                    return self.set_attribute(copied, "next", value)
                self.lost_assignments.append(self.location)
            case _:
                super().assign(target, value)

    def fitted(self, value: Expr, kind: Kind, what: str) -> Expr:
        """The value as a target of this kind keeps it. Python raises on what does not fit an intbv."""
        if not isinstance(kind, Vector) or kind.bounds is None or value.range in kind.bounds:
            return value
        if kind.wraps:
            return ops.wrap(value, kind.bounds)
        if value.range.overlap(kind.bounds) is None:
            inverted = kind.bounds.hi == 1 and value.range in Range(-2, -1)
            raise HlsError(
                f"this value is {value.detail if value.is_const else value.range}, "
                f"and never fits {what}, which holds {kind.bounds}",
                hint="Write `not x`: ~ on a bool gives -1 or -2."
                if inverted
                else "Widen it, or make it a modbv.",
            )
        self.overflows.append((self.location, what, value.range, kind.bounds))
        return ops.assume(value, kind.bounds)

    def drive(self, wire: Wire, value: Expr, offset: Expr | None = None, width: int = 0) -> None:
        if wire.target is None:
            raise HlsError("a shadow signal cannot be assigned", hint="Assign to the signal that it follows.")
        if isinstance(wire.target, Net) and wire.target in self.storage.bits:
            self.refuse_counters(offset or ops.ZERO)
            low, bits = offset.detail if offset else 0, self.storage.bits[wire.target]
            value = self.number(self.hold(wire.target.name, Num(value))).expr if width != 1 else value
            for n, bit in enumerate(bits[low : low + (width or len(bits))]):
                self.drive(Wire(wire.source, BOOL, bit), ops.bits(value, n, 1))
            return
        self.path.block.append(Drive(wire.target, value, self.location, wire.index, offset, width))
        self._note_pending(wire, value, offset, width)
        if not self.combinational:
            return
        certain = wire.index is None or wire.index.is_const or follows_counters(wire.index)
        mask = (1 << (width or wire.target.shape.bits)) - 1
        for word, low in positions(wire.index, offset, certain):
            key = (wire.target, word)
            self.ever_driven[key] = (self.ever_driven.get(key, (0,))[0] | mask << low, self.location)
            if certain:
                self.path.driven[key] = self.path.driven.get(key, 0) | mask << low

    def _note_pending(self, wire: Wire, value: Expr, offset: Expr | None, width: int) -> None:
        target = wire.target
        if isinstance(target, Memory) and wire.index:
            self._words_driven.setdefault(target, []).append(wire.index.range)
        elif isinstance(target, Net) and target in self.lessons.pending:
            if offset:
                self.refuse_counters(offset)
                old, top = self.number(self.path.store[_pending(target)]).expr, offset.detail + width
                above = (ops.shr(old, ops.const(top)), target.shape.bits - top)
                joined = ops.concat([above, (value, width), (old, offset.detail)])
                value = ops.bits(joined, 0, target.shape.bits, target.shape.signed)
            self.path.store[_pending(target)] = self.hold(_pending(target)[1], Num(value))

    def next_value(self, wire: Wire) -> Num:
        """What this run has assigned to the signal so far, or else its present value."""
        present, target = wire.number(self), wire.target
        if target is None:
            raise HlsError("a shadow signal has no .next", hint="Read the signal itself.")
        if isinstance(target, Memory):
            assert wire.index is not None
            for counter in self._rolling:  # an earlier pass may have assigned it
                self.refuse_counters(ops.counter(counter))
            if any(wire.index.range.overlap(words) for words in self._words_driven.get(target, ())):
                raise HlsError(
                    f"this word of '{target.name}' may just have been assigned, and no register holds that",
                    hint="Keep the value in a variable, and assign that to .next.",
                )
            self.next_reads.setdefault(target, self.location)
            return Num(present.expr, wire.kind)
        nets = self.storage.bits.get(target, [target])
        if any(net not in self.lessons.pending for net in nets):
            self.lessons.pending.update(dict.fromkeys(nets))
            raise ReadAgain
        self.next_reads.update(dict.fromkeys(nets, self.location))
        values = [self.number(self.path.store[_pending(net)]).expr for net in reversed(nets)]
        if target in self.storage.bits:
            values = [ops.bits(ops.concat([(bit, 1) for bit in values]), 0, len(nets), target.shape.signed)]
        return Num(self.path.facts.narrow(values[0]), wire.kind)

    def checkpoint(self) -> Callable[[], None]:
        noted = list(self.overflows), dict(self.ever_driven), dict(self.reads)

        def undo() -> None:
            self.overflows, self.ever_driven, self.reads = noted

        return undo


def _pending(net: Net) -> tuple[Net, str]:
    """Where a path keeps the net's next value."""
    return net, f"{net.name}_next"


def _is_table(entries: dict[Any, Any]) -> bool:
    is_plain_dict = inherits(type(entries), dict, "__getitem__", "__missing__", "get")
    return (
        is_plain_dict
        and bool(entries)
        and all(isinstance(key, int) and 0 <= key < LONGEST_DICT for key in entries)
    )


def _downrange(reader: ProcessReader, start: Any, stop: Any = 0, step: Any = 1) -> Any:
    bounds = (reader.binary(ast.Sub, start, 1), reader.binary(ast.Sub, stop, 1), reader.unary(ast.USub, step))
    return reader.call(range, list(bounds), {})

"""Proves that logic with no default still assigns a signal for every input, as under a one-hot select.

The conditions are followed back through other logic, and tried on every value of the bits that they
come from. Whatever is not followed counts as free to be 0 or 1, so a proof can be missed but is never wrong.
"""

import functools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Assign, Block, Drive, For, If, Memory, Net, Process, Unreachable
from hls.compiler.ir.rewrite import substitute

MOST_FREE_BITS = 16
WIDEST_COMPARISON = 6  # a wider one counts as one free bit

Word = tuple[Net | Memory, int | None]
Truth = int  # a truth table, with a bit for each combination of the free bits
TRUE: Truth = (1 << (1 << MOST_FREE_BITS)) - 1


@dataclass(frozen=True)
class _Write:
    guard: Expr
    value: Expr
    bits: range


@dataclass
class _Flattened:
    """A process without its variables, branches and loops."""

    writes: dict[Word, list[_Write]] = field(default_factory=dict)
    raises: list[Expr] = field(default_factory=list)
    unknown: set[Net | Memory] = field(default_factory=set)  # written at places that the data chooses
    variables: dict[Any, Expr] = field(default_factory=dict)

    def add(self, block: Block, guard: Expr, done: dict[Expr, Expr]) -> None:
        def value(expr: Expr) -> Expr:
            return substitute(expr, self._replace, done)

        for step in block if guard is not ops.ZERO else ():
            if isinstance(step, If):
                condition = ops.truth(value(step.condition))
                self.add(step.then, ops.and_(guard, condition), done)
                self.add(step.otherwise, ops.and_(guard, ops.not_(condition)), done)
            elif isinstance(step, For):
                for count in range(step.counter.count):
                    self.variables[step.counter] = ops.const(count)
                    self.add(step.body, guard, {})
            elif isinstance(step, Assign):
                new = value(step.value)
                self.variables[step.var] = ops.mux(guard, new, self.variables.get(step.var, new))
            elif isinstance(step, Unreachable):
                self.raises.append(guard)
            elif isinstance(step, Drive):
                index, low = step.index and value(step.index), value(step.offset or ops.ZERO)
                if not low.is_const or (index and not index.is_const):
                    self.unknown.add(step.target)
                    continue
                bits = range(low.detail, low.detail + (step.width or step.target.shape.bits))
                word = (step.target, index.detail if index else None)
                self.writes.setdefault(word, []).append(_Write(guard, value(step.value), bits))

    def _replace(self, expr: Expr) -> Expr:
        return self.variables.get(expr.detail, expr) if expr.op in (Op.READ, Op.COUNTER) else expr


class FullCase:
    def __init__(self, logic: Iterable[Process]) -> None:
        """`logic` is the processes whose outputs follow their inputs from power-up on."""
        self.drivers = {target: process for process in logic for target in process.drives}
        self._flat: dict[int, tuple[Block, _Flattened]] = {}

    def always_assigns(self, body: Block, word: Word, mask: int) -> bool:
        flat = self._flattened(body)
        writes = flat.writes.get(word, [])
        masked = (n for n in range(word[0].shape.bits) if mask >> n & 1)
        alternatives = {tuple(write.guard for write in writes if n in write.bits) for n in masked}
        return all(self._one_holds([*guards, *flat.raises]) for guards in alternatives)

    def _one_holds(self, guards: list[Expr]) -> bool:
        """Follows one more level of logic each time, since the whole of it may have too many inputs."""
        followed: dict[Word, list[_Write]] = {}
        while True:
            tables = _Tables(followed)
            try:
                if functools.reduce(int.__or__, (tables.bit(guard, 0) for guard in guards), 0) == TRUE:
                    return True
            except _TooManyBits:
                return False
            if not tables.unfollowed:
                return False
            followed.update((word, self._writes_to(word)) for word in tables.unfollowed)

    def _writes_to(self, word: Word) -> list[_Write]:
        if word[0] not in self.drivers:
            return []
        flat = self._flattened(self.drivers[word[0]].body)
        return [] if word[0] in flat.unknown else flat.writes.get(word, [])

    def _flattened(self, body: Block) -> _Flattened:
        if id(body) not in self._flat:
            flat = _Flattened()
            flat.add(body, ops.ONE, {})
            self._flat[id(body)] = (body, flat)
        return self._flat[id(body)][1]


class _TooManyBits(Exception):
    pass


@functools.cache
def _column(position: int) -> Truth:
    return TRUE // ((1 << (1 << position)) + 1)


def _either(condition: Truth, a: Truth, b: Truth) -> Truth:
    return condition & a | ~condition & b


class _Tables:
    def __init__(self, followed: dict[Word, list[_Write]]) -> None:
        self.followed = followed
        self.unfollowed: set[Word] = set()
        self.free: dict[tuple[object, int], Truth] = {}
        self.open: set[tuple[Word, int]] = set()  # bits that are being worked out: a loop ends here
        self.bit = functools.cache(self._bit)

    def _free(self, source: object, n: int) -> Truth:
        if (source, n) not in self.free:
            if len(self.free) == MOST_FREE_BITS:
                raise _TooManyBits
            self.free[source, n] = _column(len(self.free))
        return self.free[source, n]

    def _bit(self, expr: Expr, n: int) -> Truth:
        op, args = expr.op, expr.args
        if n >= expr.range.bits:
            return self.bit(expr, expr.range.bits - 1) if expr.range.signed else 0
        if op is Op.CONST:
            return TRUE * (expr.detail >> n & 1)
        if op is Op.READ or (op is Op.LOAD and args[0].is_const):
            return self._stored((expr.detail, args[0].detail if args else None), n)
        if op is Op.ASSUME:
            return self.bit(args[0], n)
        if op is Op.NOT:
            return TRUE ^ self.bit(args[0], 0)
        if op in (Op.AND, Op.OR, Op.XOR):
            a, b = self.bit(args[0], n), self.bit(args[1], n)
            return a & b if op is Op.AND else a | b if op is Op.OR else a ^ b
        if op is Op.MUX:
            return _either(self.bit(args[0], 0), self.bit(args[1], n), self.bit(args[2], n))
        if op is Op.BITS:
            return self.bit(args[0], expr.detail[0] + n)
        if op is Op.SHL and args[1].range.hi < 1 << WIDEST_COMPARISON:
            amounts = range(args[1].range.lo, min(args[1].range.hi, n) + 1)
            return sum(self.bit(ops.eq(args[1], ops.const(k)), 0) & self.bit(args[0], n - k) for k in amounts)
        if op is Op.CONCAT:
            for part, width in zip(reversed(args), reversed(expr.detail), strict=True):
                if n < width:
                    return self.bit(part, n)
                n -= width
        if op in (Op.NE, Op.LE):
            return TRUE ^ self.bit(ops.not_(expr), 0)
        if op in (Op.EQ, Op.LT) and (args[0].range | args[1].range).bits <= WIDEST_COMPARISON:
            return self._compared(op, *args)
        return self._free(expr, n)

    def _compared(self, op: Op, a: Expr, b: Expr) -> Truth:
        values, equal, less = a.range | b.range, TRUE, 0
        for n in range(values.bits):
            x, y = self.bit(a, n), self.bit(b, n)
            is_sign = values.signed and n == values.bits - 1
            equal, less = equal & ~(x ^ y), _either(x ^ y, x if is_sign else y, less)
        return equal if op is Op.EQ else less

    def _stored(self, word: Word, n: int) -> Truth:
        if word not in self.followed:
            self.unfollowed.add(word)
        if word not in self.followed or (word, n) in self.open:
            return self._free(word, n)
        self.open.add((word, n))
        value, held = 0, TRUE
        for write in reversed(self.followed[word]):
            if held and n in write.bits:
                taken = held & self.bit(write.guard, 0)
                value, held = value | taken & self.bit(write.value, n - write.bits.start), held ^ taken
        self.open.remove((word, n))
        return value | held & self._free(word, n) if held else value

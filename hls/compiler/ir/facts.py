"""What the conditions on a path say about the ranges of values."""

from __future__ import annotations

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, bare_token
from hls.compiler.ir.netlist import Net, Var
from hls.lang.numbers import Range

MAX_FACTS = 256  # the oldest are forgotten, so that a long path costs no more than a short one


class _Contradiction(Exception):
    pass


class Facts:
    """Immutable. For each value, a range and the values inside it that are ruled out."""

    def __init__(self, known: dict[object, tuple[Range, frozenset[int]]] | None = None) -> None:
        self._known = known or {}

    def __len__(self) -> int:
        return len(self._known)

    def narrow(self, expr: Expr) -> Expr:
        fact = self._known.get(expr.bare) if self._known else None
        return ops.assume(expr, fact[0]) if fact else expr

    def given(self, condition: Expr, holds: bool) -> Facts | None:
        """The facts on one side of a branch, or None if that side is never taken."""
        if (known := self.narrow(condition)).is_const:
            return self if bool(known.detail) == holds else None
        facts = Facts(dict(self._known))
        for _ in range(len(self._known) - MAX_FACTS):
            del facts._known[next(iter(facts._known))]
        try:
            facts._learn(condition, holds)
        except _Contradiction:
            return None
        return facts

    def either(self, other: Facts) -> Facts:
        return Facts(
            {
                key: mine if mine is theirs else (mine[0] | theirs[0], mine[1] & theirs[1])
                for key, mine in self._known.items()
                if (theirs := other._known.get(key))
            }
        )

    def _learn(self, condition: Expr, holds: bool) -> None:
        if self.narrow(condition) is ops.const(int(holds)):
            return
        self._bound(condition, int(holds), int(holds))
        op, args = condition.op, condition.args
        if op is Op.NOT:
            self._learn(args[0], not holds)
        elif op is (Op.AND if holds else Op.OR) and args[0].is_bit and args[1].is_bit:
            self._learn(args[0], holds)
            self._learn(args[1], holds)
        elif op is Op.MUX and args[2] is (ops.ZERO if holds else ops.ONE):
            self._learn(args[0], True)
            self._learn(args[1], holds)
        elif op in (Op.LT, Op.LE):
            low, high = args if holds else args[::-1]
            self._ordered(low, high, gap=int((op is Op.LT) == holds))
        elif op in (Op.EQ, Op.NE) and (op is Op.EQ) == holds:
            self._ordered(args[0], args[1], gap=0)
            self._ordered(args[1], args[0], gap=0)
        elif op in (Op.EQ, Op.NE) and args[1].is_const:
            self._bound(args[0], args[0].range.lo, args[0].range.hi, but=args[1].detail)
        elif op is Op.READ and isinstance(condition.detail, Var) and condition.detail.definition:
            self._learn(condition.detail.definition, holds)

    def _ordered(self, low: Expr, high: Expr, gap: int) -> None:
        """Notes that low + gap <= high."""
        low, high = self.narrow(low), self.narrow(high)
        self._bound(low, low.range.lo, high.range.hi - gap)
        self._bound(high, low.range.lo + gap, high.range.hi)
        if not (low.is_const or high.is_const):
            most = high.range.hi - low.range.lo
            self._record(bare_token(Op.SUB, None, high, low), Range(gap, most), frozenset())
            self._record(bare_token(Op.SUB, None, low, high), Range(-most, -gap), frozenset())

    def _bound(self, expr: Expr, lo: int, hi: int, but: int | None = None) -> None:
        values = expr.range.overlap(Range(lo, hi)) if lo <= hi else None
        if values is None:
            raise _Contradiction
        source = expr.core.detail
        codes = source.enum.items if isinstance(source, Net) and source.enum else None
        self._record(expr.bare, values, frozenset(() if but is None else (but,)), codes)
        if expr.core.op is Op.ADD and expr.core.args[1].is_const and but is None:
            step = expr.core.args[1].detail
            self._bound(expr.core.args[0], values.lo - step, values.hi - step)

    def _record(
        self, key: object, values: Range, excluded: frozenset[int], codes: dict | None = None
    ) -> None:
        before, already = self._known.get(key, (values, frozenset()))
        lo, hi, excluded = max(values.lo, before.lo), min(values.hi, before.hi), excluded | already
        if codes:
            left = [code for code in codes if lo <= code <= hi and code not in excluded]
            lo, hi = min(left, default=1), max(left, default=0)
        while lo in excluded:
            lo += 1
        while hi in excluded:
            hi -= 1
        if lo > hi:
            raise _Contradiction
        self._known[key] = (Range(lo, hi), excluded)

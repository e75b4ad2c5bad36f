"""A loop over lanes stays a loop in the HDL. Any other is unrolled, which makes its ranges exact."""

import ast
from collections.abc import Callable, Iterator

from hls.compiler.frontend.reading.iterators import SequenceIterator
from hls.compiler.frontend.reading.paths import Path, PathEnded
from hls.compiler.frontend.reading.source import assigned_names
from hls.compiler.frontend.reading.statements import StatementReader
from hls.compiler.frontend.reading.values import Num, Symbolic, Unusable, reachable
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.linear import follows_counters, linear
from hls.compiler.ir.netlist import Counter, Drive, For, flatten, operands
from hls.support.errors import HlsError

FEWEST_ROLLED_PASSES = 4


class ReadAgain(Exception):
    """The process must be read from its start, with what has been learnt."""


class _MustUnroll(Exception):
    def __init__(self, loop: ast.For) -> None:
        self.loop = loop


class LaneReader(StatementReader):
    def __init__(self, unrolled: set[ast.For]) -> None:
        super().__init__()
        self.unrolled = unrolled
        self._rolling: dict[Counter, ast.For] = {}

    def checkpoint(self) -> Callable[[], None]:
        """A function that forgets whatever is noted from now on."""
        raise NotImplementedError

    def read_For(self, node: ast.For) -> None:
        source = self.visit(node.iter)
        if isinstance(source, SequenceIterator) and isinstance(source.sequence, range):
            if source.indexed(self) and not any(source is held for held in self._named_values()):
                source = source.sequence  # a reversed range that nothing else can see
        rollable = isinstance(source, range) and len(source) >= FEWEST_ROLLED_PASSES and not node.orelse
        if not (rollable and isinstance(node.target, ast.Name) and node not in self.unrolled):
            return self.unroll_for(node, source)
        if any(isinstance(inner, (ast.Break, ast.Continue, ast.Return)) for inner in ast.walk(node)):
            return self.unroll_for(node, source)
        start, undo = self.path, self.checkpoint()
        try:
            self._roll(node, source)
        except (_MustUnroll, HlsError, PathEnded) as reason:
            if isinstance(reason, _MustUnroll) and reason.loop is not node:
                raise
            self.unrolled.add(node)
            self.path = start
            undo()
            self.unroll_for(node, source)

    def _named_values(self) -> Iterator[Symbolic]:
        store = self.path.store
        return reachable([value for key, value in store.items() if isinstance(key, tuple)], store)

    def _roll(self, node: ast.For, passes: range) -> None:
        assert isinstance(node.target, ast.Name)
        start, loop = self.path, For(Counter(node.target.id, len(passes)), [], self.location)
        keys = [(self.scope.owner(name), name) for name in assigned_names([node])]
        before = {**start.store, **dict.fromkeys(keys, Unusable(_MustUnroll(node)))}
        self.path = Path(loop.body, dict(before), start.facts, dict(start.driven))
        value = ops.add(ops.mul(ops.counter(loop.counter), ops.const(passes.step)), ops.const(passes.start))
        self._rolling[loop.counter] = node
        try:
            self.bind(node.target.id, Num(value))
            self.execute(node.body)
        finally:
            del self._rolling[loop.counter]
        carried = any(self.path.store.get(key) is not held for key, held in before.items() if key not in keys)
        if carried or not _only_indexes(loop):
            raise _MustUnroll(node)
        start.block.append(loop)
        self.path = Path(start.block, before, start.facts, self.path.driven)

    def refuse_counters(self, expr: Expr) -> None:
        for part in walk([expr]):
            if part.op is Op.COUNTER:
                raise _MustUnroll(self._rolling[part.detail])

    def read_process(self, body: list[ast.stmt]) -> None:
        base, waiting = self.path.block, self.waiting
        try:
            ends = self.attempt(lambda: self.execute(body))
            self.arrive(self.returned, ends, base, waiting)
        except PathEnded:
            raise HlsError("this process always raises", self.location) from None
        except _MustUnroll as reason:  # a variable of the loop is read after it
            self.unrolled.add(reason.loop)
            raise ReadAgain from None


def _only_indexes(loop: For) -> bool:
    """Whether the counter appears only where HDL takes plain integer arithmetic."""

    def uses_counter(expr: Expr) -> bool:
        if expr.op is Op.FIELD or (expr.op is Op.LOAD and is_position(expr.args[0])):
            return False
        return expr.detail is loop.counter or any(map(uses_counter, expr.args))

    def is_position(expr: Expr | None) -> bool:
        return expr is not None and expr.op is not Op.ASSUME and follows_counters(expr)

    for step in flatten(loop.body):
        locations = [step.index, step.offset] if isinstance(step, Drive) else []
        values = (
            [step.value, *(p for p in locations if p and not is_position(p))]
            if isinstance(step, Drive)
            else None
        )
        if any(map(uses_counter, values or operands(step))):
            return False
    return True


def positions(index: Expr | None, offset: Expr | None, certain: bool) -> Iterator[tuple[int | None, int]]:
    """The (word, lowest bit) pairs that a drive reaches, over all passes of the loops round it."""
    if index is not None and not certain:
        for word in range(index.range.lo, index.range.hi + 1):
            yield from ((word, low) for _, low in positions(None, offset, True))
        return
    sums = [linear(expr or ops.ZERO) for expr in (index, offset)]
    points = [(sums[0].get(ops.ONE, 0), sums[1].get(ops.ONE, 0))]
    for term in {**sums[0], **sums[1]}.keys() - {ops.ONE}:
        steps = sums[0].get(term, 0), sums[1].get(term, 0)
        points = [(w + n * steps[0], b + n * steps[1]) for w, b in points for n in range(term.detail.count)]
    yield from ((None if index is None else word, low) for word, low in points)

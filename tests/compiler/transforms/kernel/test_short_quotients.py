import itertools

import pytest

from hls import Int, UInt
from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.program import Origins
from hls.compiler.transforms.kernel.arithmetic import reshape_arithmetic
from hls.compiler.transforms.kernel.short_quotients import bits_needed
from hls.lang.numbers import Range
from tests.compiler.programs import inputs, value_of


def clamped(q, lo, hi):
    return ops.maximum(ops.minimum(q, ops.const(hi)), ops.const(lo))


USES = {
    "a constant limit": (UInt[8], lambda q, a, b: [ops.minimum(q, ops.const(7))], 3),
    "a higher limit": (UInt[8], lambda q, a, b: [ops.minimum(q, ops.const(9))], 4),
    "a limit from the data": (UInt[8], lambda q, a, b: [ops.minimum(q, b)], 3),
    "a comparison": (UInt[8], lambda q, a, b: [ops.lt(q, ops.const(4))], 2),
    "both signs": (Int[9], lambda q, a, b: [clamped(q, -8, 7)], 3),
    "one side of a signed one": (Int[9], lambda q, a, b: [ops.minimum(q, ops.const(7))], None),
    "its low bits too": (UInt[8], lambda q, a, b: [clamped(q, 0, 7), ops.bits(q, 0, 2)], None),
    "its remainder too": (UInt[8], lambda q, a, b: [clamped(q, 0, 7), ops.mod(a, b)], None),
    "on one path only": (UInt[8], lambda q, a, b: [ops.mux(ops.bits(a, 0, 1), clamped(q, 0, 7), q)], None),
    "a sum first": (UInt[8], lambda q, a, b: [ops.minimum(ops.sub(q, b), ops.const(7))], 4),
}


@pytest.mark.parametrize(("dividends", "use", "bits"), USES.values(), ids=USES)
def test_a_clamped_quotient_takes_few_steps_and_gives_the_same(dividends, use, bits):
    a, b = inputs(a=dividends, b=Range(1, 5))
    roots = use(ops.floordiv(a, b), a, b)
    (quotient,) = (node for node in walk(roots) if node.op is Op.DIV)
    assert bits_needed(quotient, roots) == bits
    new = reshape_arithmetic(roots, {}, delays.FAMILIES["xc7"], 1, Origins())
    for x, y in itertools.product(range(dividends.lo, dividends.hi + 1, 3), range(1, 6)):
        nets = {a.detail: x, b.detail: y}
        assert [value_of(new(root), nets) for root in roots] == [value_of(root, nets) for root in roots]

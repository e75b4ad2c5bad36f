import itertools

import pytest

from hls import UInt
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op
from hls.compiler.transforms.kernel.division import divide
from hls.lang.numbers import Range
from tests.compiler.programs import count, inputs, value_of


def test_a_subtraction_for_each_bit_divides_every_pair():
    a, b = inputs(a=UInt[5], b=Range(1, 11))
    parts = divide(a, b)
    assert count(Op.SUB, *parts.values()) == 5 and count(Op.DIV, *parts.values()) == 0
    for x, y in itertools.product(range(32), range(1, 12)):
        nets = {a.detail: x, b.detail: y}
        assert (value_of(parts[Op.DIV], nets), value_of(parts[Op.MOD], nets)) == divmod(x, y)


@pytest.mark.parametrize("divisor", [3, 7, 10, 641])
def test_a_constant_divisor_is_one_product_that_is_exact_over_the_whole_range(divisor):
    (a,) = inputs(a=UInt[10])
    parts = divide(a, ops.const(divisor))
    assert count(Op.MUL, parts[Op.DIV]) <= 1 and count(Op.SUB, parts[Op.DIV]) == 0
    for x in range(1024):
        assert tuple(value_of(parts[op], {a.detail: x}) for op in (Op.DIV, Op.MOD)) == divmod(x, divisor)

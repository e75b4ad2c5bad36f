"""Each constructor against Python's operator: the value that it stands for, and the range that it claims."""

import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.facts import Facts
from hls.compiler.ir.linear import constant_gap
from hls.compiler.ir.netlist import Net, Shape
from hls.lang.numbers import Range

PYTHON = {Op.ADD: operator.add, Op.SUB: operator.sub, Op.MUL: operator.mul, Op.DIV: operator.floordiv}
PYTHON |= {Op.MOD: operator.mod, Op.AND: operator.and_, Op.OR: operator.or_, Op.XOR: operator.xor}
PYTHON |= {Op.LT: operator.lt, Op.LE: operator.le, Op.EQ: operator.eq, Op.NE: operator.ne}
PYTHON |= {Op.SHL: operator.lshift, Op.SHR: operator.rshift, Op.NOT: operator.not_}
BUILDERS = {ops.add: operator.add, ops.sub: operator.sub, ops.mul: operator.mul, ops.minimum: min}
BUILDERS |= {ops.floordiv: operator.floordiv, ops.mod: operator.mod, ops.maximum: max, ops.lt: operator.lt}
BUILDERS |= {ops.and_: operator.and_, ops.or_: operator.or_, ops.xor: operator.xor, ops.eq: operator.eq}
BUILDERS |= {ops.shl: operator.lshift, ops.shr: operator.rshift, ops.le: operator.le}


def variable(lo, hi):
    return Net("x", Range(lo, hi), Shape.of(Range(lo, hi)))


def value_of(expr, nets):
    """Only the side of a multiplexer that is chosen counts, as only there must an assumption hold."""
    if expr.op in (Op.CONST, Op.READ):
        return nets[expr.detail] if expr.op is Op.READ else expr.detail
    if expr.op is Op.MUX:
        return value_of(expr.args[1 if value_of(expr.args[0], nets) else 2], nets)
    args = [value_of(arg, nets) for arg in expr.args]
    if expr.op is Op.BITS:
        low, width, signed = expr.detail
        return Range.of_bits(width, signed).wrap(args[0] >> low)
    return args[0] if expr.op is Op.ASSUME else int(PYTHON[expr.op](*args))


@st.composite
def operands(draw):
    lo, value, hi = sorted(draw(st.lists(st.integers(-40, 40), min_size=3, max_size=3)))
    return variable(lo, hi), value


@pytest.mark.parametrize("build", BUILDERS, ids=lambda build: build.__name__)
@settings(max_examples=150, derandomize=True, deadline=None)
@given(a=operands(), b=operands())
def test_value_and_range_are_pythons(build, a, b):
    try:
        wanted = BUILDERS[build](a[1], b[1])
    except (ZeroDivisionError, ValueError):
        return
    expr = build(ops.read(a[0]), ops.read(b[0]))
    assert value_of(expr, dict((a, b))) == wanted and wanted in expr.range


def test_equal_expressions_are_one_object():
    x = ops.read(variable(0, 9))
    total = ops.add(ops.mul(x, x), ops.mul(x, x))
    assert [node.op for node in walk([total])] == [Op.READ, Op.MUL, Op.ADD]


def test_a_condition_narrows_a_range_on_each_side():
    x = ops.read(variable(0, 9))
    below = ops.lt(x, ops.const(4))
    assert [Facts().given(below, holds).narrow(x).range for holds in (True, False)] == [
        Range(0, 3),
        Range(4, 9),
    ]
    assert Facts().given(below, True).given(ops.eq(x, ops.const(7)), True) is None


def test_sums_that_differ_by_a_constant_are_seen_to():
    x, y = ops.read(variable(0, 9)), ops.read(variable(0, 9))
    assert constant_gap(ops.add(ops.mul(x, ops.const(2)), ops.const(8)), ops.add(x, x)) == 8
    assert constant_gap(x, y) is None

import functools

from hls import Int, UInt
from hls.compiler.delays import FAMILIES
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.transforms.kernel.arithmetic import reshape_arithmetic
from tests.compiler.programs import count, inputs, rewritten

WORDS = inputs(**{f"x{n}": Int[12] for n in range(8)})


def reshaped(*roots, late=None, interval=1, family="xc7"):
    def rewrite(roots, origins):
        return reshape_arithmetic(roots, late or {}, FAMILIES[family], interval, origins)

    return rewritten(rewrite, *roots)


def chain(terms):
    return functools.reduce(ops.add, terms)


def adders_deep(expr):
    return (expr.op in (Op.ADD, Op.SUB)) + max(map(adders_deep, expr.args), default=0)


def test_a_chain_of_adders_becomes_a_tree():
    (tree,) = reshaped(chain(WORDS))
    assert (adders_deep(chain(WORDS)), adders_deep(tree), count(Op.ADD, tree)) == (7, 3, 7)


def test_a_value_that_feeds_itself_joins_the_sum_last():
    (total,) = reshaped(chain(WORDS), late={WORDS[0].detail: 1})
    assert WORDS[0] in total.core.args


def test_a_part_that_is_used_elsewhere_is_not_added_up_twice():
    part = chain(WORDS[:4])
    assert count(Op.ADD, *reshaped(part, chain([part, *WORDS[4:]]))) == 7


def test_small_constant_factors_become_shifts_and_adds():
    (total,) = reshaped(chain(map(ops.mul, WORDS, map(ops.const, [3, -5, 7, 12]))))
    assert count(Op.MUL, total) == count(Op.SUM_OF_PRODUCTS, total) == 0


def test_a_wide_product_is_cut_into_pieces_that_fit_the_familys_multiplier():
    product = ops.mul(*inputs(a=Int[24], b=Int[18]))
    assert count(Op.MUL, *reshaped(product)) == 1
    pieces = [node for node in walk(reshaped(product, family="xc6s")) if node.op is Op.MUL]
    assert len(pieces) == 2 and all(arg.range.signed_bits <= 18 for node in pieces for arg in node.args)


def test_products_are_gathered_as_far_as_the_interval_gives_time():
    dot = chain(map(ops.mul, WORDS[:4], WORDS[4:]))
    assert [count(Op.SUM_OF_PRODUCTS, *reshaped(dot, interval=ii)) for ii in (1, 2, 4)] == [0, 2, 1]


def test_divisions_stay_whole_only_if_they_can_share_a_divider():
    a, b, c = inputs(a=UInt[8], b=UInt[8], c=UInt[8])
    two = [ops.floordiv(value, ops.add(c, ops.ONE)) for value in (a, b)]
    assert [count(Op.DIV, *reshaped(*two, interval=ii)) for ii in (1, 2)] == [0, 2]
    assert count(Op.DIV, *reshaped(two[0], interval=2)) == 0

from hls import Int
from hls.compiler.ir import ops
from hls.compiler.ir.expr import walk
from hls.compiler.transforms.kernel.speculate import ORDERINGS, can_speculate, speculate
from tests.compiler.programs import inputs, rewritten

A, B, C = inputs(a=Int[4], b=Int[4], c=Int[4])


def comparators_deep(expr):
    return (expr.op in ORDERINGS) + max(map(comparators_deep, expr.args), default=0)


def test_the_comparisons_of_a_minimum_of_three_are_made_side_by_side():
    least = ops.minimum(ops.minimum(A, B), C)
    (faster,) = rewritten(speculate, least)
    assert can_speculate([least]) and (comparators_deep(least), comparators_deep(faster)) == (2, 1)
    assert sum(node.op in ORDERINGS for node in walk([faster])) == 3


def test_a_choice_that_no_comparison_makes_is_left():
    least = ops.minimum(ops.mux(ops.bits(C, 0, 1), A, B), C)
    assert not can_speculate([least]) and rewritten(speculate, least) == [least]

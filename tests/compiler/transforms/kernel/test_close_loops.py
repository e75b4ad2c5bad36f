import pytest

from hls import Memory, UInt, kernel
from hls.compiler.ir.expr import Op
from hls.compiler.ir.program import Send, nets_inside, nets_read
from hls.compiler.ir.verifier import InvalidProgram, verify_program
from tests.compiler.programs import across, count, own_loops, steps


@kernel
def first_large(words: Memory[UInt[8], 8]):
    for i in range(8):
        square = words[i] * words[i]
        if square > 30_000:
            break
    return square


@kernel
def doubled(x: UInt[8]):
    return 2 * x


def test_what_follows_a_loop_reads_only_its_final_nets():
    before, after = across("close loops", first_large)
    with pytest.raises(InvalidProgram, match="is read where it has no value"):
        verify_program(before)
    (loop,), (send,) = own_loops(after), steps(after, Send)
    assert nets_read(send.operands) & set(loop.defines)
    assert not nets_read(send.operands) & nets_inside(loop)


def test_a_value_that_the_loop_computed_is_not_computed_again():
    before, after = across("close loops", first_large)
    assert [count(Op.MUL, *steps(program, Send)[0].values) for program in (before, after)] == [1, 0]


def test_a_kernel_with_no_loop_keeps_its_expressions():
    before, after = across("close loops", doubled)
    assert steps(after, Send)[0].values == steps(before, Send)[0].values

from hls import Memory, State, UInt, kernel
from hls.compiler.ir import ops
from hls.compiler.ir.program import nets_read
from tests.compiler.programs import across, own_loops

table = State(Memory[UInt[8], 6], init=[3, 1, 4, 1, 5, 9])
marks = State(Memory[UInt[4], 16])


@kernel
def overrun(n: UInt[4]):
    """The iterations after a fault must leave `marks` alone, or a later call would show it."""
    total = marks[6] + marks[7]
    for i in range(n):
        total += table[i]
        marks[i] = n
    return total


@kernel
def within(n: UInt[2]):
    total = 0
    for i in range(n):
        total += table[i]
    return total


def test_a_loop_learns_of_a_fault_through_a_flag_that_nothing_waits_for():
    (before,), (after,) = map(own_loops, across("abort late", overrun))
    assert before.abort is not ops.ZERO and after.abort is ops.ZERO
    (flag,) = [each.net for each in after.carried if each.lags]
    assert nets_read([after.again]) == nets_read([before.again]) | {flag}


def test_a_loop_that_cannot_fault_is_left():
    (before,), (after,) = map(own_loops, across("abort late", within))
    assert after.again is before.again and after.carried == before.carried

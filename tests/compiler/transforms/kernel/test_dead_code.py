from collections.abc import Iterable

from hls import Memory, State, UInt, kernel
from hls.compiler.ir.program import Receive
from tests.compiler.programs import across, own_loops, steps

calls = State(UInt[8])


@kernel
def wasteful(words: Memory[UInt[8], 8], unused: UInt[8]):
    squares: Memory[UInt[16], 8] = [0] * 8
    for i in range(8):
        squares[i] = words[i] * words[i]
    calls.value = calls.value + 1 & 255
    return words[3]


@kernel
def second(samples: Iterable[UInt[8]]):
    samples = iter(samples)
    next(samples)
    return next(samples, 0)


@kernel
def idle(x: UInt[4]):
    left = x
    while left:
        left >>= 1
    return x


def test_an_array_that_nothing_loads_goes_with_the_loops_that_store_to_it():
    before, after = across("remove dead code", wasteful)
    assert [array.name for array in before.arrays] == ["words", "squares"]
    assert [array.name for array in after.arrays] == ["words"]
    assert own_loops(before) and not own_loops(after)


def test_an_unread_state_and_an_unread_argument_go():
    before, after = across("remove dead code", wasteful)
    assert before.calls.carried and not after.calls.carried
    assert steps(before, Receive)[0].words and not steps(after, Receive)[0].words


def test_a_beat_that_nothing_reads_is_still_taken():
    before, after = across("remove dead code", second)
    assert len(steps(after, Receive)) == len(steps(before, Receive))


def test_a_loop_with_no_bound_stays_since_it_may_never_end():
    assert len(own_loops(across("remove dead code", idle)[1])) == 1

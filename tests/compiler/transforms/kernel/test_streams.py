from collections.abc import Iterable

import pytest

from hls import UInt, kernel
from hls.compiler.ir.program import EndPacket, Receive, Send
from tests.compiler.programs import across, own_loops, steps


@kernel
def halved(samples: Iterable[UInt[8]]):
    for x in samples:
        yield x >> 1


@kernel
def headed(samples: Iterable[UInt[8]]):
    yield 255
    yield from samples


@kernel
def scaled(samples: Iterable[UInt[8]], gain: UInt[4]):
    for x in samples:
        yield x * gain


@kernel
def odd_ones(samples: Iterable[UInt[8]]):
    for x in samples:
        if x & 1:
            yield x


@kernel
def counted(n: UInt[3]):
    for i in range(n):
        yield i + n


@kernel
def odd_part(x: UInt[8]):
    x |= 128
    while not x & 1:
        x >>= 1
    return x


@kernel
def odd_part_cubed(x: UInt[8]):
    return odd_part(x) ** 3


def peeks(program):
    return sum(not step.consumes for step in steps(program, Receive))


def test_a_call_that_starts_by_reading_its_packet_does_not_peek_at_it():
    assert list(map(peeks, across("drop an idle peek", halved))) == [1, 0]


@pytest.mark.parametrize("top", [headed, scaled], ids=["it sends first", "the peek gives an argument"])
def test_a_peek_that_is_needed_stays(top):
    assert list(map(peeks, across("drop an idle peek", top))) == [1, 1]


def test_the_test_of_a_loop_marks_its_last_beat():
    before, after = across("mark the last beat", counted)
    assert steps(before, Send)[0].last is None and steps(before, EndPacket)
    assert steps(after, Send)[0].last is not None and not steps(after, EndPacket)


@pytest.mark.parametrize("top", [odd_ones, headed])
def test_a_beat_that_may_have_no_successor_still_waits_to_learn_it(top):
    before, after = across("mark the last beat", top)
    assert after is before and steps(after, EndPacket)


def test_a_result_that_the_last_loop_holds_is_sent_from_it():
    before, after = across("send from the last loop", odd_part)
    assert own_loops(before)[0].body == []
    assert own_loops(after)[0].body == steps(after, Send)


def test_a_result_that_takes_more_work_is_sent_after_the_loop():
    before, after = across("send from the last loop", odd_part_cubed)
    assert after is before

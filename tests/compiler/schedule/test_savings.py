"""Schedules that save registers and multiplexers, at the same interval."""

from collections import deque
from collections.abc import Iterable

from hls import Array, Int, UInt, kernel, unroll, wrap
from hls.compiler.ir.program import Send
from tests.compiler.programs import schedule_of

TAPS = [n * 37 % 211 - 100 for n in range(40)]


@kernel
def channels(samples: Iterable[Array[Int[12], 12]]):
    past, sums = deque([0] * 70, maxlen=70), [0] * 12
    for x in samples:
        for c in range(12):
            sums[c] = wrap(sums[c] + abs(x[c] * past[0]), UInt[32])
            past.extend([x[c], c])  # two stores, so the interval is 2
        yield sums


@kernel
def taps(samples: Iterable[Int[18]]):
    past = deque([0] * 70, maxlen=70)
    for x in samples:
        past.appendleft(x)
        total = 0
        for k in unroll(range(40), 8):
            total += TAPS[k] * past[k]
        yield total


def test_a_beat_is_held_as_it_arrives_and_sums_are_not_copied_on_their_way_out():
    schedule = schedule_of(channels, 125)
    (sent,) = (cycle for step, cycle in schedule.cycles.items() if isinstance(step, Send))
    written = {
        name: [n for net, n in schedule.written.items() if net.name.startswith(name)]
        for name in ("samples", "sums")
    }
    assert written["samples"] == [0] * 12
    assert len(written["sums"]) == 12 and min(written["sums"]) >= sent - 1 and sent > 3


def test_an_unrolled_sum_starts_in_every_cycle_and_forwards_no_word_to_its_many_loads():
    schedule = schedule_of(taps, 125)
    assert (schedule.interval, len(schedule.region.loop.sources), schedule.forwarded) == (1, 2, [])

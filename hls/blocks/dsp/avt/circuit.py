"""The AVT filter's circuit. The channels share it, and each adds four weighted samples to T and Q.

Three of them move the window on: the sample that enters, the one that becomes old, and the one that leaves.
The fourth subtracts D·x and D·x², for the comparison.
"""

from myhdl import always, always_seq, block

from hls.blocks.arith.lane_by_lane import LaneUnit, lane_by_lane
from hls.blocks.common.words import range_of
from hls.blocks.dsp.avt.arithmetic import Weighting
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream

IDLE, ENTER, AGE, LEAVE, PROBE, SUMMED, SCALE, ROUND, WEIGH, COMPARE = range(10)
CHANNEL_CYCLES = COMPARE + 2


@block
def _delay_line(clk: Clock, enable: In, source: In, delayed: Out, depth: int) -> Circuit:
    """In a RAM: each enabled clock gives the value from `depth` enabled clocks before."""
    ring, place = Ram(range_of(source), depth), signal(Range.below(depth))

    @always(clk.posedge)
    def exchange() -> None:
        if enable:
            delayed.next = ring[place]
            ring[place].next = source
            place.next = place + 1 if place < depth - 1 else 0

    return exchange


@block
def avt(clk: Clock, rst: Reset, inp: Stream, out: Stream, weighting: Weighting) -> Circuit:
    """Filters `x`, in CHANNEL_CYCLES clocks for each channel. It takes a beat only with its last result."""
    channels, values, window, step = len(inp.x), weighting.values, weighting.window, weighting.step
    (older, newest), total = weighting.weights, weighting.total
    reciprocal, shift = weighting.reciprocal, weighting.shift
    unit, phase, seen = LaneUnit(channels, values), signal(Range(IDLE, COMPARE)), signal(Range(0, window))
    entering, ageing = signal(), signal()
    x, aged, oldest, sample, sample_again, mean = signals(values, 6)
    weights = Range(-total, max(newest, older))
    weight, weighted, squared = signal(weights), signal(weights * values), signal(weights * values * values)
    kept_sums, kept_squares = Ram(weighting.sums, channels), Ram(weighting.squares, channels)
    sums, squares = signal(weighting.sums), signal(weighting.squares)
    scaled, bound = signal(weighting.sums * Range(0, reciprocal)), signal(weighting.sums * values)

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        phase.next = ENTER if unit.start else phase + 1 if IDLE < phase < COMPARE else IDLE
        entering.next = unit.start
        ageing.next = entering
        unit.done.next = phase == COMPARE
        if inp.valid and inp.ready:
            seen.next = 0 if inp.last else min(window, seen + 1)

    @always(clk.posedge)
    def choose_term() -> None:
        if unit.start:
            x.next = inp.x[unit.lane]
        if phase == ENTER:
            sample.next, weight.next = x, newest
        elif phase == AGE:
            sample.next, weight.next = aged, older - newest if seen >= step else 0
        elif phase == LEAVE:
            sample.next, weight.next = oldest, -older if seen == window else 0
        elif phase == PROBE:
            sample.next, weight.next = x, -total

    @always(clk.posedge)
    def accumulate() -> None:
        if phase != IDLE:
            weighted.next = weight * sample
            sample_again.next = sample
            squared.next = weighted * sample_again
        if phase == ENTER:
            sums.next = kept_sums[unit.lane] if seen else 0
            squares.next = kept_squares[unit.lane] if seen else 0
        if LEAVE <= phase <= SCALE:
            sums.next = sums + weighted
        if PROBE <= phase <= ROUND:
            squares.next = squares + squared
        if phase == SCALE:
            kept_sums[unit.lane].next = sums
        if phase == ROUND:
            kept_squares[unit.lane].next = squares

    @always(clk.posedge)
    def judge() -> None:
        if phase == SCALE:
            scaled.next = sums * reciprocal
        if phase == ROUND:
            mean.next = (scaled + (1 << shift - 1)) >> shift
        if phase == WEIGH:
            bound.next = mean * sums
        if phase == COMPARE:
            unit.result.next = x if seen < window - 1 or squares >= 2 * bound else mean

    return (
        lane_by_lane(clk, rst, inp, out, unit),
        _delay_line(clk, entering, x, aged, channels * step),
        _delay_line(clk, ageing, aged, oldest, channels * (window - step)),
        [sequence, choose_term, accumulate, judge],
    )

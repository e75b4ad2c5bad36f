"""The causal methods: a rule decides after each step, and a ring plays the samples that it asks for."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import range_of
from hls.blocks.dsp.segments.plan import Plan
from hls.blocks.dsp.segments.votes import Step, channel_votes
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream


@block
def _around_peaks(clk: Clock, rst: Reset, step: Step, play: Out, newest: Out, plan: Plan) -> Circuit:
    """One clock after a step is taken, `play` may ask for the `newest` samples, around a peak."""
    votes, wait, most, sums = plan.votes, plan.wait, plan.most_samples, range_of(step.activity)
    pause, highest = max(0, plan.length - wait - 1), sums.hi
    best, before, trough = signal(sums), signal(sums), signal(sums, init=highest)
    due, barred, seen = signal(Range(0, wait)), signal(Range(0, plan.length)), signal(Range(0, most))

    @always_seq(clk.posedge, reset=rst)
    def decide() -> None:
        play.next = False
        if step.taken:
            value, so_far = int(step.activity), min(seen + step.samples, most)
            stands_out = value > best and value > before and value > trough + (trough >> 2)
            leads = step.full and stands_out and step.rising >= votes and barred == 0
            ends = (due == 1 and not leads) or (step.last and (leads or due != 0))
            play.next = ends
            newest.next = so_far
            before.next = value
            seen.next = 0 if step.last else so_far
            barred.next = 0 if step.last else pause if ends else max(0, barred - 1)
            due.next = 0 if ends else wait if leads else max(0, due - 1)
            if ends or step.last:
                best.next = 0
                trough.next = highest
            elif leads:
                best.next = value
            elif step.full and value < trough:
                trough.next = value

    return decide


@block
def _bounded_runs(clk: Clock, rst: Reset, step: Step, play: Out, newest: Out, plan: Plan) -> Circuit:
    """One clock after a step is taken, `play` may ask for the `newest` samples: a run of active steps."""
    votes, most, least = plan.votes, plan.most_samples, plan.shortest * plan.step
    of_change, size, before = plan.method == "variation", signal(Range(0, most)), signal()

    @always_seq(clk.posedge, reset=rst)
    def decide() -> None:
        play.next = False
        if step.taken:
            active = step.rising >= votes
            over = step.falling >= votes if of_change else not active
            before.next = active and not step.last
            if size != 0 or (active and not before):
                grown = min(size + step.samples, most)
                ends = grown == most or (over and grown >= least) or step.last
                play.next = ends
                newest.next = grown
                size.next = 0 if ends else grown

    return decide


@block
def segmenter(clk: Clock, rst: Reset, inp: Stream, out: Stream, plan: Plan) -> Circuit:
    """A segment follows the step that ends it, a sample in each clock. A step costs four clocks a channel.

    The ring has room for one step more than a segment, so that the input goes on while one is played.
    """
    step, play, newest = Step(plan), signal(), signal(Range(0, plan.most_samples))
    depth = plan.most_samples + plan.step + 1
    lanes = [(given, Ram(plan.samples, depth), played) for given, played in zip(inp.x, out.x, strict=True)]
    write, read = signals(Range.below(depth), 2)
    left, fetch = signal(range_of(newest)), signal()

    @always_comb
    def flow() -> None:
        step.taken.next = step.valid and left == 0
        fetch.next = left != 0 and (out.ready or not out.valid)

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if inp.valid and inp.ready:
            write.next = write + 1 if write < depth - 1 else 0
        if out.ready:
            out.valid.next = False
        if play:
            left.next = newest
            read.next = write - newest if write >= newest else write + depth - newest
        elif fetch:
            left.next = left - 1
            read.next = read + 1 if read < depth - 1 else 0
            out.valid.next = True
            out.last.next = left == 1

    @always(clk.posedge)
    def move() -> None:
        for given, ram, played in lanes:
            if inp.valid and inp.ready:
                ram[write].next = given
            if fetch:
                played.next = ram[read]

    rule = _around_peaks if plan.finds_peaks else _bounded_runs
    return (
        channel_votes(clk, rst, inp, step, plan),
        rule(clk, rst, step, play, newest, plan),
        flow,
        count,
        move,
    )

"""From samples to what the channels say of each step."""

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.words import range_of
from hls.blocks.dsp.segments.plan import SCALED, Plan
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Out, Outputs, Reset
from hls.lang.signals import Ram, signal, signals
from hls.lang.stream import Stream

IDLE, FETCH, MULTIPLY, COMPARE, COUNT = range(5)


class Step:
    """The votes on one step. They stand while `valid`, and the input waits, until they are `taken`."""

    def __init__(self, plan: Plan) -> None:
        self.valid, self.taken, self.last = signals(bool, 3)
        self.samples = signal(Range(0, plan.step))
        self.full = signal()  # a whole window of its recording lies before it
        self.rising, self.falling = signals(Range(0, plan.channels), 2)  # the votes
        self.activity = signal(SCALED.sum_of(plan.channels * plan.window))  # of all channels in the window


@block
def _step_peaks(clk: Clock, rst: Reset, inp: Stream, peaks: Outputs, whole: Out, step: Step) -> Circuit:
    """One clock after a step's last sample it is `whole`, and `peaks` has its largest magnitudes."""
    size = range_of(step.samples).hi

    @always_seq(clk.posedge, reset=rst)
    def count() -> None:
        if step.taken:
            whole.next = False
            step.samples.next = 0
        elif inp.valid and not whole:
            whole.next = inp.last or step.samples == size - 1
            step.samples.next = step.samples + 1
            step.last.next = inp.last

    @always(clk.posedge)
    def follow() -> None:
        if inp.valid and not whole:
            for i in range(len(peaks)):
                if step.samples == 0 or abs(inp.x[i]) > peaks[i]:
                    peaks[i].next = abs(inp.x[i])

    return count, follow


@block
def channel_votes(clk: Clock, rst: Reset, inp: Stream, step: Step, plan: Plan) -> Circuit:
    """Offers `step` four clocks a channel after its last sample. One multiplier scales all the peaks."""
    channels, window, hold, shift = plan.channels, plan.window, plan.hold, plan.samples.bits
    gains, thresholds, of_change, top = plan.gains, plan.thresholds, plan.method == "variation", SCALED.hi
    sizes, depth = Range(0, plan.samples.magnitude), channels * window
    peaks, whole = signals(sizes, channels), signal()
    phase, channel = signal(Range(IDLE, COUNT)), signal(Range.below(channels))
    peak, gain = signal(sizes), signal(Range(0, max(1, *gains)))
    product = signal(Range(0, sizes.hi * max(1, *gains)))
    history, place, age = Ram(SCALED, depth), signal(Range.below(depth)), signal(Range(0, window))
    stored, threshold, change = signal(SCALED), signal(SCALED), signal(SCALED - SCALED)
    rises, falls = Ram(Range(0, hold), channels), Ram(Range(0, hold), channels)  # how long a vote has left
    rise, fall = signals(Range(0, hold), 2)

    @always_comb
    def decode() -> None:
        inp.ready.next = not whole
        step.full.next = age == window

    @always_seq(clk.posedge, reset=rst)
    def sequence() -> None:
        if step.taken:
            step.valid.next = False
            step.rising.next = 0
            step.falling.next = 0
            age.next = 0 if step.last else min(age + 1, window)
            if step.last:
                step.activity.next = 0
        elif phase == COUNT:
            step.rising.next = step.rising + (rise != 0)
            step.falling.next = step.falling + (fall != 0)
            step.activity.next = step.activity + change
            place.next = place + 1 if place < depth - 1 else 0
            channel.next = channel + 1 if channel < channels - 1 else 0
            phase.next = FETCH if channel < channels - 1 else IDLE
            step.valid.next = channel == channels - 1
        elif phase != IDLE or (whole and not step.valid):
            phase.next = phase + 1

    @always(clk.posedge)
    def judge() -> None:
        if phase == FETCH:
            peak.next = peaks[channel]
            gain.next = gains[channel]
            threshold.next = thresholds[channel]
            stored.next = history[place]
            rise.next = rises[channel]
            fall.next = falls[channel]
        elif phase == MULTIPLY:
            product.next = peak * gain
        elif phase == COMPARE:
            scaled = min(int(product >> shift), top)
            difference = scaled - (int(stored) if step.full else 0)
            value = (difference if step.full else 0) if of_change else scaled
            history[place].next = scaled
            change.next = difference
            rise.next = hold if value > threshold else 0 if age == 0 else max(0, rise - 1)
            fall.next = hold if -value > threshold else 0 if age == 0 else max(0, fall - 1)
        elif phase == COUNT:
            rises[channel].next = rise
            falls[channel].next = fall

    return _step_peaks(clk, rst, inp, peaks, whole, step), decode, sequence, judge

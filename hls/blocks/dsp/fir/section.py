"""One multiplier for each lane, with its share of the taps and its own copy of the delay lines.

A section works one clock behind the one before it, and adds its products to that one's sums. So the
pre-adder, the multiplier and the adder of each lane have the shape of a DSP block.
"""

from myhdl import always, block

from hls.blocks.common.delay import delay, shift_register
from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import lane_at, range_of, word_of
from hls.blocks.dsp.fir.layout import Layout
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Inputs, Outputs
from hls.lang.signals import Ram, signal, signals

SECTION_LATENCY = 6  # address, read, mask, fold, multiply, add


class Cursor:
    """Which multiplication is due. `seen` counts the samples of this recording, up to the taps."""

    def __init__(self, layout: Layout) -> None:
        self.valid = signal()
        self.group = signal(Range.below(layout.groups))
        self.step = signal(Range.below(layout.steps))
        self.newest = signal(Range.below(layout.ring))
        self.seen = signal(Range(0, len(layout.taps)))


def delay_lines(layout: Layout) -> Ram:
    """One copy of the samples: a ring for each group of channels."""
    return Ram(word_of(layout.sample, layout.lanes), layout.groups * layout.ring)


@block
def _tap_reader(
    clk: Clock, port: WritePort, cursor: Cursor, busy: Inputs, samples: Outputs, ages: range, layout: Layout
) -> Circuit:
    """Reads the samples of age `ages[step]` in three clocks. Those not in the recording or `ages` are 0."""
    lines = delay_lines(layout)
    address, word = signal(Range.below(lines.depth)), signal(lines.values)
    wanted, exists = signal(), signal()
    ring, width, signed, lanes = layout.ring, layout.sample.bits, layout.sample.signed, layout.lanes
    first, stride, count = ages.start, ages.step, len(ages)

    @always(clk.posedge)
    def read() -> None:
        if cursor.valid:
            age = first + stride * cursor.step
            address.next = cursor.group * ring + (cursor.newest - age) % ring
            wanted.next = cursor.step < count and age < cursor.seen
        if busy[0]:
            word.next = lines[address]
            exists.next = wanted
        if busy[1]:
            for i in range(lanes):
                samples[i].next = lane_at(word, i * width, width, signed) if exists else 0

    return ram_writer(clk, port, lines), read


@block
def section(
    clk: Clock, port: WritePort, cursor: Cursor, before: Inputs, sums: Outputs, number: int, layout: Layout
) -> Circuit:
    """`sums` follow the cursor by SECTION_LATENCY clocks. The first section has no sums `before`."""
    lanes, mirror, count = layout.lanes, layout.taps.mirror, len(layout.taps)
    weights = layout.weights(number)
    sample = layout.sample.full
    pair = {1: sample + sample, -1: sample - sample, 0: sample}[mirror]
    near, far, pairs = signals(sample, lanes), signals(sample, lanes), signals(pair, lanes)
    step, weight = signal(range_of(cursor.step)), signal(Range(min(weights), max(weights)))
    products = signals(pair * range_of(weight), lanes)
    busy = signals(bool, SECTION_LATENCY - 1)

    @always(clk.posedge)
    def multiply() -> None:
        if busy[2]:
            weight.next = weights[step]
            for i in range(lanes):
                pairs[i].next = near[i] - far[i] if mirror < 0 else near[i] + far[i] if mirror else near[i]
        if busy[3]:
            for i in range(lanes):
                products[i].next = pairs[i] * weight
        if busy[4]:
            for i in range(lanes):
                sums[i].next = before[i] + products[i] if number else products[i]

    start, end = number * layout.steps, (number + 1) * layout.steps
    readers = [_tap_reader(clk, port, cursor, busy, near, range(start, min(end, count)), layout)]
    if mirror:  # the middle one of an odd number of taps has no partner
        ages = range(count - 1 - start, count - 1 - min(end, count // 2), -1)
        readers.append(_tap_reader(clk, port, cursor, busy, far, ages, layout))
    return readers, delay(clk, cursor.step, step, 3), shift_register(clk, cursor.valid, busy[::-1]), multiply

"""One stage of a single-path delay-feedback FFT.

The first `span` values of a block are stored. Each of the next `span` meets its partner: the sum goes
on, and the difference is stored. The differences then follow unasked, while the next block may come in,
so that the last frame needs no other to push it out.
"""

from dataclasses import dataclass
from typing import Any

from myhdl import always, always_comb, always_seq, block

from hls.blocks.common.delay import delay, shift_register
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fft.plan import FftStage
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset
from hls.lang.signals import Ram, signal, signals


@dataclass
class Path:
    """`coming` is set one clock before the values, which gives a RAM the time to fetch their partners."""

    coming: Out
    re: list[Out]
    im: list[Out]  # constant zeros while the values are real


def clocks_in(stage: FftStage) -> int:
    """The factors of the last two stages are 1 and -j, and take no multiplier."""
    return min(stage.span, 3)


class _Control:
    """What all the butterflies of a stage do in a clock. Their RAMs are read one clock ahead."""

    def __init__(self, span: int) -> None:
        self.fetching, self.storing, self.pairing, self.draining = signals(bool, 4)
        self.fetch_at, self.store_at, self.twiddle = signals(Range.below(max(2, span)), 3)


def _like(values: Inputs, stage: FftStage) -> list[Any]:
    return [0 if isinstance(value, int) else signal(stage.values) for value in values]


def path_after(given: Path, stage: FftStage) -> Path:
    """The signals for what `stage` makes of `given`. Only a rotation makes real values complex."""
    return Path(signal(), _like(given.re, stage), _like(given.re if stage.span > 1 else given.im, stage))


@block
def butterflies(clk: Clock, rst: Reset, advance: In, given: Path, result: Path, stage: FftStage) -> Circuit:
    """A sum follows its second value by `clocks_in(stage)` clocks. Nothing moves without `advance`."""
    sums = Path(signal(), _like(given.re, stage), _like(given.im, stage)) if stage.span > 1 else result
    control = _Control(stage.span)
    parts = [_sequencer(clk, rst, advance, given.coming, sums.coming, control, stage.span)]
    for value, total in zip(given.re + given.im, sums.re + sums.im, strict=True):
        if not isinstance(value, int):
            parts.append(_butterfly(clk, advance, control, value, total, stage))
    if stage.span == 2:
        parts.append(_times_minus_j(clk, rst, advance, control.twiddle, sums, result))
    elif stage.span > 2:
        parts.append(_rotator(clk, rst, advance, control.twiddle, sums, result, stage))
    return parts


@block
def _sequencer(
    clk: Clock, rst: Reset, advance: In, coming: In, sending: Out, control: _Control, span: int
) -> Circuit:
    """`sending` is high one clock before a sum or a difference leaves the butterflies."""
    count, flushing, flushed = signal(Range.below(2 * span)), signal(), signal(Range.below(max(2, span)))

    @always_comb
    def fetch() -> None:
        control.fetching.next = flushing or (coming and count >= span)
        control.fetch_at.next = flushed if flushing else count % span
        sending.next = control.pairing or control.draining

    @always_seq(clk.posedge, reset=rst)
    def step() -> None:
        if advance:
            control.storing.next = coming
            control.pairing.next = coming and count >= span
            control.draining.next = flushing
            control.store_at.next = count % span
            control.twiddle.next = flushed
            if flushing:
                flushed.next = (flushed + 1) % span
                flushing.next = flushed != span - 1
            if coming:
                count.next = (count + 1) % (2 * span)
                if count == 2 * span - 1:
                    flushing.next = True

    return fetch, step


def _scaled(total: int, halves: bool) -> int:
    return (total + (total >> 1 & 1)) >> 1 if halves else total


@block
def _butterfly(
    clk: Clock, advance: In, control: _Control, value: In, result: Out, stage: FftStage
) -> Circuit:
    """The real or the imaginary part of one channel, with a latency of one clock."""
    halves, has_ram = stage.halves, stage.span > 1
    ram, older = Ram(stage.values, max(2, stage.span)), signal(stage.values)

    @always(clk.posedge)
    def pair() -> None:
        if advance:
            if has_ram and control.fetching:
                older.next = ram[control.fetch_at]
            if control.storing:
                kept = _scaled(older - value, halves) if control.pairing else int(value)
                if has_ram:
                    ram[control.store_at].next = kept
                else:
                    older.next = kept
            if control.pairing:
                result.next = _scaled(older + value, halves)
            elif control.draining:
                result.next = older

    return pair


@block
def _times_minus_j(clk: Clock, rst: Reset, advance: In, twiddle: In, sums: Path, rotated: Path) -> Circuit:
    """The twiddle factors 1 and -j, with a latency of one clock."""
    odd, lanes = signal(), list(zip(sums.re, sums.im, rotated.re, rotated.im, strict=True))

    @always(clk.posedge)
    def swap() -> None:
        if advance:
            odd.next = twiddle != 0
            if rotated.coming:
                for re, im, new_re, new_im in lanes:
                    new_re.next = im if odd else re
                    new_im.next = -re if odd else im

    return swap, delay(clk, sums.coming, rotated.coming, 1, advance, rst)


@block
def _rotator(
    clk: Clock, rst: Reset, advance: In, twiddle: In, sums: Path, rotated: Path, stage: FftStage
) -> Circuit:
    """Multiplies by the twiddle factors, with a latency of two clocks."""
    fraction, half = stage.fraction, 1 << stage.fraction - 1
    factor = Range(-(1 << fraction), 1 << fraction)
    cosines, sines = (Ram(factor, stage.span, part.tolist()) for part in stage.twiddles())
    cos, sin, multiplying = signal(factor), signal(factor), signal()
    most = range_of(sums.re[0]).magnitude << fraction
    lanes = [
        (*values, *signals(Range(-most, most), 4))
        for values in zip(sums.re, sums.im, rotated.re, rotated.im, strict=True)
    ]

    @always(clk.posedge)
    def rotate() -> None:
        if advance:
            if sums.coming:
                cos.next = cosines[twiddle]
                sin.next = sines[twiddle]
            for re, im, new_re, new_im, re_cos, im_sin, re_sin, im_cos in lanes:
                if multiplying:
                    re_cos.next = re * cos
                    im_sin.next = im * sin
                    re_sin.next = re * sin
                    im_cos.next = im * cos
                if rotated.coming:
                    new_re.next = (re_cos - im_sin + half) >> fraction
                    new_im.next = (re_sin + im_cos + half) >> fraction

    return rotate, shift_register(clk, sums.coming, [rotated.coming, multiplying], advance, rst)

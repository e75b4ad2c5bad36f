"""The multiplication by the twiddle factors."""

from myhdl import always, block

from hls.blocks.common.delay import delay, shift_register
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fft.path import Path
from hls.blocks.dsp.fft.plan import FftStage
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Reset
from hls.lang.signals import Ram, signal, signals


@block
def rotation(
    clk: Clock, rst: Reset, advance: In, twiddle: In, sums: Path, rotated: Path, stage: FftStage
) -> Circuit:
    """For a span above 1. `twiddle` comes with `sums.coming`, and the latency is `stage.clocks` - 1."""
    if stage.span == 2:
        return _times_minus_j(clk, rst, advance, twiddle, sums, rotated)
    return _rotator(clk, rst, advance, twiddle, sums, rotated, stage)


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


def _rounded(total: int, fraction: int) -> int:
    """Half up. Adding the half after the shift keeps it out of the wide sum, which then has two terms."""
    return ((total >> fraction - 1) + 1) >> 1


@block
def _rotator(
    clk: Clock, rst: Reset, advance: In, twiddle: In, sums: Path, rotated: Path, stage: FftStage
) -> Circuit:
    """Multiplies by the twiddle factors, with a latency of two clocks."""
    fraction = stage.fraction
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
                    new_re.next = _rounded(re_cos - im_sin, fraction)
                    new_im.next = _rounded(re_sin + im_cos, fraction)

    return rotate, shift_register(clk, sums.coming, [rotated.coming, multiplying], advance, rst)

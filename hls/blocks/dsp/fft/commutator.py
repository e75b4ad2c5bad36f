"""One stage of a multi-path delay-commutator FFT. Two channels share a pipeline of two lanes.

A butterfly takes the partners of the even lane as they meet, and those of the odd lane afterwards. So it
never idles, where delay feedback has two that idle half the time. Sums leave in the even lane, and
differences in the odd one. After the last stage a beat has two bins: first of one channel, then of the other.
"""

from myhdl import always, block

from hls.blocks.common.delay import delay_together
from hls.blocks.common.words import range_of
from hls.blocks.dsp.fft.butterflies import Control, difference_of, sequencer, sum_of
from hls.blocks.dsp.fft.path import Path, results_of
from hls.blocks.dsp.fft.plan import FftStage
from hls.blocks.dsp.fft.rotation import rotation
from hls.lang.ports import Circuit, Clock, In, Inputs, Outputs, Reset
from hls.lang.signals import Ram, signal, signals


def path_after(given: Path, stage: FftStage) -> Path:
    """The signals for what `stage` makes of `given`. Only a rotation makes real values complex."""
    re, im = signals(stage.values, len(given.re)), results_of(given.im, stage)
    im[::2] = results_of(given.im[1::2], stage)
    if stage.span > 1:
        im[1::2] = signals(stage.values, len(re) // 2)
    return Path(signal(), re, im)


@block
def butterflies(clk: Clock, rst: Reset, advance: In, given: Path, result: Path, stage: FftStage) -> Circuit:
    """A sum follows its second value by `stage.clocks` clocks. Nothing moves without `advance`."""
    sums = Path(signal(), results_of(result.re, stage), results_of(result.im, stage))
    sums.im[1::2] = results_of(given.im[1::2], stage)
    if stage.span == 1:
        sums = result
    control, values, totals = Control(stage.span, apart=True), given.re + given.im, sums.re + sums.im
    parts = [sequencer(clk, rst, advance, given.coming, sums.coming, control, stage.span)]
    for lane in range(0, len(values), 2):
        if not isinstance(totals[lane], int):
            both = slice(lane, lane + 2)
            parts.append(_butterfly(clk, advance, control, values[both], totals[both], stage))
    if stage.span > 1:
        differences, rotated = (Path(path.coming, path.re[1::2], path.im[1::2]) for path in (sums, result))
        parts.append(rotation(clk, rst, advance, control.twiddle, differences, rotated, stage))
        wires = zip(totals[::2], (result.re + result.im)[::2], strict=True)
        waiting = [(total, late) for total, late in wires if not isinstance(total, int)]
        parts.append(delay_together(clk, waiting, stage.clocks - 1, advance))
    return parts


@block
def _butterfly(
    clk: Clock, advance: In, control: Control, values: Inputs, results: Outputs, stage: FftStage
) -> Circuit:
    """The real or the imaginary parts of two lanes, with a latency of one clock.

    Once an even value has met its partner, the older odd one takes its place.
    """
    (even, odd), (total, difference) = values, results
    halves, has_ram = stage.halves, stage.span > 1
    held = range_of(even if isinstance(odd, int) else odd)
    olders, odds = Ram(held, max(2, stage.span)), Ram(held, max(2, stage.span))
    older, last_odd = signals(held, 2)

    @always(clk.posedge)
    def pair() -> None:
        if advance:
            if has_ram and control.fetching:
                older.next = olders[control.fetch_at]
                last_odd.next = odds[control.fetch_at]
            if control.storing:
                kept = int(last_odd) if control.pairing else int(even)
                if has_ram:
                    olders[control.store_at].next = kept
                    odds[control.store_at].next = odd
                else:
                    older.next = kept
                    last_odd.next = odd
            if control.pairing or control.draining:
                newer = int(even) if control.pairing else int(last_odd)
                total.next = sum_of(int(older), newer, halves)
                difference.next = difference_of(int(older), newer, halves)

    return pair

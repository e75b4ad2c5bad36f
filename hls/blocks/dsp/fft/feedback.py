"""One stage of a single-path delay-feedback FFT. Each channel has a lane, and a pipeline of its own.

The sum of two partners goes on at once, and their difference takes the older one's place in the RAM.
"""

from myhdl import always, block

from hls.blocks.dsp.fft.butterflies import Control, difference_of, sequencer, sum_of
from hls.blocks.dsp.fft.path import Path, results_of
from hls.blocks.dsp.fft.plan import FftStage
from hls.blocks.dsp.fft.rotation import rotation
from hls.lang.ports import Circuit, Clock, In, Out, Reset
from hls.lang.signals import Ram, signal


def path_after(given: Path, stage: FftStage) -> Path:
    """The signals for what `stage` makes of `given`. Only a rotation makes real values complex."""
    return Path(
        signal(), results_of(given.re, stage), results_of(given.re if stage.span > 1 else given.im, stage)
    )


@block
def butterflies(clk: Clock, rst: Reset, advance: In, given: Path, result: Path, stage: FftStage) -> Circuit:
    """A sum follows its second value by `stage.clocks` clocks. Nothing moves without `advance`."""
    sums = (
        Path(signal(), results_of(given.re, stage), results_of(given.im, stage)) if stage.span > 1 else result
    )
    control = Control(stage.span, apart=False)
    parts = [sequencer(clk, rst, advance, given.coming, sums.coming, control, stage.span)]
    for value, total in zip(given.re + given.im, sums.re + sums.im, strict=True):
        if not isinstance(value, int):
            parts.append(_butterfly(clk, advance, control, value, total, stage))
    if stage.span > 1:
        parts.append(rotation(clk, rst, advance, control.twiddle, sums, result, stage))
    return parts


@block
def _butterfly(clk: Clock, advance: In, control: Control, value: In, result: Out, stage: FftStage) -> Circuit:
    """The real or the imaginary part of one channel, with a latency of one clock."""
    halves, has_ram = stage.halves, stage.span > 1
    ram, older = Ram(stage.values, max(2, stage.span)), signal(stage.values)

    @always(clk.posedge)
    def pair() -> None:
        if advance:
            if has_ram and control.fetching:
                older.next = ram[control.fetch_at]
            if control.storing:
                kept = difference_of(int(older), int(value), halves) if control.pairing else int(value)
                if has_ram:
                    ram[control.store_at].next = kept
                else:
                    older.next = kept
            if control.pairing:
                result.next = sum_of(int(older), int(value), halves)
            elif control.draining:
                result.next = older

    return pair

"""What runs from one stage of the FFT to the next."""

from dataclasses import dataclass
from typing import Any

from hls.blocks.dsp.fft.plan import FftStage
from hls.lang.ports import Inputs, Out
from hls.lang.signals import signal


@dataclass
class Path:
    """`coming` is set one clock before the values, which gives a RAM the time to fetch their partners."""

    coming: Out
    re: list[Out]
    im: list[Out]  # constant zeros while the values are real


def results_of(values: Inputs, stage: FftStage) -> list[Any]:
    """A signal for what `stage` makes of each value. Constant zeros stay so."""
    return [0 if isinstance(value, int) else signal(stage.values) for value in values]

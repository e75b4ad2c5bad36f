"""The spectral classifier's accuracy on recordings, and the FFT's error."""

from collections.abc import Iterator

import numpy as np

from benchmarks.tables import Recordings, Row, checked, percent
from hls import Array, Beats, Int, Payload
from hls.blocks.dsp.fft.stage import Fft
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.sim.run import simulate

FFTS = ((256, 1), (256, 4), (4096, 6))  # size and growth
PUBLISHED_ACCURACY = 87
VARIANTS = {
    "As bundled": [],
    "`controller.hold=0 s`": ["controller.hold=0 s"],
    "`bands.tolerance=1`, the published rule": ["bands.tolerance=1"],
}


def signal_to_error(size: int, growth: int, engine: str) -> float:
    """In dB, for the worst of eight full-scale tones, on bins and between them."""
    cycles = np.array([1, 5, 17.3, 31.5, 64, 77.77, 100.1, 127]) * size / 256
    tones = np.rint(32767 * np.cos(2 * np.pi * np.outer(cycles, np.arange(size)) / size + 0.3)).astype(int)
    stage = Fft(size=size, growth=growth)
    stage.attach(Payload({"x": Array[Int[16], 1]}))
    design = StreamDesign(
        name="fft", clock_hz=50e6, stages=[stage], stimulus=Beats.of({"x": tones.reshape(-1, 1)})
    )
    result = checked(simulate(design, engine))
    exact = np.fft.fft(tones) * stage.plan.gain
    error = (result.output["re"] + 1j * result.output["im"]).reshape(exact.shape) - exact
    return float(-20 * np.log10((np.linalg.norm(error, axis=1) / np.linalg.norm(exact, axis=1)).max()))


def fft_error(engine: str = "verilator") -> Iterator[Row]:
    yield "`size`", "`growth`", "Signal to error, dB"
    for size, growth in FFTS:
        yield f"{size:,}", growth, f"{signal_to_error(size, growth, engine):.1f}"


def accuracy(recordings: Recordings, engine: str = "verilator") -> Iterator[Row]:
    yield "`emg_spectral`", *recordings, "Mean"
    for variant, settings in VARIANTS.items():
        designs = (load_design("emg_spectral", settings, data) for data in recordings.values())
        runs = (checked(simulate(design, "model" if settings else engine)) for design in designs)
        shares = [run.metrics["accuracy"] for run in runs]
        yield variant, *map(percent, [*shares, np.mean(shares)])
    yield "Published, on other recordings", *[""] * len(recordings), PUBLISHED_ACCURACY

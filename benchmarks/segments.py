"""The four methods of segmentation, offline and causal, in the design `emg_segments`."""

from collections.abc import Iterator
from typing import get_args

from benchmarks.tables import Recordings, Row
from hls.blocks.dsp.segments.plan import Method
from hls.design.load import load_design
from hls.sim.run import simulate
from hls.support.errors import HlsError

FORMS = {
    "Offline, `prune: false`": ["segments.offline=true", "segments.prune=false"],
    "Offline": ["segments.offline=true"],
    "Causal": [],
}


def measure(recording: str, settings: list[str]) -> str:
    try:
        metrics = simulate(load_design("emg_segments", settings, recording), "model").metrics
    except HlsError as error:  # a method may find no segment at all
        return error.message
    return f"{metrics['found']} / {metrics['missed']} / {metrics['invented']}, {metrics['f_score']:.2f}"


def methods(recordings: Recordings) -> Iterator[Row]:
    yield "Recording", "Method", *FORMS
    for title, recording in recordings.items():
        for method in get_args(Method):
            cells = (measure(recording, [f"segments.method={method}", *form]) for form in FORMS.values())
            yield title, f"`{method}`", *cells

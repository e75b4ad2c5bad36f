"""Writes the model files that a design's stages are asked for, always from the whole of its data."""

from hls.design.circuit import blamed_on_user
from hls.design.design import Design, StreamDesign
from hls.design.reference import run_models
from hls.lang.beats import Beats


def wants_saving(design: Design) -> bool:
    return isinstance(design, StreamDesign) and any(stage.wants_saving() for stage in design.stages)


def save_trained(design: Design, links: list[Beats] | None = None) -> None:
    """A caller that has run the models on the design's whole stimulus gives their `links`."""
    if not isinstance(design, StreamDesign) or not wants_saving(design):
        return
    for stage, given in zip(design.stages, links or run_models(design, design.stimulus), strict=False):
        if stage.wants_saving():
            with blamed_on_user(f"save_trained() of stage '{stage.name}'"):
                stage.save_trained(given)

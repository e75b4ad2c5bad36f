"""The schedules of a design's kernels, as a page of their own or as a part of another."""

from pathlib import Path
from typing import Any

import jinja2

from hls.compiler.kernel_chart import charts_of
from hls.compiler.kernel_stage import KernelStage, UserKernel
from hls.design.design import Design, StreamDesign
from hls.lang.units import show_hertz


def render(template: str, **values: Any) -> str:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return environment.get_template(template).render(values)


def schedules_of(design: Design, kind: type[KernelStage] = UserKernel) -> dict[str, dict[str, Any]]:
    stages = design.stages if isinstance(design, StreamDesign) else []
    return {s.name: s.facts() | {"charts": charts_of(s.compiled)} for s in stages if isinstance(s, kind)}


def schedule_page(design: Design) -> str:
    kernels = schedules_of(design, KernelStage)
    return render("check.html.j2", design=design, clock=show_hertz(design.clock_hz), kernels=kernels)

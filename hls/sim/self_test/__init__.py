"""The compiler tests its own work: each kernel's circuit runs against its Python before it is written."""

from hls.backend import project
from hls.compiler.kernel_stage import KernelStage
from hls.design.design import Design, StreamDesign
from hls.design.saving import save_trained
from hls.sim.observe import observe
from hls.sim.rates import converter_of, measure_rates
from hls.sim.self_test.kernel import KernelTest, Tested, can_simulate
from hls.support.progress import progress


def self_test(design: Design, language: str | None = None) -> dict[str, Tested]:
    """What was tried, by stage. Raises RunFailed on a difference. By default, any HDL that can run."""
    if not isinstance(design, StreamDesign):
        return {}
    tested, language = {}, language or next(filter(can_simulate, ("verilog", "vhdl")), "verilog")
    with progress("Testing the kernels' circuits") as show:
        for stage in design.stages:
            if isinstance(stage, KernelStage):
                show(stage.name)
                tested[stage.name] = KernelTest(stage, design.clock_hz, language).run()
    return tested


def notes_on(tested: dict[str, Tested]) -> list[str]:
    return [f"{name}: {each.shortfall}" for name, each in tested.items() if each.shortfall]


def tested_project(design: Design, target: str) -> project.Project:
    notes = notes_on(self_test(design, target))
    made = project.make_project(design, target, observe)
    if converter_of(design) and made.builds and design.boards and (rates := measure_rates(design, made.hdl)):
        rates.require_converter_served()
        notes += rates.notes()
    made.hdl.notes.extend(notes)
    save_trained(design)
    return made

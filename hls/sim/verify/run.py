"""Python against Verilog against VHDL."""

import copy
import dataclasses
import functools
from collections.abc import Callable, Sequence

from hls.backend.rtl.hdl import Hdl, convert_design
from hls.design.design import BlockDesign, Design, StreamDesign
from hls.sim.engines import hdl_simulators
from hls.sim.verify.bench import verify_record
from hls.sim.verify.block import verify_block
from hls.sim.verify.stream import verify_stream
from hls.sim.verify.verdict import DEFAULT_COUNT, Request, Verdict, summed
from hls.support.errors import HlsError
from hls.support.progress import progress


def verify(
    design: Design, count: int = DEFAULT_COUNT, seed: int = 1, versions: list[Hdl] | None = None
) -> Verdict:
    """`versions` is the HDL to hold to the Python. By default it is converted now, to both languages."""
    return _verify(design, Request(count, seed), versions)


def verify_configurations(
    loaders: Sequence[Callable[[], Design]], request: Request, changed: bool
) -> Verdict:
    """Stops at the first that fails. In a design that the user `changed`, only the first must still load."""
    parts: list[Verdict] = []
    left_out = []
    for number, load in enumerate(loaders, 1):
        try:
            parts.append(_verify(load(), request))
        except HlsError as error:
            if not (changed and parts) or error.status != HlsError.status:
                raise
            left_out.append(f"configuration {number} does not suit these settings or data: {error.message}")
        if parts[-1].mismatches:
            break
    found = summed(parts)
    return dataclasses.replace(found, notes=found.notes + left_out, complete=found.complete and not left_out)


def verify_instances(designs: Sequence[Design], request: Request) -> Verdict:
    """Those that one bench has made. Stops at the first that fails."""
    return verify_configurations([functools.partial(copy.copy, each) for each in designs], request, False)


def _verify(design: Design, request: Request, versions: list[Hdl] | None = None) -> Verdict:
    languages = [hdl.language for hdl in versions] if versions else list(hdl_simulators.SIMULATORS)
    for language in languages:
        hdl_simulators.require(language)
    given = {hdl.language: hdl for hdl in versions or ()}

    def hdl_in(language: str) -> Hdl:
        return given.get(language) or convert_design(design, language)

    with progress(f"Verifying {design.name}"):
        if isinstance(design, BlockDesign) and design.record:
            found = verify_record(design.name, design.record, [*map(hdl_in, languages)], request)
        elif isinstance(design, BlockDesign):
            found = verify_block(design, [hdl_in(language) for language in languages], request)
        else:
            assert isinstance(design, StreamDesign)
            found = verify_stream(design, languages, hdl_in, request)
    # The netlist runs ahead of the HDL that is written from it. It counts as a side only if it alone differs.
    if (failure := found.failures.pop("netlist", None)) and not found.mismatches:
        found.failures["netlist"] = failure
    return dataclasses.replace(found, design=design.name, overrides=design.overrides)

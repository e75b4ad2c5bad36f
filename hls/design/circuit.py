"""A stage as a MyHDL block with AXI4-Stream ports: what is simulated is also what is converted."""

import os
import sysconfig
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from myhdl import ResetSignal, block

from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.myhdl.module import write_myhdl
from hls.compiler.kernel_stage import KernelStage
from hls.design.link import Link, pack, unpack
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.signals import signal
from hls.lang.stage import Stage
from hls.myhdl_compat.elaboration import load_source
from hls.support.bundled import PACKAGE
from hls.support.errors import HlsError, Location


def reset_signal() -> Any:
    """Synchronous, and active when high."""
    return ResetSignal(0, active=1, isasync=False)


def pin_signals(stage: Stage) -> dict[str, Out]:
    """A signal for each pin of the stage, at its idle value."""
    return {name: signal(pin.values, pin.idle) for name, pin in stage.pins().items()}


@block
def stage_circuit(
    stage: Stage, clk: Clock, rst: Reset, s_axis: Link, m_axis: Link, pins: dict[str, Out]
) -> Circuit:
    """The stage between two links. Packing its fields adds no latency."""
    if isinstance(stage, KernelStage):  # its MyHDL is written by the compiler, with these ports
        source = ModuleSource(stage.module(stage.name))
        written = load_source(write_myhdl(source), source.name)[source.name]
        return written(clk, rst, *vars(s_axis).values(), *vars(m_axis).values())
    inp, out = s_axis.stream(stage.source), m_axis.stream(stage.output)
    circuit = stage.hardware(clk, rst, inp, out, **pins)
    if not hasattr(circuit, "subs"):
        raise HlsError(
            f"the hardware of stage '{stage.name}' is not a MyHDL block", hint="Decorate it with @block."
        )
    circuit.modctxt = True  # MyHDL objects to a block that a plain method hands on
    return unpack(s_axis.tdata, inp), circuit, pack(out, m_axis.tdata)


def user_location(error: BaseException) -> Location | None:
    """The deepest line of the traceback that is a design's own code, not a library's."""
    libraries = tuple(sysconfig.get_path(kind) + os.sep for kind in ("stdlib", "purelib", "platlib"))
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        ours = frame.filename.startswith(str(PACKAGE) + os.sep)
        in_block = frame.filename.startswith(str(PACKAGE / "blocks"))
        if in_block or not (ours or frame.filename.startswith((*libraries, "<"))):
            end = frame.end_colno if frame.end_lineno == frame.lineno and frame.end_colno else 1000
            return Location(frame.filename, frame.lineno, (frame.colno or 0, end))
    return None


@contextmanager
def blamed_on_user(what: str) -> Iterator[None]:
    """Turns an exception in a design's code into a message that points at the line."""
    try:
        yield
    except HlsError as error:
        error.location = error.location or user_location(error)
        raise
    except SyntaxError as error:
        start = (error.offset or 1) - 1
        location = Location(
            error.filename or what, error.lineno, (start, max(start + 1, (error.end_offset or 0) - 1))
        )
        raise HlsError(f"{what}: {error.msg}", location) from error
    except (Exception, SystemExit) as error:
        if isinstance(error, OSError) and user_location(error) is None:
            raise
        raise HlsError(f"{what}: {type(error).__name__}: {error}", user_location(error)) from error

"""`hlsflow sim`."""

import itertools
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

import click

from hls.cli import options
from hls.sim import ENGINE_NAMES
from hls.support.errors import HlsError, RunFailed
from hls.support.files import drafted

if TYPE_CHECKING:
    from hls.design.design import StreamDesign
    from hls.sim.run import Result


@click.command()
@options.design_argument
@click.option(
    "--engine",
    type=click.Choice(list(dict.fromkeys(["auto", *ENGINE_NAMES]))),
    default="auto",
    help="auto, the default, takes netlist for a short run and verilator for a long one.",
)
@options.data_option
@options.set_option
@click.option("--stalls", is_flag=True, help="Pause the input and hold up the output, in several ways.")
@click.option("--output", type=Path, metavar="F.csv", help="Write the design's outputs.")
@click.option("--vcd", type=Path, metavar="F.vcd", help="Write waves.")
@click.option(
    "--report", type=Path, metavar="F.html", help="Write one page with plots, metrics and resources."
)
@options.json_option
def sim(
    spec: str,
    engine: str,
    data: str | None,
    settings: tuple[str, ...],
    stalls: bool,
    output: Path | None,
    vcd: Path | None,
    report: Path | None,
    as_json: bool,
) -> None:
    """Run DESIGN, and compare every output with the model."""
    from hls.data.readers.beats_csv import write_beats
    from hls.design.design import StreamDesign
    from hls.design.load import load_design
    from hls.design.test_plan.traffic import STALLING, STEADY
    from hls.sim.run import simulate

    if stalls and engine == "model":
        raise HlsError(
            "the model has no clock, so it cannot stall", hint="Use --stalls with a hardware engine."
        )
    wanted = {"--output": output, "--vcd": vcd, "--report": report}
    for (first, one), (second, other) in itertools.combinations(wanted.items(), 2):
        if one and other and one.resolve() == other.resolve():
            raise HlsError(f"{first} and {second} both name '{other}'")
    with options.prints_to_stderr(), ExitStack() as files:
        design = load_design(spec, settings, data)
        if not isinstance(design, StreamDesign):
            hint = f"To compare its Python with its Verilog and VHDL, run: hlsflow verify {spec}"
            raise HlsError(f"'{design.name}' is a bare MyHDL block, with no model to run against", hint=hint)
        table, waves, page = (files.enter_context(drafted(p)) if p else None for p in wanted.values())
        result = simulate(design, engine, waves, STALLING if stalls else STEADY)
        if table:
            write_beats(table, result.output, design.links[-1])
        missed, unchecked = _judge(design, result, stalls)
        notes = [*design.notes, *_lost_constants(design), *unchecked, *_faults(design, result)]
        if page:
            from hls.cli.html.page import report_page

            page.write_text(report_page(design, result, _summary(design, result, notes)), encoding="utf-8")

    if as_json:
        keys = ("engine", "cycles", "mismatches", "metrics", "saturations")
        options.print_json({key: getattr(result, key) for key in keys})
        for note in notes:
            click.echo(f"note: {note}", err=True)
    else:
        click.echo(f"{design.name}: {' > '.join(stage.name for stage in design.stages)}")
        options.print_rows(_summary(design, result, notes))
    if result.difference or result.mismatches:
        raise RunFailed(result.difference or f"{result.mismatches} outputs differ from the model")
    if missed:
        raise RunFailed("; ".join(missed))


def _judge(design: "StreamDesign", result: "Result", stalls: bool) -> tuple[list[str], list[str]]:
    """The expectations that were missed, and notes on those that this run cannot settle."""
    from hls.data.metrics import SHARES
    from hls.design.expect import counts_cycles, missed

    if stalls:
        untimed = {key: bound for key, bound in design.expect.items() if not counts_cycles(key)}
        return missed(untimed, result.metrics), [
            "the cycles include the stalls, so no bound on them is checked"
        ]
    if result.cycles is not None:
        return missed(design.expect, {**result.metrics, "cycles": result.cycles}), []
    known = {key: bound for key, bound in design.expect.items() if key in SHARES or key in result.metrics}
    notes = [f"only a hardware run can check the expected {key}" for key in design.expect if key not in known]
    return missed(known, result.metrics), notes


def _lost_constants(design: "StreamDesign") -> list[str]:
    from hls.compiler.kernel_stage import UserKernel

    kernels = (stage for stage in design.stages if isinstance(stage, UserKernel))
    return list(dict.fromkeys(note for stage in kernels for note in stage.lost_constants()))


def _faults(design: "StreamDesign", result: "Result") -> list[str]:
    from hls.design.test_plan.calls import long_kernels
    from hls.lang.units import counted

    count = int(result.output["fault"].sum()) if "fault" in result.output else 0
    note = f"the Python raises on {count:,} inputs, where the circuit gives 0 and sets 'fault'"
    if any(kernel.gives_packets for kernel in long_kernels(design.stages)):
        note = f"the Python raises or a packet ends early, so {counted(count, 'output')} of 0 set 'fault'"
    return [note] * (count > 0)


def _summary(design: "StreamDesign", result: "Result", notes: list[str]) -> list[tuple[str, str]]:
    from hls.data.metrics import SHARES
    from hls.lang.units import counted, show_hertz

    rows = [("data", design.data)]
    if result.cycles is None:
        rows += [("engine", f"{result.engine} (no hardware was simulated)")]
    else:
        duration = f"{1e3 * result.cycles / design.clock_hz:,.3f} ms at {show_hertz(design.clock_hz)}"
        rows += [("engine", result.engine), ("cycles", f"{result.cycles:,} ({duration})")]
        rows += [("mismatches", f"{result.mismatches:,}")]
    rows += [("outputs", f"{len(result.output):,}")]
    for key, value in result.metrics.items():
        rows += [
            (
                key.replace("_", " ").replace("f score", "F-score"),
                f"{value:.1%}" if key in SHARES else f"{round(value, 3):,}",
            )
        ]
    rows += [("saturated", f"{line}: {counted(n, 'value')}") for line, n in result.saturations.items()]
    return [*rows, *(("note", note) for note in notes)]

"""`hlsflow verify`."""

import json
import linecache
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from hls.cli import options
from hls.support.bundled import PACKAGE
from hls.support.errors import Location, RunFailed

if TYPE_CHECKING:
    from hls.sim.verify.verdict import Verdict

SIDES = {"netlist": "the netlist", "myhdl": "MyHDL", "verilog": "Verilog (Icarus)", "vhdl": "VHDL (GHDL)"}
SHOWN_BRANCHES = 20
_OF_EACH = ("checked", "overrides", "cycles", "cycles_outside_reset", "complete", "mismatches")


@click.command()
@options.design_argument
@options.data_option
@options.set_option
@options.bench_option
@click.option("--count", type=click.IntRange(8, 1_000_000), default=400, help="Inputs or cycles to try: 400.")
@click.option("--seed", type=click.IntRange(0), default=1, help="Seed of the random input: 1.")
@click.option(
    "--shrink",
    type=click.IntRange(0, 86_400),
    default=10,
    metavar="SECONDS",
    help="Time to look for a smaller failing input: 10.",
)
@options.json_option
def verify(
    spec: str,
    data: str | None,
    settings: tuple[str, ...],
    bench: str | None,
    count: int,
    seed: int,
    shrink: int,
    as_json: bool,
) -> None:
    """Hold DESIGN's Verilog and VHDL to its Python, on corner and random input or that of your bench."""
    from hls.design.load import configurations, load_design, load_from_bench
    from hls.design.saving import save_trained, wants_saving
    from hls.sim.verify.run import verify_configurations, verify_instances
    from hls.sim.verify.verdict import Request

    def announce(side: str, difference: str) -> None:
        click.echo(f"First difference, in {SIDES[side]}: {difference}", err=True)

    with options.prints_to_stderr():
        request = Request(count, seed, shrink, announce)
        if bench is not None:
            instances = load_from_bench(spec, Path(bench), settings, data, seed, guess_widths=True)
            found = verify_instances(instances, request)
        else:
            load_first, *others = configurations(spec, settings, data)
            first = load_first()
            if wants_saving(first):  # the design's own model, and not that of a small configuration
                save_trained(load_design(spec, settings, data))
            found = verify_configurations([lambda: first, *others], request, bool(settings or data))
    if as_json:
        options.print_json(_as_json(found))
    else:
        parts, part = len(found.configurations), "configuration" if bench is None else "instance"
        click.echo(f"{found.design}: {f'{parts} {part}s' if parts > 1 else found.checked}")
        options.print_rows(_rows(found, part))
    if found.mismatches:
        failed = " and ".join(SIDES[side] for side, failure in found.failures.items() if failure)
        raise RunFailed(f"'{found.design}' fails in {failed}")


def _as_json(found: "Verdict") -> dict[str, Any]:
    result = {
        key: getattr(found, key)
        for key in (*_OF_EACH, "failures", "first_difference", "smallest_input", "notes")
    }
    missed = found.branches_never_taken
    result["branches_never_taken"] = missed and [
        {"file": branch.location.file, "line": branch.location.line, "never": branch.holds}
        for branch in missed
    ]
    result["configurations"] = [
        {key: getattr(each, key) for key in _OF_EACH} for each in found.configurations
    ]
    return result


def _rows(found: "Verdict", part: str) -> Iterator[tuple[str, str]]:
    for number, each in enumerate(found.configurations, 1):
        if len(found.configurations) > 1:
            yield f"{part} {number}", each.checked
        if each.overrides:
            label = "parameters" if part == "instance" else "overrides"
            yield label, ", ".join(f"{key}={_plain(value)}" for key, value in each.overrides.items())
    if found.cycles_outside_reset is not None:
        yield "cycles", f"{found.cycles_outside_reset:,} outside reset, of {found.cycles:,}"
    yield from ((SIDES[side], failure or "agrees") for side, failure in found.failures.items())
    yield from _listed("smallest failing input", found.smallest_input)
    if (missed := found.branches_never_taken) is not None:
        lines = [f"{_short(b.location)}: never {str(b.holds).lower()}: {_source(b.location)}" for b in missed]
        if len(lines) > SHOWN_BRANCHES:
            lines[SHOWN_BRANCHES:] = [f"and {len(lines) - SHOWN_BRANCHES} more, which --json lists"]
        yield from _listed("branches never taken", lines or ["none"])
    yield from (("note", note) for note in found.notes)


def _listed(label: str, lines: list[str]) -> Iterator[tuple[str, str]]:
    return (("" if number else label, line) for number, line in enumerate(lines))


def _plain(value: Any) -> str:
    """As `--set` takes it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {_plain(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_plain, value)) + "]"
    return value if isinstance(value, str) else json.dumps(value)


def _short(location: Location) -> str:
    path = Path(location.file)
    return (
        f"{path.relative_to(PACKAGE.parent)}:{location.line}"
        if path.is_relative_to(PACKAGE)
        else str(location)
    )


def _source(location: Location) -> str:
    return linecache.getline(location.file, location.line or 0).strip()

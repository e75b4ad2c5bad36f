"""`hlsflow report`."""

import dataclasses
from pathlib import Path

import click

from hls.backend.vendor.reports import Report, read_reports
from hls.cli import options

LABELS = {
    "lut": "LUT",
    "alm": "ALM",
    "ff": "FF",
    "bram": "block RAM",
    "memory_bits": "RAM bits",
    "dsp": "DSP",
}
VERDICTS = {
    "met": "met",
    "failed": "FAILED",
    "untimed": "untimed: no path was held to a constraint",
    None: "not in these reports",
}


@click.command()
@click.argument("paths", metavar="PATH...", nargs=-1, required=True, type=click.Path(path_type=Path))
@options.json_option
def report(paths: tuple[Path, ...], as_json: bool) -> None:
    """Read the resources and timing of one build by Vivado, ISE or Quartus.

    Each PATH is a report, or a folder to search for reports.
    """
    show_report(read_reports(paths), as_json)


def show_report(report: Report, as_json: bool) -> None:
    if as_json:
        options.print_json(dataclasses.asdict(report))
        return
    device = f" on {report.device}" if report.device else ""
    click.echo(f"{report.design or 'The design'}{device}, as reported by {report.tool}")
    rows = []
    for key, label in LABELS.items():
        used, available = getattr(report, key), report.available.get(key)
        if used is not None:
            rows.append(
                (label, f"{used:,}" + (f" of {available:,} ({used / available:.1%})" if available else ""))
            )
        elif key not in ("alm", "memory_bits"):
            rows.append((label, "not in these reports"))
    slack = "" if report.slack_ns is None else f", worst setup slack {report.slack_ns:.3f} ns"
    rows.append(("timing", VERDICTS[report.timing] + slack))
    if report.fmax_mhz is not None:
        rows.append(("Fmax", f"{report.fmax_mhz:.2f} MHz" + (f" ({report.clock})" if report.clock else "")))
    options.print_rows([*rows, *(("from", f) for f in report.files), *(("note", n) for n in report.notes)])

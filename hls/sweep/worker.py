"""Measures one point. It runs as a process of its own, because MyHDL's simulator is global to one."""

import json
import signal
import sys
from contextlib import redirect_stdout
from typing import Any

from hls.backend.estimate.summary import RESOURCES, estimate
from hls.design.design import StreamDesign
from hls.design.load import load_design
from hls.sim.run import simulate
from hls.support.errors import HlsError
from hls.sweep.points import Point


def measure(point: Point) -> dict[str, Any]:
    """What could be measured, and under `error` why the rest could not."""
    row: dict[str, Any] = {}
    settings = [*point.settings, *(f"{key}={value}" for key, value in point.varied.items() if key != "data")]
    try:
        design = load_design(point.spec, settings, point.varied.get("data", point.data))
        if isinstance(design, StreamDesign):
            result = simulate(design, point.engine)
            row |= {"engine": result.engine, "cycles": result.cycles, "mismatches": result.mismatches}
            row |= result.metrics
            if result.difference:
                raise HlsError(result.difference)
        if point.estimates:
            found = estimate(design, point.part)
            row |= {key: getattr(found, key) for key in (*RESOURCES, "logic_delay_ns", "fits")}
    except HlsError as error:
        row["error"] = f"{error.message} ({error.location})" if error.location else error.message
    except OSError as error:
        row["error"] = str(error)
    return row


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # unwinds, and so stops any simulator
    with redirect_stdout(sys.stderr):
        measured = measure(Point(**json.loads(sys.argv[1])))
    print(json.dumps(measured, default=lambda scalar: scalar.item()))

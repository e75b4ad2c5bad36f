"""The operators that each line of a kernel became, for `check`."""

from collections import Counter

from hls.compiler.frontend.kernels.graph import Graph
from hls.compiler.ir.expr import walk
from hls.compiler.schedule import delays
from hls.compiler.schedule.datapath import OPERATORS
from hls.support.errors import Location


def operators_by_line(graph: Graph, default: Location) -> dict[str, str]:
    nodes = [node for node in walk(graph.roots()) if node.op in OPERATORS and not delays.is_wiring(node)]
    locations = {node: graph.origins.locations.get(node) or default for node in nodes}
    lines: dict[str, Counter[str]] = {}
    for node in sorted(nodes, key=lambda node: (locations[node].file, locations[node].line or 0)):
        name = OPERATORS[node.op]
        bits = max(arg.range.bits for arg in node.args) if name == "compare" else node.range.bits
        lines.setdefault(str(locations[node]), Counter())[f"{name} {bits} bit{'s' * (bits > 1)}"] += 1
    return {
        location: ", ".join(text if count == 1 else f"{count} x {text}" for text, count in counts.items())
        for location, counts in lines.items()
    }

"""Which states feed which."""

from hls.compiler.frontend.kernels.graph import Graph
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.netlist import Net


def state_sources(updates: dict[Net, Expr]) -> dict[Net, set[Net]]:
    """For each state, all those that its next value comes from, in however many calls."""
    states = list(updates)
    bit = {net: 1 << position for position, net in enumerate(states)}
    masks: dict[Expr, int] = {}
    for node in walk(updates.values()):
        masks[node] = bit.get(node.detail, 0) if node.op is Op.READ else 0
        for arg in node.args:
            masks[node] |= masks[arg]
    reach = {net: masks[value] for net, value in updates.items()}
    for through in states:
        for net in states:
            if reach[net] & bit[through]:
                reach[net] |= reach[through]
    return {net: {source for source in states if reach[net] & bit[source]} for net in states}


def feedback_states(graph: Graph) -> list[Net]:
    """The states of a pipeline that feed themselves."""
    if len(graph.regions) > 1:
        return []
    return [net for net, sources in state_sources(graph.entry.exits[0].moves).items() if net in sources]

"""Breadth-first search of a directed graph."""

from hls import Memory, UInt, kernel

NODES, EDGES = 256, 4096
UNREACHED = NODES


@kernel
def breadth_first(edge_starts: Memory[UInt[13], NODES + 1], targets: Memory[UInt[8], EDGES], source: UInt[8]):
    """How many edges away from the source each node is."""
    level: Memory[UInt[9], NODES] = [UNREACHED] * NODES
    queue: Memory[UInt[8], NODES] = [0] * NODES
    level[source] = 0
    queue[0] = source
    head, tail = 0, 1
    while head < tail:
        node = queue[head]
        head += 1
        for edge in range(edge_starts[node], edge_starts[node + 1]):
            target = targets[edge]
            if level[target] == UNREACHED:
                level[target] = level[node] + 1
                queue[tail] = target
                tail += 1
    return level

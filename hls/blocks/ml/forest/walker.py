"""The tree comparator: a loop of two clocks, around which two trees follow each other."""

from myhdl import always, always_seq, block

from hls.blocks.common.ram_port import WritePort, ram_writer
from hls.blocks.common.words import lane_at
from hls.blocks.ml.forest.layout import Layout
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, In, Out, Outputs, Reset
from hls.lang.signals import Ram, signal, signals


class Walk:
    """What all comparators do in this clock. Each takes two trees in each of its `rounds`."""

    def __init__(self, layout: Layout, rounds: int) -> None:
        self.rounds = rounds
        self.tree = signal(Range.below(2 * rounds))  # whose node is fetched, while `moving`
        self.moving, self.at_root = signal(), signal()
        self.poll = signal()  # give the leaves' votes for the class `label`
        self.label = signal(Range.below(layout.classes))


class Vectors:
    """The stream's last features, and the way to the host's, which each comparator keeps a copy of."""

    def __init__(self, layout: Layout) -> None:
        self.streamed = signals(layout.value, layout.features)
        self.query = WritePort(Ram(layout.value, layout.features))
        self.start, self.is_query = signal(), signal()  # begins a walk; which of the two it is for


@block
def walk_sequence(clk: Clock, rst: Reset, start: In, walk: Walk, layout: Layout) -> Circuit:
    """Every walk takes the full depth, so the latency is constant and no table can hang the circuit."""
    depth, last_label, last_first = layout.depth, layout.classes - 1, 2 * walk.rounds - 2
    level = signal(Range(0, depth))

    @always_seq(clk.posedge, reset=rst)
    def advance() -> None:
        if start:
            walk.moving.next = True
            walk.at_root.next = True
        if walk.moving:
            walk.tree.next = walk.tree ^ 1
            if walk.tree[0]:
                walk.at_root.next = False
                level.next = level + 1 if level < depth else 0
                walk.moving.next = level < depth
                walk.poll.next = level == depth
        if walk.poll:
            walk.label.next = walk.label + 1 if walk.label < last_label else 0
            if walk.label == last_label:
                walk.poll.next = False
                walk.moving.next = walk.tree < last_first
                walk.at_root.next = True
                walk.tree.next = walk.tree + 2 if walk.tree < last_first else 0

    return advance


@block
def comparator(
    clk: Clock, walk: Walk, vectors: Vectors, table: Ram, shares: Outputs, layout: Layout
) -> Circuit:
    """While one tree's node picks its feature, the other's compares and fetches a child.

    A leaf fetches itself again. The two `shares` stand in the clock after `walk.poll`.
    """
    feature_at, children_at, branch_bits = layout.feature_at, layout.children_at, layout.branch_bits
    words, features = layout.words, layout.features
    query, value = Ram(layout.value, features), signal(layout.value)
    fetched, node = signal(layout.word), signal(layout.word)
    fetched_from, node_from = signal(Range.below(words)), signal(Range.below(words))

    @always(clk.posedge)
    def pick() -> None:
        if walk.moving:
            feature = min(int(fetched[children_at:feature_at]), features - 1)
            value.next = query[feature] if vectors.is_query else vectors.streamed[feature]
            node.next = fetched
            node_from.next = fetched_from

    @always(clk.posedge)
    def descend() -> None:
        if walk.moving:
            threshold = lane_at(node, 1, layout.value.bits, layout.value.signed)
            child = 2 * node[branch_bits:children_at] | int(value > threshold)
            address = 0 if walk.at_root else child if node[0] else int(node_from)
            fetched.next = table[walk.tree * words | address]
            fetched_from.next = address

    ballots = _ballot(clk, walk, node, shares[0], layout), _ballot(clk, walk, fetched, shares[1], layout)
    return pick, descend, ballots, ram_writer(clk, vectors.query, query)


@block
def _ballot(clk: Clock, walk: Walk, leaf: In, share: Out, layout: Layout) -> Circuit:
    """What `leaf` gives the class that is polled, one clock later."""
    classes, leaf_bits, share_bits = layout.classes, layout.leaf_bits, layout.share_bits or 0

    @always(clk.posedge)
    def vote() -> None:
        if walk.poll and share_bits:
            for c in range(classes):
                if walk.label == c:
                    share.next = leaf[1 + (c + 1) * share_bits : 1 + c * share_bits]
        elif walk.poll:
            share.next = int(leaf[leaf_bits:1] == walk.label + 1)

    return vote

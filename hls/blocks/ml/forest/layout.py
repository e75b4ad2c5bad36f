"""The size of a forest's circuit, and how a tree lies in its RAM.

The root is word 0, and the two children of a branch are words 2p and 2p + 1. From the lowest bit up:

    branch:  1, threshold, feature, p
    leaf:    0, then 1 + its class, or a share for each class

So a word of zero is a leaf that gives no vote.
"""

from dataclasses import dataclass

from hls.blocks.common.words import packed
from hls.blocks.ml.forest.trees import LEAF, Tree, Trees
from hls.lang.numbers import BIT, Range, UInt
from hls.support.errors import HlsError


@dataclass
class Layout:
    """What a circuit has room for, and the fields of a word that follow from it."""

    trees: int
    depth: int
    address_bits: int  # of a node within its tree
    classes: int
    features: int
    value: Range  # of a feature: all that its bits can hold
    share_bits: int | None  # None for a majority vote

    def __post_init__(self) -> None:
        self.words = 1 << self.address_bits
        self.feature_at = 1 + self.value.bits
        self.children_at = self.feature_at + Range.below(self.features).bits
        self.branch_bits = self.children_at + self.address_bits - 1
        self.leaf_bits = 1 + (
            self.classes * self.share_bits if self.share_bits else self.classes.bit_length()
        )
        self.word = UInt[max(self.branch_bits, self.leaf_bits)]
        self.word_bytes = (self.word.bits + 7) // 8
        self.value_bytes = 1 << ((self.value.bits - 1) // 8).bit_length()  # its addresses: a power of two
        self.share = UInt[self.share_bits] if self.share_bits else BIT
        self.score = self.share.sum_of(self.trees)

    def check(self, trees: Trees, stage: str) -> None:
        """Refuses trees that do not fit, and names the parameters of `stage` to change."""
        if trees.features != self.features:
            raise HlsError(
                f"the model has {trees.features} features, but its input has {self.features}",
                hint=f"Give {stage}.load a model of this data, or change the channels or features.kinds.",
            )
        if len(trees.classes) != self.classes:
            raise HlsError(f"the model has {len(trees.classes)} classes, but the circuit has {self.classes}")
        sizes = {
            "trees": (len(trees.members), self.trees),
            "depth": (max(tree.depth for tree in trees.members), self.depth),
            "nodes": (max(map(len, trees.members)), self.words - 1),
        }
        if short := {key: pair for key, pair in sizes.items() if pair[0] > pair[1]}:
            needs = "; ".join(f"{key} = {need}, not {room}" for key, (need, room) in short.items())
            settings = " ".join(f"--set {stage}.{key}={need}" for key, (need, _) in short.items())
            raise HlsError(
                f"the model is too large for the circuit: it needs {needs}", hint=f"Use {settings}."
            )

    def encode(self, trees: Trees) -> list[int]:
        """The words of all the trees' tables, one table after another. Tables to spare give no vote."""
        tables = [self._table(tree) for tree in trees.members]
        tables += [[]] * (self.trees - len(tables))
        return [word for table in tables for word in table + [0] * (self.words - len(table))]

    def image(self, trees: Trees) -> bytes:
        """Those words as a host writes them."""
        return b"".join(word.to_bytes(self.word_bytes, "little") for word in self.encode(trees))

    def _table(self, tree: Tree) -> list[int]:
        votes, words = tree.votes(self.share_bits), []
        order: list[int | None] = [0, None]
        for node in order:  # which grows as branches are met
            if node is None:
                words.append(0)
            elif tree.feature[node] == LEAF:
                vote = packed(votes[node], self.share) if self.share_bits else 1 + int(tree.answer[node])
                words.append(vote << 1)
            else:
                threshold, children = int(tree.threshold[node]), [tree.left[node], tree.right[node]]
                if threshold < self.value.lo:  # no threshold in range sends everything right
                    threshold, children = self.value.hi, children[::-1]
                words.append(
                    1
                    | packed([min(threshold, self.value.hi)], self.value) << 1
                    | int(tree.feature[node]) << self.feature_at
                    | len(order) // 2 << self.children_at
                )
                order += children
        return words

"""The stage `forest`."""

import copy
from typing import Annotated, Any, Literal

import numpy as np
from annotated_types import Interval
from myhdl import block

from hls.blocks.ml.forest.circuit import forest
from hls.blocks.ml.forest.file import load_trees, save_trees
from hls.blocks.ml.forest.fitted import train
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.registers import PAGE, register_map
from hls.blocks.ml.forest.session import forest_session, table_upload
from hls.blocks.ml.forest.trees import MAX_FEATURE_BITS, Trees
from hls.lang.beats import NO_LABEL, Beats
from hls.lang.numbers import Array, Range
from hls.lang.payload import FieldType, Payload
from hls.lang.ports import Circuit, Clock, Out, Reset
from hls.lang.registers import Access, Register, RegisterBus
from hls.lang.stage import Stage
from hls.lang.stream import Stream
from hls.support.errors import HlsError

DEFAULT_NODES = 1023
LONGEST_UPLOAD = 2048  # bytes of tables that a test bench loads through the window


class Forest(Stage):
    """Classifies by a vote of decision trees in RAM, trained on the host or read from a model file."""

    starts_latency = True

    trees: Annotated[int, Interval(ge=1, le=1024)] = 8
    depth: Annotated[int, Interval(ge=1, le=255)] = 4
    nodes: Annotated[int, Interval(ge=3, le=65_535)] | None = None  # room for each tree
    style: Literal["parallel", "series"] = "parallel"
    vote: Literal["majority", "probability"] = "majority"
    share_bits: Annotated[int, Interval(ge=2, le=20)] = 12  # of a probability
    seed: Annotated[int, Interval(ge=0, lt=1 << 32)] = 0
    load: str | None = None  # a model file, in place of training
    save: str | None = None  # a model file to write

    _fitted: Trees | None = None
    _training_accuracy: float | None = None

    def connect(self, source: Payload) -> Payload:
        x = source.vector("x")
        loaded = None if self.load is None else load_trees(self.context.path(self.load))
        classes = source.classes or (loaded.classes if loaded else ())
        if len(classes) < 2:
            raise HlsError(f"it needs labelled data of at least 2 classes, but the data has {len(classes)}")
        nodes = self.nodes or min((2 << self.depth) - 1, DEFAULT_NODES)
        share_bits = self.share_bits if self.vote == "probability" else None
        shape = len(classes), x.count, x.range.full, share_bits
        self.layout = Layout(self.trees, self.depth, nodes.bit_length(), *shape)
        if x.range.bits > MAX_FEATURE_BITS or x.count * self.layout.value_bytes > PAGE:
            raise HlsError(
                f"it takes features of at most {MAX_FEATURE_BITS} bits and {PAGE:,} bytes in all, "
                f"but its input has {source}",
                hint="Lower features.bits, or use fewer features.",
            )
        if loaded:
            self._adopt(self._with_classes(loaded, classes))
        fields: dict[str, FieldType] = {
            "predicted": Range.below(len(classes)),
            "scores": Array[self.layout.score, len(classes)],
            "tie": bool,
        }
        return Payload(
            fields | ({"tag": source["tag"].type} if "tag" in source else {}), source.rate, classes
        )

    def _with_classes(self, trees: Trees, classes: tuple[str, ...]) -> Trees:
        if set(trees.classes) != set(classes):
            raise HlsError(
                f"the model has the classes {list(trees.classes)}, but the data has {list(classes)}",
                hint=f"Give {self.name}.load a model of these classes. save_forest's `classes` renames them.",
            )
        return trees.in_order(classes)

    def _adopt(self, trees: Trees) -> None:
        self.layout.check(trees, self.name)
        self._fitted = trees

    def fit(self, training: Beats) -> None:
        training = training.take(training.label != NO_LABEL)
        if self.load is not None:
            if len(training):
                self._training_accuracy = float(np.mean(self._vote(training)["predicted"] == training.label))
            return
        names = self.source.classes
        counts = np.bincount(training.label, minlength=len(names))
        if not counts.all():
            raise HlsError(
                f"class '{names[counts.argmin()]}' has no training rows",
                hint="Change test_repetitions, lower features.window, or drop it from the manifest's labels.",
            )
        self._adopt(train(training["x"], training.label, names, self.trees, self.depth, self.seed))

    @property
    def fitted(self) -> Trees:
        if self._fitted is None:
            raise HlsError("the forest has no trees: the data has no training rows")
        return self._fitted

    def _vote(self, beats: Beats) -> dict[str, np.ndarray]:
        return self.fitted.vote(beats["x"], self.layout.share_bits)

    def wants_saving(self) -> bool:
        return self.save is not None

    def save_trained(self, given: Beats) -> None:
        if self.save is not None:
            save_trees(self.context.path(self.save), self.fitted)

    def model(self, beats: Beats) -> Beats:
        return beats.carrying(**self._vote(beats), **({"tag": beats["tag"]} if "tag" in beats else {}))

    @block
    def hardware(self, clk: Clock, rst: Reset, inp: Stream, out: Stream, **pins: Out) -> Circuit:
        """Every vector takes the same time, a little less than `_vector_cycles`."""
        words = [word for table in self.layout.encode(self.fitted) for word in table]
        words += [0] * (self.trees % 2 * self.layout.words)  # comparators take trees in twos
        size = 2 * self._rounds * self.layout.words
        tables = [words[start : start + size] for start in range(0, len(words), size)]
        return forest(clk, rst, inp, out, RegisterBus(pins), tables, self.layout)

    def registers(self) -> list[Register]:
        return register_map(self.layout)

    def retuned(self) -> "Forest | None":
        """With each leaf voting for the next class."""
        other, names = copy.copy(self), self.fitted.classes
        other._fitted = self.fitted.in_order([names[-1], *names[:-1]])
        return other if self.trees * self.layout.words * self.layout.word_bytes <= LONGEST_UPLOAD else None

    def setup(self) -> list[Access]:
        return table_upload(self.fitted, self.layout)

    def session(self, given: Beats, result: Beats) -> list[Access]:
        return forest_session(given, result, self.layout, self._vector_cycles)

    def notes(self, beats: Beats) -> list[str]:
        notes = []
        if self._training_accuracy is not None:
            notes.append(f"the loaded model gets {self._training_accuracy:.1%} of the training rows right")
        if self.vote == "probability":
            differ = self._vote(beats)["predicted"] != self.fitted.most_probable(beats["x"])
            if differ.any():
                notes.append(
                    f"in {differ.sum():,} of {len(beats):,} rows, probabilities of share_bits = "
                    f"{self.share_bits} give another class than floating point"
                )
        return notes

    def facts(self) -> dict[str, Any]:
        return {
            "nodes_in_largest_tree": max(map(len, self.fitted.members)),
            "nodes": self.layout.words - 1,
            "node_bits": self.layout.word.bits,
        }

    def sized_by(self, resource: str) -> list[str]:
        return ["trees", "depth", "nodes", "vote"] if resource == "bram" else ["trees", "style", "vote"]

    @property
    def _rounds(self) -> int:
        return (self.trees + 1) // 2 if self.style == "series" else 1

    @property
    def _vector_cycles(self) -> int:
        """A little more than a vector takes."""
        return self._rounds * (2 * self.depth + 2 + self.layout.classes) + 10

    def timeout_cycles(self, beats: Beats) -> int:
        return super().timeout_cycles(beats) + self._vector_cycles

    def busy_cycles(self, beats: Beats) -> int:
        return len(beats) * self._vector_cycles

"""What a host does with the registers of the stage `forest`. `base` is the address of the first."""

from collections.abc import Sequence
from dataclasses import dataclass

from hls.blocks.common.register_port import Port, RegisterPort
from hls.blocks.ml.forest import registers as reg
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.trees import MAX_FEATURE_BITS, Trees
from hls.lang.numbers import Range
from hls.support.errors import HlsError

TIMEOUT = 100_000  # reads of a register


@dataclass(frozen=True)
class Result:
    """What the circuit made of one vector."""

    predicted: int
    tie: bool
    scores: list[int]
    features: list[int]


class ForestHost:
    """Learns the circuit's layout from its registers, and then loads and asks it."""

    def __init__(self, port: Port, base: int = 0) -> None:
        self._stage = RegisterPort(port, base, reg.REGISTERS)
        if not 1 <= self._stage.read("feature_bits") <= MAX_FEATURE_BITS:
            raise HlsError(f"no forest responds at {base:#06x}", hint="Check the address, and the link.")
        self.layout = Layout(
            trees=self._stage.read("trees"),
            depth=self._stage.read("depth"),
            address_bits=self._stage.read("address_bits"),
            classes=self._stage.read("classes"),
            features=self._stage.read("features"),
            value=Range.of_bits(self._stage.read("feature_bits"), bool(self._stage.read("signed"))),
            share_bits=self._stage.read("share_bits") or None,
        )

    def upload(self, trees: Trees) -> None:
        """The stream waits meanwhile, so that no prediction comes from half a forest."""
        self.layout.check(trees, "forest")
        self._stage.write("loading", 1)
        self._wait_out(reg.IS_BUSY)
        for byte in self.layout.image(trees):
            self._stage.write("window", byte, size=1)
        if self._stage.read("status") & reg.HAS_REFUSED:
            raise HlsError("the circuit refused a part of the model", hint="Upload it again.")
        self._stage.write("loading", 0)

    def classify(self, vector: Sequence[int]) -> tuple[int, bool]:
        """The class, and whether it was a tie."""
        layout, size = self.layout, self.layout.value_bytes
        if len(vector) != layout.features or any(int(value) not in layout.value for value in vector):
            raise HlsError(f"the circuit takes {layout.features} features of {layout.value}")
        for i, value in enumerate(vector):
            self._stage.write("query", int(value) % (1 << 8 * size), i * size, size)
        self._stage.write("classify", 1)
        self._wait_out(reg.IS_ASKING)
        return self._stage.read("query_predicted"), bool(self._stage.read("query_tie"))

    def last_result(self) -> Result | None:
        """Of one and the same vector from the stream, or None before the first."""
        layout, size = self.layout, self.layout.value_bytes
        score_offsets = range(0, reg.PAGE, reg.SCORE_BYTES)[: layout.classes]
        for _ in range(10):
            count = self._stage.read("count")
            if not self._wait_out(reg.IS_BUSY) & reg.HAS_RESULT:
                return None
            features = [self._stage.read("last_features", i * size, size) for i in range(layout.features)]
            scores = [self._stage.read("scores", at, (layout.score.bits + 7) // 8) for at in score_offsets]
            predicted, tie = self._stage.read("predicted"), bool(self._stage.read("tie"))
            if self._stage.read("count") == count:
                return Result(predicted, tie, scores, [layout.value.wrap(value) for value in features])
        raise HlsError("results come faster than they can be read", hint="Hold the stream with `loading`.")

    def _wait_out(self, flag: int) -> int:
        for _ in range(TIMEOUT):
            if not (status := self._stage.read("status")) & flag:
                return status
        raise HlsError("the circuit does not respond", hint="Is the register `loading` still 1?")

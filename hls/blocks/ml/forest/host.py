"""What a host does with the registers of the stage `forest`. `base` is the address of the first."""

from collections.abc import Sequence
from dataclasses import dataclass

from hls.blocks.ml.forest import registers as reg
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.trees import Trees
from hls.blocks.ml.svm.host import Port
from hls.lang.numbers import Range
from hls.support.errors import HlsError

TIMEOUT = 100_000  # reads of a register


@dataclass(frozen=True)
class Result:
    predicted: int
    tie: bool
    scores: list[int]
    features: list[int]


class ForestHost:
    def __init__(self, port: Port, base: int = 0) -> None:
        self._port, self._base = port, base
        self.layout = Layout(
            trees=self._read(reg.TREES, 2),
            depth=self._read(reg.DEPTH),
            address_bits=self._read(reg.ADDRESS_BITS),
            classes=self._read(reg.CLASSES, 2),
            features=self._read(reg.FEATURES, 2),
            value=Range.of_bits(self._read(reg.FEATURE_BITS), bool(self._read(reg.SIGNED))),
            share_bits=self._read(reg.SHARE_BITS) or None,
        )

    def upload(self, trees: Trees) -> None:
        """The stream waits meanwhile, so that no answer comes from half a forest."""
        self.layout.check(trees, "forest")
        self._write(reg.LOADING, 1)
        self._wait_out(reg.IS_BUSY)
        for table in self.layout.encode(trees):
            for word in table:
                for byte in word.to_bytes(self.layout.word_bytes, "little"):
                    self._write(reg.WINDOW, byte)
        if self._read(reg.STATUS) & reg.HAS_REFUSED:
            raise HlsError("the circuit refused a part of the model", hint="Upload it again.")
        self._write(reg.LOADING, 0)

    def classify(self, vector: Sequence[int]) -> tuple[int, bool]:
        """The class, and whether it was a tie."""
        layout, size = self.layout, self.layout.value_bytes
        if len(vector) != layout.features or any(int(value) not in layout.value for value in vector):
            raise HlsError(f"the circuit takes {layout.features} features of {layout.value}")
        for i, value in enumerate(vector):
            self._write(reg.QUERY + i * size, int(value) % (1 << 8 * size), size)
        self._write(reg.CLASSIFY, 1)
        self._wait_out(reg.IS_ASKING)
        return self._read(reg.QUERY_PREDICTED, 2), bool(self._read(reg.QUERY_TIE))

    def last_result(self) -> Result | None:
        """Of one and the same vector from the stream, or None before the first."""
        layout, size = self.layout, self.layout.value_bytes
        score_addresses = range(reg.SCORES, reg.SCORES + reg.PAGE, reg.SCORE_BYTES)[: layout.classes]
        for _ in range(10):
            count = self._read(reg.COUNT)
            if not self._wait_out(reg.IS_BUSY) & reg.HAS_RESULT:
                return None
            features = [self._read(reg.LAST_FEATURES + i * size, size) for i in range(layout.features)]
            scores = [self._read(address, (layout.score.bits + 7) // 8) for address in score_addresses]
            predicted, tie = self._read(reg.PREDICTED, 2), bool(self._read(reg.TIE))
            if self._read(reg.COUNT) == count:
                return Result(predicted, tie, scores, [layout.value.wrap(value) for value in features])
        raise HlsError("results come faster than they can be read", hint="Hold the stream with `loading`.")

    def _wait_out(self, flag: int) -> int:
        for _ in range(TIMEOUT):
            if not (status := self._read(reg.STATUS)) & flag:
                return status
        raise HlsError("the circuit does not answer", hint="Is the register `loading` still 1?")

    def _read(self, address: int, size: int = 1) -> int:
        return self._port.read(self._base + address, size)

    def _write(self, address: int, value: int, size: int = 1) -> None:
        self._port.write(self._base + address, value, size)

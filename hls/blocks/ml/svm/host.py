"""Moves a trained model between a host and the registers of the stage `svm`."""

from typing import Protocol

from hls.blocks.ml.svm import registers
from hls.blocks.ml.svm.linear_svms import Layout, LinearSvms
from hls.blocks.ml.svm.pairs import pair_count
from hls.support.errors import HlsError


class Port(Protocol):
    """Any way to the registers, such as the console. A value of `size` bytes has its lowest first."""

    def read(self, address: int, size: int = 1) -> int: ...

    def write(self, address: int, value: int, size: int = 1) -> None: ...


def download(port: Port, base: int = 0) -> LinearSvms:
    """The SVMs that answer. `base` is the address of the stage's first register."""
    layout, pairs = _rewind(port, base)
    if not port.read(base + registers.STATUS) & registers.HAS_MODEL:
        raise HlsError("the circuit has no model yet")
    words = [bytes(port.read(base + registers.WINDOW) for _ in range(layout.bytes)) for _ in range(pairs)]
    return layout.decode([int.from_bytes(word, "little") for word in words])


def upload(port: Port, svms: LinearSvms, base: int = 0) -> None:
    layout, pairs = _rewind(port, base)
    needed = Layout.holding(svms)
    if svms.weights.shape != (pairs, layout.features):
        raise HlsError(
            f"the model has {len(svms.weights)} SVMs of {needed.features} features, "
            f"but the circuit has {pairs} of {layout.features}"
        )
    if needed.weight_bits > layout.weight_bits or needed.bias_bits > layout.bias_bits:
        raise HlsError(
            f"the model needs weights of {needed.weight_bits} bits and biases of {needed.bias_bits}, "
            f"but the circuit has {layout.weight_bits} and {layout.bias_bits}"
        )
    for word in layout.encode(svms):
        for byte in word.to_bytes(layout.bytes, "little"):
            port.write(base + registers.WINDOW, byte)
    if port.read(base + registers.STATUS) & registers.HAS_REFUSED:
        raise HlsError("the circuit began to train, and refused a part of the model")


def _rewind(port: Port, base: int) -> tuple[Layout, int]:
    if port.read(base + registers.STATUS) & registers.IS_TRAINING:
        raise HlsError("the circuit is training", hint="Wait for its end, or write 0 to the register epochs.")
    port.write(base + registers.PAIR, 0, 2)
    widths = port.read(base + registers.WEIGHT_BITS), port.read(base + registers.BIAS_BITS)
    layout = Layout(port.read(base + registers.FEATURES, 2), *widths)
    return layout, pair_count(port.read(base + registers.CLASSES, 2))

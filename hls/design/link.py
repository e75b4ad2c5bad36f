"""An AXI4-Stream, and its `tdata` as the fields of a Stream."""

from dataclasses import dataclass

from myhdl import block

from hls.blocks.common import words
from hls.lang.numbers import UInt
from hls.lang.payload import Payload
from hls.lang.ports import Circuit, In, Out
from hls.lang.signals import signal
from hls.lang.stream import Stream, field_signals, rewired

AXIS = ("tdata", "tvalid", "tready", "tlast")


@dataclass
class Link:
    """The four signals of an AXI4-Stream."""

    tdata: Out
    tvalid: Out
    tready: Out
    tlast: Out

    @staticmethod
    def of(payload: Payload) -> "Link":
        return Link(signal(UInt[payload.bits]), signal(), signal(), signal())

    def stream(self, payload: Payload) -> Stream:
        """With the same handshake. `unpack` or `pack` joins its fields to `tdata`."""
        return rewired(Stream(payload), valid=self.tvalid, ready=self.tready, last=self.tlast)

    def as_words(self) -> Stream:
        """The same signals, with all of `tdata` as the one field `word`."""
        return rewired(self.stream(Payload({"word": UInt[len(self.tdata)]})), word=self.tdata)


def _widths(payload: Payload) -> list[int]:
    return [8 * field.lane_bytes for field in payload for _ in range(field.count)]


@block
def unpack(tdata: In, stream: Stream) -> Circuit:
    """Drives the fields of `stream`, combinationally."""
    return words.unpack(tdata, field_signals(stream), _widths(stream.payload))


@block
def pack(stream: Stream, tdata: Out) -> Circuit:
    """Drives `tdata`, combinationally."""
    return words.pack(field_signals(stream), tdata, _widths(stream.payload))

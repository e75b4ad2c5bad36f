"""A valid/ready stream as MyHDL signals."""

import copy
from typing import TYPE_CHECKING, Any

from hls.lang.payload import Payload
from hls.lang.ports import In, Inputs, Out
from hls.lang.signals import signal, signals

TAG = "tag"  # marks the beats that a stage further down learns from
SIDEBAND = ("fault", TAG)  # the fields that say something about a beat, and are not its data


class Stream:
    """A beat moves on a clock edge at which `valid` and `ready` are both set.

    Each field of the payload is an attribute: a signal, or a list of signals if it has lanes.
    The sender holds `valid`, `last` and the fields until the beat moves, and never waits for `ready`
    before it sets `valid`.
    """

    def __init__(self, payload: Payload) -> None:
        self.payload = payload
        self.valid = signal()
        self.ready = signal()
        self.last = signal()
        for field in payload:
            wires = signal(field.range) if field.lanes is None else signals(field.range, field.lanes)
            setattr(self, field.name, wires)

    if TYPE_CHECKING:

        def __getattr__(self, field: str) -> Any: ...


def field_signals(stream: Stream, *fields: str) -> list[Out]:
    """The signals of these fields, or of all, as one list. A scalar counts as one lane."""
    wires = [getattr(stream, name) for name in fields or stream.payload.fields]
    return [lane for each in wires for lane in (each if isinstance(each, list) else [each])]


def rewired(stream: Stream, /, **wires: In | Inputs) -> Stream:
    """A view of the stream that shares all its signals, except those given here."""
    view = copy.copy(stream)
    vars(view).update(wires)
    return view

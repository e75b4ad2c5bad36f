"""The field `tag`, which a stage hands on if its input has one."""

from typing import Any

import numpy as np

from hls.lang.beats import Beats
from hls.lang.payload import FieldType, Payload
from hls.lang.signals import signal
from hls.lang.stream import Stream


def tagged_payload(source: Payload, x: FieldType) -> Payload:
    return source.carrying(x=x, **({"tag": source["tag"].type} if "tag" in source else {}))


def tagged_beats(beats: Beats, x: np.ndarray) -> Beats:
    return beats.carrying(x=x, **({"tag": beats["tag"]} if "tag" in beats else {}))


def tag_of(stream: Stream) -> Any:
    """The stream's tag, or a spare bit that conversion removes."""
    return stream.tag if "tag" in stream.payload else signal()

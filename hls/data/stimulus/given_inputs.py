"""Between a caller's own arrays and the beats of a stream."""

import math
import reprlib
from collections.abc import Mapping, Set, Sized
from typing import Any

import numpy as np

from hls.lang.beats import Beats, dtype_for
from hls.lang.fixed import FixedType
from hls.lang.framing import Framing, packet_ends
from hls.lang.numbers import BIT, StreamType, lanes_of, shape_of
from hls.lang.payload import Field, Payload
from hls.support.errors import HlsError, did_you_mean


def given_beats(payload: Payload, inputs: Mapping[str, Any], row: str = "beat") -> Beats:
    """An array for each field, with a row for each beat, and optionally `last`."""
    for name in inputs.keys() - {*payload.fields, "last"}:
        raise HlsError(f"the design has no input '{name}'", hint=did_you_mean(name, payload.fields))
    for name in payload.fields.keys() - inputs.keys():
        raise HlsError(f"input '{name}' is missing", hint=f"The design takes {payload}.")
    for name in (name for name, values in inputs.items() if not _is_array(values)):
        raise HlsError(f"input '{name}' must be an array, with a row for each {row}")
    lengths = {name: len(values) for name, values in inputs.items()}
    if len(set(lengths.values())) > 1:
        raise HlsError(f"the inputs have different lengths: {lengths}", hint=f"Give a row for each {row}.")
    last = _column(Field("last", BIT, None, 0), inputs["last"]) if "last" in inputs else None
    return Beats.of({field.name: _column(field, inputs[field.name]) for field in payload}, last)


def given_calls(framing: Framing, inputs: Mapping[str, Any]) -> Beats:
    """The input of a kernel. A Memory has a row for each call, though it enters an element at a time."""
    if stream := next((name for name, kind in framing.parts.items() if isinstance(kind, StreamType)), None):
        return given_beats(framing.payload, _for_each_beat(inputs, stream))
    if not framing.memories:
        return given_beats(framing.payload, inputs)
    if "last" in inputs and _is_array(words := inputs.get(framing.field, None)) and _array(words).ndim == 1:
        return given_beats(framing.payload, inputs)  # the beats themselves, which may end a packet early
    for name in (name for name in framing.memories if _is_array(inputs.get(name))):
        declared, shape = framing.parts[name], _array(inputs[name]).shape
        if shape[0] and shape[1:] not in ((lanes_of(declared),), tuple(shape_of(declared)[1])):
            message = f"input '{name}' has the shape {shape}, and each row must be a {declared}"
            is_one = math.prod(shape) == lanes_of(declared) and shape[0] > 1
            raise HlsError(message, hint=f"A row is a call, so write [{name}] for one." if is_one else None)
    return framing.to_beats(given_beats(framing.calls, inputs, "call"))


def _for_each_beat(inputs: Mapping[str, Any], stream: str) -> Mapping[str, Any]:
    """The arguments beside an Iterable may have a row for each packet."""
    if not _is_array(inputs.get(stream)) or not _is_array(last := inputs.get("last", ())):
        return inputs
    beats = len(inputs[stream])
    ends = packet_ends(np.array(last, dtype=bool)) if len(last) == beats else [beats]
    packet_of = np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
    return {
        name: _array(rows)[packet_of]
        if name not in (stream, "last") and _is_array(rows) and len(rows) == len(ends)
        else rows
        for name, rows in inputs.items()
    }


def _is_array(values: Any) -> bool:
    return (
        isinstance(values, Sized)
        and getattr(values, "ndim", 1) > 0
        and not isinstance(values, (str, Set, Mapping))
    )


def _array(given: Any) -> np.ndarray:
    """NumPy takes bytes for one string."""
    rows = given if isinstance(given, np.ndarray) else [list(r) if isinstance(r, bytes) else r for r in given]
    try:
        return np.array(rows, dtype=object)
    except ValueError:  # arrays of different shapes
        return np.fromiter(rows, dtype=object)


def _column(field: Field, given: Any) -> np.ndarray:
    values = _array(given)
    if values.size != len(values) * field.count:
        raise HlsError(
            f"input '{field.name}' has the shape {values.shape}, and each row must be {field.type}"
        )
    fixed = None if field.fraction is None else FixedType(field.range.bits, field.fraction)
    raw = []
    for position, value in enumerate(values.ravel()):
        try:
            raw.append(fixed.rounded(value) if fixed else int(value))
            fits = raw[-1] in field.range and (fixed or raw[-1] == value)
        except (TypeError, ValueError, OverflowError):
            fits = False
        if not fits:
            row, lane = divmod(position, field.count)
            place = f"row {row}" + f", element {lane}" * (field.lanes is not None)
            raise HlsError(
                f"input '{field.name}' holds {reprlib.repr(value)} in {place}, and must be {field.type}"
            )
    shape = (len(values),) if field.lanes is None else (len(values), field.lanes)
    return np.array(raw, dtype=dtype_for(field.range)).reshape(shape)


def in_real_units(payload: Payload, beats: Beats) -> dict[str, np.ndarray]:
    return {f.name: beats[f.name] if f.fraction is None else beats[f.name] / 2**f.fraction for f in payload}

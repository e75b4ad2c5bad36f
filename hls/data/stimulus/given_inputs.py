"""Between a caller's own arrays and the beats of a stream."""

from collections.abc import Mapping, Sized
from typing import Any

import numpy as np

from hls.lang.beats import Beats, dtype_for
from hls.lang.fixed import FixedType
from hls.lang.payload import Field, Payload
from hls.support.errors import HlsError, did_you_mean


def given_beats(payload: Payload, inputs: Mapping[str, Any]) -> Beats:
    """An array for each field, with a row for each beat, and optionally `last`."""
    for name in inputs.keys() - {*payload.fields, "last"}:
        raise HlsError(f"the design has no input '{name}'", hint=did_you_mean(name, payload.fields))
    for name in payload.fields.keys() - inputs.keys():
        raise HlsError(f"input '{name}' is missing", hint=f"The design takes {payload}.")
    for name in (name for name, values in inputs.items() if not isinstance(values, Sized)):
        raise HlsError(f"input '{name}' must be an array, with a row for each beat")
    lengths = {name: len(values) for name, values in inputs.items()}
    if len(set(lengths.values())) > 1:
        raise HlsError(f"the inputs have different lengths: {lengths}")
    return Beats.of({field.name: _column(field, inputs[field.name]) for field in payload}, inputs.get("last"))


def _column(field: Field, given: Any) -> np.ndarray:
    values = np.array(given, dtype=object)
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
            row = position // field.count
            raise HlsError(f"input '{field.name}' holds {value!r} in row {row}, and must be {field.type}")
    shape = (len(values),) if field.lanes is None else (len(values), field.lanes)
    return np.array(raw, dtype=dtype_for(field.range)).reshape(shape)


def in_real_units(payload: Payload, beats: Beats) -> dict[str, np.ndarray]:
    return {f.name: beats[f.name] if f.fraction is None else beats[f.name] / 2**f.fraction for f in payload}

"""Between a model's arrays and the bytes of `tdata`, lowest byte first.

This is the bench's side. It shares only the payload's layout with the circuit, so each checks the other.
"""

import numpy as np

from hls.lang.beats import Beats, dtype_for
from hls.lang.payload import Field, Payload


def pack(payload: Payload, beats: Beats) -> np.ndarray:
    """One row of bytes per beat."""
    rows = np.empty((len(beats), payload.bytes), dtype=np.uint8)
    for field in payload:
        values = beats[field.name].reshape(len(beats), field.count)
        lanes = _lanes(rows, field)
        values = values.astype(dtype_for(field.range), copy=False)
        for byte in range(field.lane_bytes):
            lanes[:, :, byte] = (values >> 8 * byte) & 0xFF
    return rows


def unpack(payload: Payload, rows: np.ndarray) -> dict[str, np.ndarray]:
    """The reverse of `pack`: each field's values, by name."""
    fields = {}
    for field in payload:
        lanes = _lanes(rows, field)
        dtype = dtype_for(field.range.full)
        values: np.ndarray = lanes[:, :, -1].astype(np.int8 if field.range.signed else np.uint8).astype(dtype)
        for byte in reversed(range(field.lane_bytes - 1)):
            values = values << 8 | lanes[:, :, byte].astype(dtype)
        fields[field.name] = values[:, 0] if field.lanes is None else values
    return fields


def words(rows: np.ndarray) -> list[int]:
    """Each row of bytes as one integer."""
    return [int.from_bytes(row.tobytes(), "little") for row in rows]


def from_words(values: list[int], size: int) -> np.ndarray:
    """Each integer as a row of `size` bytes."""
    data = b"".join(value.to_bytes(size, "little") for value in values)
    return np.frombuffer(data, dtype=np.uint8).reshape(len(values), size)


def _lanes(rows: np.ndarray, field: Field) -> np.ndarray:
    span = rows[:, field.offset : field.offset + field.count * field.lane_bytes]
    return span.reshape(len(rows), field.count, field.lane_bytes)

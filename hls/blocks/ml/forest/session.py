"""What a host does with the registers of the stage `forest`, for the test benches."""

from dataclasses import replace

import numpy as np

from hls.blocks.common.words import packed
from hls.blocks.ml.forest import registers
from hls.blocks.ml.forest.layout import Layout
from hls.blocks.ml.forest.trees import Trees
from hls.lang.beats import Beats
from hls.lang.numbers import UInt
from hls.lang.registers import Access, by_name


def table_upload(trees: Trees, layout: Layout) -> list[Access]:
    """The writes that replace the circuit's trees."""
    at = by_name(registers.register_map(layout))
    data = layout.image(trees)
    parts = [data[n : n + registers.WINDOW_BYTES] for n in range(0, len(data), registers.WINDOW_BYTES)]
    writes = [replace(at["window"], size=len(p)).write(int.from_bytes(p, "little")) for p in parts]
    return [at["loading"].write(1), *writes, at["loading"].write(0)]


def forest_session(given: Beats, result: Beats, layout: Layout, vector_cycles: int) -> list[Access]:
    """Reads the stream's last result, asks about another vector, and has a byte refused."""
    at = by_name(registers.register_map(layout))
    feature = UInt[8 * layout.value_bytes]
    last = [
        at["status"].read(registers.HAS_RESULT),
        at["count"].read(len(given) % 256),
        at["predicted"].read(int(result["predicted"][-1])),
        at["tie"].read(int(result["tie"][-1])),
        at["scores"].read(packed(result["scores"][-1], UInt[8 * registers.SCORE_BYTES])),
        at["last_features"].read(packed(given["x"][-1], feature)),
    ]
    queries = []
    for row in sorted({np.argmax(result["predicted"] != result["predicted"][-1]), np.argmax(result["tie"])}):
        queries += [
            at["query"].write(packed(given["x"][row], feature)),
            at["classify"].write(1),
            at["status"].read(registers.HAS_RESULT | registers.IS_ASKING | registers.IS_BUSY),
            replace(at["query_predicted"].read(int(result["predicted"][row])), delay=vector_cycles),
            at["query_tie"].read(int(result["tie"][row])),
        ]
    refusal = [
        replace(at["window"], size=1).write(0xFF),
        at["status"].read(registers.HAS_RESULT | registers.HAS_REFUSED),
        at["loading"].write(1),
        at["loading"].write(0),
    ]
    return [*last, *queries, *refusal, *last]

"""da4ml makes a pipeline of shifts and adds from a product with constants."""

import tempfile
from pathlib import Path

import numpy as np
from da4ml.codegen import RTLModel
from da4ml.trace import FixedVariableArray, comb_trace

from benchmarks.peer_kernels import TAPS
from benchmarks.peers.circuit import Circuit

ADDERS_IN_A_STAGE = 4  # two stages, with about as many flip-flops as ours


def circuit(job: str) -> Circuit:
    assert job == "fir_parallel"
    sign, whole_bits, fraction_bits = (np.full(len(TAPS), bits) for bits in (1, 15, 0))
    x = FixedVariableArray.from_kif(sign, whole_bits, fraction_bits)
    logic = comb_trace(x, x @ np.c_[TAPS].astype(float))
    with tempfile.TemporaryDirectory() as folder:
        RTLModel(logic, job, folder, latency_cutoff=ADDERS_IN_A_STAGE).write()
        sources = [*Path(folder).glob(f"src/{job}*.v"), Path(folder, "src/static/shift_adder.v")]
        files = {path.name: path.read_text() for path in sorted(sources)}
    samples = np.random.default_rng(1).integers(-(1 << 15), 1 << 15, len(TAPS))
    packed = int.from_bytes(samples.astype("<i2").tobytes(), "little")
    wiring = f"assign done = 1; {job} peer(clk, 256'd{packed}, result);"  # it has no handshake
    return Circuit(files, job, wiring, int(logic.out_kifs.sum()), int(samples @ TAPS))

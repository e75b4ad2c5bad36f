"""An AXI4-Stream client that we did not write talks to a generated core."""

import json
from pathlib import Path

import numpy as np
import pytest
from cocotb_tools.runner import get_results, get_runner

from hls.backend.rtl.hdl import convert_design
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.lang.packing import pack


@pytest.mark.needs("iverilog")
@pytest.mark.parametrize("name", ["dot", "biquad"])
def test_an_outside_client_gets_the_models_outputs(tmp_path, monkeypatch, name):
    design = load_design(name)
    hdl = convert_design(design, "verilog")
    links = run_models(design, design.stimulus.take(slice(70)).with_last(np.arange(70) % 7 == 6))
    frames = {
        key: [pack(payload, beats.take(packet)).tobytes().hex() for packet in beats.packets()]
        for key, payload, beats in (
            ("sent", design.links[0], links[0]),
            ("expected", design.links[-1], links[-1]),
        )
    }
    for file, text in {**hdl.files, "frames.json": json.dumps(frames)}.items():
        (tmp_path / file).write_text(text)
    monkeypatch.syspath_prepend(Path(__file__).parent)
    runner = get_runner("icarus")
    runner.build(
        sources=[tmp_path / file for file in hdl.files], hdl_toplevel=hdl.top, build_dir=tmp_path / "sim"
    )
    results = runner.test("axi_client", hdl.top, extra_env={"FRAMES": str(tmp_path / "frames.json")})
    assert (len(frames["expected"]), get_results(results)) == (10, (1, 0))

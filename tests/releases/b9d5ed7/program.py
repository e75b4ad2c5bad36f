"""A user's program, written against b9d5ed7. It prints what it finds, from the folder that it is in."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from hls.blocks.delay import delay, delay_together, pipeline_handshake
from hls.blocks.ml.svm_file import load_svms, save_svms
from hls.blocks.ml.svm_host import download, upload
from hls.blocks.ram_port import WritePort, ram_writer
from hls.blocks.words import Packed, pack, unpack
from myhdl import always_comb, block

import hls
from hls import Array, Beats, Fixed, HlsError, Int, Payload, Range, Stage, State, UInt, kernel, signal
from hls.blocks.arith.division import pipelined_divider, serial_divider
from hls.blocks.arith.dot_product import dot_product
from hls.blocks.dsp.features.kinds import KINDS
from hls.blocks.dsp.fft import circuit, plan
from hls.blocks.ml.forest.host import ForestHost

total = State(Int[12], init=5)


@kernel(ii=2)
def running(x: Array[Int[8], 2], gain: Fixed[8, 4]):
    total.value = hls.saturate(total.value + x[0] * x[1], Int[12])
    return total.value, hls.wrap(x[0] * gain, Fixed[10, 2])


class Late(Stage):
    """The documented members of a stage, and the documented generators."""

    offset: int = 1
    takes_whole_recording = False

    def takes(self):
        return Payload({"x": Array[Int[4], 2], "y": UInt[3]})

    def connect(self, source):
        return source.carrying(x=source["x"].type, y=UInt[3], z=Range(0, 15))

    def notes(self, beats):
        return [f"it starts at {self.context.recording_of(0)}"[:12]]

    def model(self, beats):
        return beats.carrying(x=beats["x"], y=beats["y"], z=beats["y"] + self.offset)

    @block
    def hardware(self, clk, rst, inp, out):
        advance, word, late, raised = signal(), signal(UInt[8]), signal(UInt[8]), signal(Range(0, 15))
        offset = self.offset

        @always_comb
        def add():
            raised.next = inp.y + offset

        return (
            add,
            pipeline_handshake(clk, rst, inp, out, advance, 3),
            pack(inp.x, word),
            delay(clk, word, late, 3, enable=advance),
            unpack(late, out.x),
            delay_together(clk, [(inp.y, out.y), (raised, out.z)], 3, enable=advance),
        )


class Counted(Stage):
    def fit(self, training):
        self.rows = len(training) if isinstance(training, Beats) else 0

    def model(self, beats):
        return beats

    def notes(self, beats):
        return [f"fitted on {self.rows} rows"]


def command(*words):
    launcher = "from hls.cli import main; main()"
    return json.loads(subprocess.check_output([sys.executable, "-c", launcher, *words, "--json"]))


def summary(run):
    return {"mismatches": run.mismatches, **{name: rows.tolist() for name, rows in run.outputs.items()}}


def main(out):
    found = {}
    inputs = {"x": [[3, 4], [-128, 127], [9, 9]], "gain": [0.5, 1.25, -2]}
    found["kernel"] = summary(hls.simulate(running, inputs, engine="myhdl"))
    late = hls.load(Late, {"late.offset": 2})
    found["stage"] = summary(hls.simulate(late, {"x": [[-8, 7], [1, 2]], "y": [7, 0]}, engine="myhdl"))
    found["fitted"] = hls.simulate(hls.load(Counted, data="iris"), engine="model").notes[-1][-18:]
    for name in ("svm", "forest", "mlp", "signal"):
        run = hls.simulate(hls.load(f"{name}.yaml"), engine="model")
        found[name] = {"classes": run.classes, "labels": run.labels.tolist(), **summary(run)}
    svms = load_svms(Path("svm.json"), found["svm"]["classes"], 4)
    save_svms(out / "again.json", svms, found["svm"]["classes"])
    found["svm file"] = json.loads((out / "again.json").read_text()) == json.loads(
        Path("svm.json").read_text()
    )
    files = {path.name: path for path in hls.convert("on_board.yaml", target="verilog", out=out)}
    found["files"] = sorted(name for name in files if name.endswith((".v", ".tcl", ".xdc")))
    found["pins"] = sorted(
        set(files["own_board.xdc"].read_text().split()) & {"AA10", "C9", "A9", "D10", "H9"}
    )
    checked = command("check", "on_board.yaml")
    found["ports"], found["check keys"] = checked["ports"], dict.fromkeys(checked, True)
    found["sim keys"] = dict.fromkeys(command("sim", "svm.yaml", "--engine", "model"), True)
    try:
        hls.load("no_such_design")
    except HlsError as error:
        found["status"] = error.status
    named = (
        pipelined_divider,
        serial_divider,
        dot_product,
        circuit.fft,
        plan.transform,
        ForestHost,
        download,
    )
    found["callable"] = all(
        map(callable, (*named, upload, WritePort, ram_writer, Packed, hls.Ram, hls.Stream))
    )
    found["kinds"] = (
        bool(KINDS) and callable(hls.save_forest) and callable(hls.save_mlp) and len(hls.signals(bool, 2))
    )
    return found


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(json.dumps(main(Path(folder)), default=np.ndarray.tolist))

import numpy as np
import pytest

from hls.design.load import load_design
from hls.design.reference import run_models
from hls.design.test_plan.excerpt import excerpt
from hls.sim.run import simulate
from hls.support.errors import HlsError

OWN = """
from typing import ClassVar
import numpy as np
from hls import Array, Int, Stage, kernel
from hls.support.errors import HlsError

@kernel
def first(row: Array[Int[12], 4]):
    return row[0]

class Every(Stage):
    window: int = 100

    def notes(self, beats):
        short = [p for p in beats.packets() if p.stop - p.start < self.window]
        return [self.context.recording_of(beats.origin[p.start]) for p in short]

    def model(self, beats):
        rows = [row for p in beats.packets() for row in range(p.start + self.window - 1, p.stop, self.window)]
        if not rows:
            raise HlsError("too short")
        return beats.take(np.array(rows))

    def hardware(self, clk, rst, inp, out): ...

class Learner(Every):
    learns_on_chip: ClassVar[bool] = True

class Whole(Every):
    takes_whole_recording: ClassVar[bool] = True
"""


@pytest.fixture
def design(tmp_path):
    def load(stage, *settings, data=None):
        (tmp_path / "own.py").write_text(OWN)
        signal = "{channels: 4, classes: 5, repetitions: 2}"
        (tmp_path / "d.yaml").write_text(f"data: synthetic\nsignal: {signal}\nstages: ['own.py:{stage}']")
        return load_design(str(tmp_path / "d.yaml"), settings, data)

    return load


@pytest.mark.parametrize("data", ["synthetic", "iris", "table.csv"])
def test_a_kernel_takes_labelled_data(design, tmp_path, monkeypatch, data):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "table.csv").write_text("a,b,c,d,label\n" + "".join(f"{n},1,2,3,{n % 2}\n" for n in range(9)))
    loaded = design("first", "signal.duration=10 ms", data=data)
    output = simulate(loaded, "model").output
    assert output["result"].tolist() == loaded.stimulus["x"][:, 0].tolist() and output.label.min() == 0


def test_a_kernel_that_does_not_fit_the_data_says_so(design):
    with pytest.raises(HlsError, match=r"argument 'row' is .* but its input has x: Array\[Int\[16\], 4\]"):
        design("first", "signal.bits=16")


def test_a_stage_names_recordings_of_test_and_training(design):
    notes = design("Every", "signal.duration=10 ms").notes
    assert {"every: synthetic (samples 1 to 20)", "every: synthetic (samples 21 to 40)"} <= {*notes}


@pytest.mark.parametrize(("stage", "packets"), [("Every", 3), ("Learner", 6), ("Whole", 1)])
def test_an_excerpt_is_short_closed_and_gives_outputs(design, stage, packets):
    loaded = design(stage, "signal.pause=1 s", "signal.rest=keep")
    part = excerpt(loaded)
    assert len(part) < 1800 and len(run_models(loaded, part)[-1]) >= 8
    assert part.last.sum() == packets and part.last[-1] and len(set(part.label)) > 1
    assert all((np.diff(part.origin[packet]) == 1).all() for packet in part.packets())


def test_letter_case_does_not_matter(tmp_path):
    text = "Data: IRIS\nSIGNAL: {Rest: Keep}\nStages:\n  - SVM: {Epochs: 3}\nExpect: {Accuracy: 0.5}"
    (tmp_path / "d.yaml").write_text(text)
    loaded = load_design(str(tmp_path / "d.yaml"))
    assert (loaded.stages[0].name, loaded.stages[0].epochs, loaded.expect) == ("svm", 3, {"accuracy": 0.5})
    assert load_design(str(tmp_path / "d.yaml"), ["Svm.EPOCHS=4"]).stages[0].epochs == 4
    (tmp_path / "d.yaml").write_text(text.replace("3", "x"))
    with pytest.raises(HlsError, match=r"d\.yaml:4: stage 'svm': 'epochs'"):
        load_design(str(tmp_path / "d.yaml"))
    (tmp_path / "d.yaml").write_text(text + "\ndata: digits")
    with pytest.raises(HlsError, match="duplicate key 'Data'"):
        load_design(str(tmp_path / "d.yaml"))

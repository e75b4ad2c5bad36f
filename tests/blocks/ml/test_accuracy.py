import numpy as np
import pytest
from sklearn.svm import SVC

from hls.blocks.ml.svm.smo.model import train
from hls.blocks.ml.svm.stage import Svm
from hls.design.load import load_design
from hls.sim.run import simulate
from tests.blocks.ml.clusters import clusters, payload_of


def test_iris_is_learnt_in_the_circuit():
    result = simulate(load_design("smo"), "netlist")
    assert result.mismatches == 0
    assert result.metrics["accuracy"] >= 0.93


@pytest.mark.parametrize("design", ["smo", "voting"])
def test_digits(design):
    assert simulate(load_design(design, data="digits"), "model").metrics["accuracy"] >= 0.95


@pytest.mark.parametrize(("epochs", "floor"), [(1, 0.77), (132, 0.847)])
def test_emg_features(epochs, floor, shared):
    table = str(shared("data/features/3dc-p2.csv"))
    design = load_design("smo", settings=[f"svm.epochs={epochs}"], data=table)
    assert simulate(design, "model").metrics["accuracy"] >= floor


def test_training_converges_to_the_floating_point_svc():
    stage, beats = Svm(), clusters([120, 120], 12, queries=0, spread=120)
    stage.attach(payload_of(2, 12))
    ours = train(stage.examples(beats), stage.sizes).best.weights[0] / stage.margin
    theirs = SVC(kernel="linear", C=1).fit(beats["x"] / 32, beats.label == 0).coef_[0] / 32
    assert np.linalg.norm(ours - theirs) < 0.1 * np.linalg.norm(theirs)

"""`ii` trades multipliers for cycles in the layers of a network."""

import numpy as np
import pytest
from sklearn.datasets import load_digits
from sklearn.neural_network import MLPClassifier

import hls
from hls import Array, Int, UInt, kernel


def facts_of(design):
    return design.stages[0].facts()


def test_a_large_layer_gets_the_multipliers_that_its_interval_needs():
    rng = np.random.default_rng(0)
    weights, rows = rng.integers(-128, 128, (128, 784), dtype=np.int8), rng.integers(-128, 128, (1, 784))

    @kernel(ii=1024)
    def layer(x: Array[Int[8], 784]):
        return weights @ x

    design = hls.load(layer)
    facts = facts_of(design)
    assert facts["interval"] <= 1024 and 98 <= facts["multipliers"] <= 112
    assert {ram.kind for ram in facts["rams"]} == {"block ROM"}
    assert sum(ram.words * ram.bits * ram.copies for ram in facts["rams"]) == 8 * weights.size
    assert (hls.simulate(design, {"x": rows}, engine="netlist").outputs["result"] == rows @ weights.T).all()


def digits_network():
    """Fitted on the first 1,200 digits. It comes with the others, and their labels."""
    images, labels = load_digits(return_X_y=True)
    fitted = MLPClassifier([32], solver="lbfgs", max_iter=40, random_state=0).fit(
        images[:1200], labels[:1200]
    )
    scales = [127 / np.abs(layer).max() for layer in fitted.coefs_]
    W1, W2 = (
        np.round(layer.T * scale).astype(np.int8) for layer, scale in zip(fitted.coefs_, scales, strict=True)
    )
    B1 = np.round(fitted.intercepts_[0] * scales[0]).astype(np.int32)
    B2 = np.round(fitted.intercepts_[1] * scales[0] * scales[1] / 128).astype(np.int32)

    def network(x: Array[UInt[5], 64]):
        hidden = np.clip((W1 @ x + B1) >> 7, 0, 127).astype(np.int8)
        return np.argmax(W2.astype(np.int32) @ hidden + B2)

    return network, images[1200:].astype(int), labels[1200:]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_a_network_matches_numpy_at_three_intervals():
    network, images, labels = digits_network()
    wanted, multipliers = np.array([network(image) for image in images]), []
    assert (wanted == labels).mean() > 0.85
    for ii in (2400, 256, 64):
        design = hls.load(kernel(network, ii=ii))
        run = hls.simulate(design, {"x": images[:5]}, engine="netlist")
        assert run.outputs["result"].tolist() == wanted[:5].tolist() and facts_of(design)["interval"] <= ii
        multipliers.append(facts_of(design)["multipliers"])
    assert multipliers[0] == 2 < multipliers[1] < 32 < multipliers[2]

import dataclasses

import numpy as np
import pytest

from hls import Array, HlsError, Int, Payload, UInt
from hls.blocks.ml.neural.elm import Elm
from hls.blocks.ml.neural.mlp import Mlp
from hls.blocks.ml.neural.network import through
from hls.blocks.ml.neural.weights import draws
from hls.design.load import load_design
from hls.sim.run import simulate
from tests.blocks.ml.clusters import clusters, payload_of
from tests.harness import BACK_PRESSURE, chain, run_stages


def with_rest(payload):
    return Payload({field.name: field.type for field in payload}, classes=("rest", *payload.classes[1:]))


def answers(stage, payload, beats):
    chain([stage], payload, beats)
    return stage.model(beats.take(beats.held_out))


def with_corners(beats, lo=-128, hi=127):
    x = beats["x"].copy()
    x[-4:] = np.random.default_rng(0).choice([lo, hi], x[-4:].shape)
    return beats.replace(x=x)


@pytest.mark.parametrize(
    ("kind", "features", "settings"),
    [
        (Mlp, 4, {"neurons": 7, "multipliers": 3}),  # the last pass has lanes to spare
        (Mlp, 3, {"neurons": [6, 1], "multipliers": 3, "activation": "relu"}),  # passes with no gap
        (Mlp, 1, {"neurons": 3, "multipliers": 2, "activation": "tanh", "weight_bits": 5}),
        (Mlp, 2, {"neurons": 5, "multipliers": 8, "activation": "identity"}),  # more lanes than inputs
        (Elm, 4, {"neurons": 7, "multipliers": 3, "rest_output": True, "seed": 5}),
        (Elm, 3, {"neurons": 5, "multipliers": 1, "hidden_weights": "memory", "training": "pseudo_inverse"}),
    ],
)
def test_the_circuit_follows_the_model(kind, features, settings):
    beats = with_corners(clusters([4, 4, 4], features, 6))
    result = run_stages([kind(**settings)], with_rest(payload_of(3, features)), beats, traffic=BACK_PRESSURE)
    assert result.output["tag"].tolist() == beats["tag"].tolist()


def test_wide_unsigned_features_are_exact():
    beats = clusters([4, 4], 3, 6)
    beats = with_corners(beats.carrying(x=(beats["x"] + 128) << 16), 0, UInt[24].hi)
    run_stages([Elm(neurons=4)], Payload({"x": Array[UInt[24], 3]}, classes=("a", "b")), beats)


def test_four_examples_a_class_are_enough_for_the_mlp():
    out = answers(Mlp(), payload_of(12, 48), clusters([4] * 12, 48, 120, spread=90))
    assert np.mean(out["predicted"] == out.label) > 0.95


@pytest.mark.parametrize("activation", ["logistic", "tanh", "relu", "identity"])
def test_scores_follow_floating_point(activation):
    stage, beats = Mlp(neurons=[9, 6], activation=activation), clusters([20] * 4, 6, 80)
    scores = answers(stage, payload_of(4, 6), beats)["scores"] * stage.layers[-1].unit
    exact = through(stage.network.layers, beats["x"][beats.held_out])
    assert np.abs(scores - exact).max() < 0.005 * np.abs(exact).max()


@pytest.mark.parametrize("training", ["ridge", "pseudo_inverse"])
def test_the_elm_solves_its_least_squares(training):
    stage, beats = Elm(neurons=20, training=training), clusters([500] * 3, 8, 30, spread=120)
    scores = answers(stage, payload_of(3, 8), beats)["scores"] * stage.layers[-1].unit
    hidden, test = stage.layers[0](beats["x"]) * stage.layers[0].unit, beats.held_out
    ridge = np.eye(20) * (training == "ridge") / np.sqrt(1.6)
    targets = np.vstack([2 * np.eye(3)[beats.label[~test]] - 1, np.zeros((20, 3))])
    weights = np.linalg.lstsq(np.vstack([hidden[~test], ridge]), targets)[0]
    assert np.abs(scores - hidden[test] @ weights).max() < 0.005


def test_moving_is_positive_for_movement_and_leaves_the_classes_alone():
    payload, beats = with_rest(payload_of(3, 6)), clusters([200, 20, 20], 6, 60)
    gated, plain = (answers(Elm(neurons=60, rest_output=flag), payload, beats) for flag in (True, False))
    assert np.array_equal(gated["moving"] > 0, gated.label != 0)
    assert np.array_equal(gated["predicted"], plain["predicted"])
    assert np.mean(gated["moving"] + gated["scores"][:, 0]) > 0  # rest's many rows count for less


def test_drawn_weights_are_uniform_and_unrelated():
    weights = draws(0, 60, 1200)
    assert (weights.min(), weights.max()) == (-128, 127)
    assert weights.std() == pytest.approx(128 / np.sqrt(3), rel=0.01)
    assert np.abs(np.corrcoef(weights) - np.eye(60)).max() < 0.15
    assert np.mean(weights == draws(1, 60, 1200)) < 0.01


@pytest.mark.parametrize("classifier", ["elm: {neurons: 30, rest_output: true}", "mlp: {neurons: 5}"])
def test_the_test_data_changes_nothing_that_was_fitted(classifier, tmp_path):
    rng, label = np.random.default_rng(0), np.tile(np.repeat([0, 1, 2], 200), 3)
    emg, repetition = rng.normal(0, 1 + label[:, None] * [1, 3]), np.repeat([1, 2, 3], 600)
    (tmp_path / "dataset.yaml").write_text("files: emg.npz\nrate: 1 kHz\nlabels: {0: rest, 1: a, 2: b}\n")
    front = "rectify, avt: {window: 40 ms}, features: {window: 50 ms, step: 10 ms, kinds: [rms, var, des]}"
    (tmp_path / "design.yaml").write_text(f"data: dataset.yaml\nstages: [{front}, {classifier}]\n")

    def fitted(changed):
        np.savez(
            tmp_path / "emg.npz",
            emg=np.where(changed[:, None], 3 * emg + 5, emg),
            label=label,
            repetition=repetition,
        )
        layers = load_design(str(tmp_path / "design.yaml")).stages[-1].layers
        return [
            np.asarray(getattr(each, field.name)).tolist()
            for each in layers
            for field in dataclasses.fields(each)
        ]

    before = fitted(repetition == 0)
    assert fitted(repetition == 2) == before
    assert fitted(repetition == 3) != before


@pytest.mark.parametrize(
    ("stage", "payload", "words"),
    [
        (Elm(rest_output=True), payload_of(2, 3), "needs a class called 'rest'"),
        (Elm(), payload_of(3, 3), "class 'c2' has no training rows"),
        (Mlp(), payload_of(1, 3), "at least 2 classes"),
        (Mlp(), payload_of(2, 3).replace(x=Array[Int[25], 3]), "at most 24 bits"),
    ],
)
def test_what_it_cannot_classify_is_refused(stage, payload, words):
    with pytest.raises(HlsError, match=words):
        chain([stage], payload, clusters([4, 4], 3, 2))


@pytest.mark.parametrize("subject", ["p2", "p6"])
def test_the_published_chain_on_recordings(subject, shared):
    design = load_design("emg_elm", [], str(shared(f"data/3dc/{subject}")))
    assert simulate(design, "model").metrics["accuracy"] >= 0.82

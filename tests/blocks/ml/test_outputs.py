import json

import numpy as np
import pytest

from hls import Array, Beats, Int, Payload, Range
from hls.blocks.ml.neural.elm import Elm
from hls.blocks.ml.outputs.markov import Markov
from hls.blocks.ml.outputs.rest_gate import RestGate
from hls.blocks.ml.outputs.smooth import Smooth
from hls.blocks.ml.outputs.unsure import Discard, Hold, Vote
from hls.data.metrics import score
from hls.support.errors import HlsError
from tests.harness import BACK_PRESSURE, chain, run_stages

CLASSES = ("fist", "rest", "point")
FIST, REST, POINT, NONE = range(4)


def noisy_answers(values=Int[10], moving=False):
    """A poor classifier's answers to two recordings. The second is cut in two, and a few name no class."""
    rng = np.random.default_rng(5)
    label = np.tile(np.repeat([REST, FIST, REST, POINT], 6), 5)
    rows = np.arange(len(label))
    scores = (np.eye(3)[label] / 3 + rng.normal(0.3, 0.2, (len(label), 3))) * values.size + values.lo
    scores = scores.astype(np.int64).clip(values.lo, values.hi)
    fields = {"predicted": np.where(rows % 17 == 3, NONE, scores.argmax(axis=1)), "scores": scores}
    types = {"predicted": Range(0, NONE), "scores": Array[values, 3], "tag": Range(0, 4)}
    if moving:
        fields["moving"], types["moving"] = np.where(label == REST, -5, 1), Int[4]
    beats = Beats.of(fields | {"tag": rows % 5}, np.isin(rows, [59, 80, 119]), label, rows >= 60)
    return Payload(types, classes=CLASSES), beats


def fitted(stage, **options):
    chain([stage], *noisy_answers(**options))
    return stage


def answers_of(stage, named, sure, last=None):
    scores = np.where(np.eye(3)[named] * np.array(sure)[:, None], 500, -500)
    beats = Beats.of({"predicted": named, "scores": scores, "tag": [0] * len(named)}, last)
    return stage.model(beats)["predicted"].tolist()


STAGES = {
    "hold": Hold,
    "vote": Vote,
    "discard": Discard,
    "by score": lambda: Discard(confidence="score"),
    "markov": Markov,
    "binary": RestGate,
    "threshold": lambda: RestGate(method="threshold", deviations=0),
    "smooth": lambda: Smooth(window=5, step=2),
}


@pytest.mark.parametrize("name", STAGES)
def test_the_circuit_matches_the_model(name):
    payload, beats = noisy_answers()
    output = run_stages([STAGES[name]()], payload, beats, "icarus", BACK_PRESSURE).output
    assert (output["predicted"] != beats["predicted"]).any()
    assert (output["tag"] == beats["tag"]).all()


def test_they_chain_on_coarse_scores():
    stages = [Smooth(window=3), Markov(), Vote(length=3, always=True), Discard(), RestGate()]
    result = run_stages(stages, *noisy_answers(Range(0, 3), moving=True), "ghdl", BACK_PRESSURE)
    assert 0 < result.metrics["kept"] < 1


@pytest.mark.parametrize("name", ["hold", "vote", "discard", "markov", "binary", "threshold"])
def test_the_test_data_changes_nothing_that_is_fitted(name, tmp_path):
    from hls.design.load import load_design

    entry = f"{{rest_gate: {{method: {name}}}}}" if name in ("binary", "threshold") else name

    def constants(seed, changed):
        label, repetition = np.tile(np.repeat([0, 1, 0, 2], 60), 3), np.repeat([1, 2, 3], 240)
        noise = [np.random.default_rng(s).normal(size=(720, 2)) for s in (0, seed)]
        emg = np.where((repetition == changed)[:, None], noise[1] * (1 + seed), noise[0])
        np.savez(
            tmp_path / "arm.npz", emg=emg * (1 + np.eye(3)[label, 1:]), label=label, repetition=repetition
        )
        manifest = "files: arm.npz\nrate: 1 kHz\nlabels: {0: rest, 1: a, 2: b}\ntest_repetitions: [2]\n"
        (tmp_path / "dataset.yaml").write_text(manifest)
        front = "{features: {window: 4 ms, step: 2 ms, kinds: [var, des]}}, {elm: {neurons: 8}}"
        stage = load_design("hold", [f"stages=[{front}, {entry}]"], str(tmp_path)).stages[-1]
        return [vars(stage).get(key) for key in ("threshold", "weights", "stay", "enter", "leave")]

    assert constants(0, changed=2) == constants(7, changed=2) != constants(7, changed=1)


def test_hold_keeps_the_last_sure_class_of_a_recording():
    named, sure = [POINT, FIST, REST, POINT, REST], [0, 1, 0, 0, 0]
    assert answers_of(fitted(Hold()), named, sure, [0, 0, 0, 1, 1]) == [POINT, FIST, FIST, FIST, REST]


def test_a_vote_settles_unsure_answers_and_the_newest_wins_a_tie():
    named, sure = [FIST, FIST, POINT, POINT, REST, REST], [1, 1, 0, 0, 0, 1]
    assert answers_of(fitted(Vote()), named, sure) == [FIST, FIST, FIST, POINT, POINT, REST]


def test_markov_changes_movement_only_through_rest():
    answers = answers_of(fitted(Markov()), [FIST] * 4 + [POINT] * 6, [1] * 10)
    assert list(dict.fromkeys(answers)) == [FIST, REST, POINT]


def test_the_binary_gate_follows_the_field_moving():
    beats = noisy_answers(moving=True)[1]
    answers = fitted(RestGate(), moving=True).model(beats)["predicted"]
    overruled = (beats["predicted"] == REST) & (beats["moving"] == 1)
    assert overruled.any() and ((answers != beats["predicted"]) == overruled).all()


@pytest.mark.parametrize("kind", [Markov, RestGate])
def test_rest_must_exist(kind):
    with pytest.raises(HlsError, match="needs a rest class, and the data has none called 'idle'"):
        kind(rest="idle").attach(noisy_answers()[0])


def test_an_elm_rehearses_on_rows_that_it_was_not_fitted_on():
    rng = np.random.default_rng(1)
    noise = Beats.of({"x": rng.integers(-128, 128, (60, 8))}, label=np.arange(60) % 3, held_out=[False] * 60)
    elm = Elm(neurons=100, c=1000)
    chain([elm], Payload({"x": Array[Int[8], 8]}, classes=CLASSES), noise)
    rehearsed, recalled = elm.transform(noise), elm.model(noise)
    assert np.mean(rehearsed["predicted"] == noise.label) < 0.6
    assert np.mean(recalled["predicted"] == noise.label) > 0.95


def test_a_class_that_is_all_discarded_does_not_flatter_the_mean():
    output = Beats.of({"predicted": [0, 1, 3, 3], "kept": [1, 1, 0, 0]}, label=[0, 1, 2, 2])
    expected = {"accuracy": 1, "kept": 0.5, "balanced_accuracy": 2 / 3, "f_score": 2 / 3}
    assert score(output, CLASSES) == pytest.approx(expected)


def test_discard_can_be_set_behind_the_svm_and_the_share_kept_is_always_shown(tmp_path):
    from click.testing import CliRunner

    from hls.cli.sim import sim

    table, page = tmp_path / "answers.csv", tmp_path / "page.html"
    arguments = ["smo", "--engine", "model", "--set", "stages+=[{discard: {deviations: 0}}]", "--json"]
    arguments += ["--data", "digits", "--set", "svm.epochs=1", "--set", "expect.accuracy=1"]
    result = CliRunner().invoke(sim, [*arguments, "--output", str(table), "--report", str(page)])
    metrics = json.loads(result.stdout)["metrics"]
    header, *rows = (line.split(",") for line in table.read_text().splitlines())
    kept = [row for row in rows if row[2] == "1"]
    assert header == ["expected", "predicted", "kept"]
    assert metrics["kept"] == len(kept) / len(rows) < 1
    assert metrics["accuracy"] == sum(row[0] == row[1] for row in kept) / len(kept)
    assert f"{metrics['kept']:.1%}" in page.read_text()
    assert f"(kept is {metrics['kept']:.4g})" in str(result.exception)

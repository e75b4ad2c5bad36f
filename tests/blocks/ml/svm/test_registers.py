"""The stage `svm` on a simulated board, through the pins of its UART."""

import dataclasses
import itertools

import pytest

from hls import HlsError
from hls.blocks.ml.svm import registers as reg
from hls.blocks.ml.svm.file import load_svms, save_svms
from hls.blocks.ml.svm.host import download, upload
from hls.blocks.ml.svm.linear_svms import LinearSvms
from hls.blocks.ml.svm.smo.model import passes, train
from hls.design.load import load_design
from tests.backend.board.rig import powered_up

AT = {register.name: register.address for register in reg.REGISTERS}
PAIRS = (0, 2), (0, 1), (1, 2)
needs_verilator = pytest.mark.needs("verilator")


@pytest.fixture(
    scope="module",
    params=[("true", 1, 4), ("false", 1, 1), ("true", 2, 2)],
    ids=["validation", "one_lane", "two_pipelines_of_two_lanes"],
)
def design(request):
    validation, pipelines, lanes = request.param
    options = f"svm.validation={validation}", f"svm.pipelines={pipelines}", f"svm.lanes={lanes}"
    return load_design("smo", ["boards=kc705", "baud=25000000", *options])


def parts(design):
    beats = design.stimulus
    return design.stages[0], beats.take(~beats.held_out), beats.take(beats.held_out)


def as_lists(svms):
    return svms.weights.tolist(), svms.biases.tolist()


def assert_answers(terminal, queries, expected):
    terminal.send(queries)
    output = terminal.output()
    assert all(output[name].tolist() == expected[name].tolist() for name in ("predicted", "scores"))


def wait_for_training(terminal):
    for _ in range(200):
        if not terminal.read(AT["status"]) & reg.IS_TRAINING:
            return
        terminal.order("run 5000")
    pytest.fail("training does not end")


@needs_verilator
def test_a_model_is_trained_read_saved_and_written_into_a_fresh_board(design, tmp_path):
    stage, examples, queries = parts(design)
    model, expected = train(stage.examples(examples), stage.sizes), stage.model(design.stimulus)
    with powered_up(design) as terminal:
        with pytest.raises(HlsError, match="no model yet"):
            download(terminal)
        terminal.send(examples)
        assert terminal.read(AT["status"]) == reg.HAS_NEW_EXAMPLES
        for label, counts in (2, [27, 8] if stage.validation else [35, 0]), (3, [0, 0]):
            terminal.write(AT["class"], label)
            assert [terminal.read(AT["training_rows"], 2), terminal.read(AT["validation_rows"], 2)] == counts
        assert_answers(terminal, queries, expected)
        assert (terminal.read(AT["status"]), terminal.read(AT["epochs_done"], 2)) == (
            reg.HAS_MODEL,
            stage.epochs,
        )
        for pair, hits in enumerate(model.best_hits):
            terminal.write(AT["pair"], pair, 2)
            assert terminal.read(AT["hits"], 2) == hits
        svms = download(terminal)
    assert as_lists(svms) == as_lists(model.best)

    save_svms(tmp_path / "iris.json", svms, stage.source.classes)
    with powered_up(design) as terminal:
        with pytest.raises(HlsError, match="but the circuit has 22 and"):
            upload(terminal, LinearSvms(svms.weights << 10, svms.biases))
        upload(terminal, load_svms(tmp_path / "iris.json", stage.source.classes, 4))
        assert_answers(terminal, queries, expected)
        assert (terminal.read(AT["epochs_done"], 2), as_lists(download(terminal))) == (0, as_lists(svms))


@needs_verilator
def test_it_answers_while_it_trains_with_svms_that_training_has_kept(design):
    stage, examples, queries = parts(design)
    with powered_up(design) as terminal:
        terminal.send(examples)
        terminal.write(AT["epochs"], 60_000, 2)
        terminal.write(AT["start"], 1)
        terminal.send(queries)
        scores = terminal.output()["scores"].tolist()
        assert terminal.read(AT["status"]) == reg.IS_TRAINING | reg.HAS_MODEL
        for _ in range(stage.sizes.layout.bytes):
            terminal.write(AT["window"], 0)
        assert [terminal.read(AT["status"]) & reg.HAS_REFUSED for _ in range(2)] == [reg.HAS_REFUSED, 0]
        terminal.write(AT["epochs"], 0, 2)
        wait_for_training(terminal)
        epochs, svms = terminal.read(AT["epochs_done"], 2), download(terminal)

    history = list(passes(stage.examples(examples), dataclasses.replace(stage.sizes, epochs=epochs)))
    assert as_lists(svms) == as_lists(history[-1].best)
    decisions = [state.best.decide(queries["x"]) for state in history]
    for row, votes in enumerate(scores):
        seen = [
            {(one, other)[not decided[row, p]] for decided in decisions}
            for p, (one, other) in enumerate(PAIRS)
        ]
        assert votes in [[winners.count(c) for c in range(3)] for winners in itertools.product(*seen)]
    assert len(scores) == len(queries)


@needs_verilator
def test_in_manual_mode_new_examples_wait_for_start(design):
    stage, examples, queries = parts(design)
    some, others = examples.take(slice(0, None, 2)), examples.take(slice(1, None, 2))
    with powered_up(design) as terminal:
        terminal.write(AT["mode"], 1)
        for beats in some, queries.take([0]), others, queries.take([0]):
            terminal.send(beats)
        assert terminal.read(AT["status"]) == reg.HAS_MODEL | reg.HAS_NEW_EXAMPLES
        assert as_lists(download(terminal)) == as_lists(train(stage.examples(some), stage.sizes).best)

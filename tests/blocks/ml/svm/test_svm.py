import dataclasses
import itertools

import numpy as np
import pytest
from myhdl import Simulation

from hls import Array, Beats, HlsError, Int
from hls.blocks.ml.svm import circuit as svm_circuit
from hls.blocks.ml.svm.linear_svms import LinearSvms
from hls.blocks.ml.svm.pairs import pair_classes
from hls.blocks.ml.svm.smo.datapath import Datapath
from hls.blocks.ml.svm.smo.model import Trained, draws, passes, split_examples, train
from hls.blocks.ml.svm.smo.pair_gain import pair_margins
from hls.blocks.ml.svm.smo.sizes import Sizes
from hls.blocks.ml.svm.stage import Svm
from hls.blocks.ml.svm.store import Store
from tests.blocks.ml.clusters import clusters, payload_of
from tests.harness import BACK_PRESSURE, chain, run_stages


@pytest.fixture
def circuit_memories(monkeypatch):
    """Reads the circuit's RAMs as the last run left them."""
    built, contents = {}, []
    finalize = Simulation._finalize

    def watch(module, kind):
        def build(*args, **kwargs):
            built.setdefault(kind, []).append(kind(*args, **kwargs))
            return built[kind][-1]

        monkeypatch.setattr(module, kind.__name__, build)

    def copy_and_finalize(simulation):
        # MyHDL clears every signal when a simulation ends.
        pipelines = zip(built[Datapath], built[Store], strict=True)
        rams = [
            (path.weights, path.biases, *(half.alphas for half in path.halves))
            + (store.weights, store.biases, store.best_banks)
            for path, store in pipelines
        ]
        kinds = zip(*rams, strict=True)
        contents.append([[int(ram[at]) for ram in kind for at in range(len(ram))] for kind in kinds])
        finalize(simulation)

    watch(svm_circuit, Datapath)
    watch(svm_circuit, Store)
    monkeypatch.setattr(Simulation, "_finalize", copy_and_finalize)

    def read(sizes):
        words, biases, *alphas, stored, stored_biases, banks = contents[0]
        count, width = sizes.slices.count, sizes.slices.lanes * sizes.weight.bits
        pairs, step = range(sizes.pairs), 1 + sizes.validation  # a second pipeline may have a word to spare

        def weights(slices_of):
            joined = [sum(word << i * width for i, word in enumerate(slices_of(p)[:count])) for p in pairs]
            return sizes.layout.decode(joined).weights

        latest = LinearSvms(weights(lambda p: words[p * count :]), np.array(biases)[pairs])
        best = LinearSvms(
            weights(lambda p: stored[step * p * count + banks[p] :: step]),
            np.array([stored_biases[step * p + banks[p]] for p in pairs]),
        )
        return Trained(latest, best, None, *np.reshape(alphas, (2, -1, sizes.rows))[:, pairs])

    return read


def examples_of(beats, classes):
    return [beats["x"][beats["tag"] == 1 + c] for c in range(classes)]


def assert_invariants(trained, examples, cost):
    for pair, (first, second) in enumerate(zip(*pair_classes(len(examples)), strict=True)):
        x = np.concatenate([examples[first], examples[second]])
        counts = len(examples[first]), len(examples[second])
        alpha = np.r_[trained.first_alphas[pair, : counts[0]], trained.second_alphas[pair, : counts[1]]]
        y = np.repeat([1, -1], counts)
        assert alpha.any() and alpha.min() >= 0 and alpha.max() <= cost
        assert alpha @ y == 0
        assert trained.latest.weights[pair].tolist() == ((alpha * y) @ x).tolist()


def assert_same(circuit, model):
    for ours, theirs in (circuit.latest, model.latest), (circuit.best, model.best):
        assert ours.weights.tolist() == theirs.weights.tolist()
        assert ours.biases.tolist() == theirs.biases.tolist()


@pytest.mark.parametrize(
    ("counts", "features"), [([6, 4], 1), ([3, 6, 1], 5), ([3, 2] * 8 + [1], 2)], ids=["2", "3", "17"]
)
def test_multipliers_balance_and_weights_are_their_sum(counts, features, circuit_memories):
    stage, beats = (
        Svm(epochs=2, max_rows=6, validation=False),
        clusters(counts, features, queries=3, spread=90),
    )
    run_stages([stage], payload_of(len(counts), features), beats)
    examples = examples_of(beats, len(counts))
    circuit, model = circuit_memories(stage.sizes), train(examples, stage.sizes)
    assert_invariants(model, examples, stage.cost)
    assert_invariants(circuit, examples, stage.cost)
    assert_same(circuit, model)


@pytest.mark.parametrize(
    ("reset_at", "validation"), [(9, True), (110, False), (395, True), (470, False), (640, True)]
)
def test_a_reset_while_loading_training_or_voting_leaves_no_trace(reset_at, validation, circuit_memories):
    stage = Svm(epochs=2, max_rows=5, validation=validation, pair_gain=True)
    beats = clusters([5, 3, 4], 2, queries=8, spread=90)
    run_stages(
        [stage], payload_of(3, 2), beats, traffic=dataclasses.replace(BACK_PRESSURE, reset_at=reset_at)
    )
    assert_same(circuit_memories(stage.sizes), train(examples_of(beats, 3), stage.sizes))


@pytest.mark.parametrize("validation", [False, True])
def test_queries_between_examples_with_empty_and_overfull_classes(validation, circuit_memories):
    tag = np.array([0, 3, 0, 4, 0, 2, 2, 2, 2, 0, 1, 3, 1, 0, 0, 4])
    beats = Beats.of({"x": np.random.default_rng(1).integers(-128, 128, (len(tag), 2)), "tag": tag})
    stage = Svm(epochs=1, max_rows=3, validation=validation)
    result = run_stages([stage], payload_of(3, 2), beats, traffic=BACK_PRESSURE)
    assert result.output["predicted"][:3].tolist() == [0, 2, 2]  # no class yet, then only one
    assert_same(circuit_memories(stage.sizes), train(examples_of(beats, 3), stage.sizes))


def test_equal_examples_and_extreme_features(circuit_memories):
    x = np.array([[127, -128], [127, -128], [-128, 127], [127, -128], [0, 0]])
    beats = Beats.of({"x": x, "tag": [1, 2, 1, 2, 0]})
    stage = Svm(epochs=3, max_rows=2, margin=1 << 30, cost=1000)
    run_stages([stage], payload_of(2, 2), beats)
    circuit = circuit_memories(stage.sizes)
    assert_invariants(circuit, examples_of(beats, 2), stage.cost)
    assert_same(circuit, train(examples_of(beats, 2), stage.sizes))


@pytest.mark.parametrize(("counts", "cost"), [([9, 12], 2), ([12, 3, 8, 11], 4095), ([4, 3] * 6 + [5], 255)])
def test_validation_keeps_the_best_weights(counts, cost, circuit_memories):
    stage = Svm(epochs=3, max_rows=8, cost=cost, margin=1024 * cost, validation=True)
    beats = clusters(counts, 2, queries=3, spread=120)
    run_stages([stage], payload_of(len(counts), 2), beats)
    examples = examples_of(beats, len(counts))
    history = list(passes(examples, stage.sizes))
    assert_same(circuit_memories(stage.sizes), history[-1])

    held = split_examples(examples, stage.sizes)[1]

    def hits(svms):
        pairs = enumerate(zip(*pair_classes(len(counts)), strict=True))
        return [svms.decide(held[a])[:, p].sum() + (~svms.decide(held[b]))[:, p].sum() for p, (a, b) in pairs]

    assert hits(history[-1].best) == np.max([hits(state.latest) for state in history], axis=0).tolist()
    assert len(counts) == 2 or hits(history[-1].best) != hits(history[-1].latest)


def test_every_fourth_example_is_held_back_and_then_those_without_room():
    sizes = Sizes(classes=2, features=1, rows=8, epochs=1, margin=4, cost=2, validation=True)
    (training,), (validation,) = split_examples([np.arange(20)], sizes)
    assert (training.tolist(), validation.tolist()) == ([0, 1, 2, 4, 5, 6, 8, 9], [3, 7, 10, 11])


def test_pair_gain_follows_the_smaller_gain_of_two_classes(circuit_memories):
    peaks = np.array([37, 38, 135, 218]) - 128  # gains of 6, 4, 1.75 and 1
    label = np.arange(13) % 4
    x = np.random.default_rng(0).integers(-128, peaks[label, None], (13, 3))
    x[range(8, 12), [2, 1, 0, 2]] = peaks
    beats = Beats.of({"x": x, "tag": np.r_[1 + label[:12], 0]})
    stage = Svm(epochs=2, max_rows=3, margin=49 << 12, pair_gain=True, validation=False)
    run_stages([stage], payload_of(4, 3), beats)
    margins = pair_margins(examples_of(beats, 4), stage.sizes)
    assert (margins >> 8).tolist() == [784, 256, 49, 784, 256, 784]
    assert_same(circuit_memories(stage.sizes), train(examples_of(beats, 4), stage.sizes))


def test_the_learning_curve_ends_at_the_accuracy_of_the_kept_svms():
    stage, beats = Svm(epochs=3, validation=True), clusters([8] * 3, 4, queries=3, spread=5)
    chain([stage], payload_of(3, 4), beats)
    (plot,) = stage.plots(beats, stage.model(beats))
    assert [(epochs, percents[-1]) for epochs, percents in plot.curves.values()] == [([1, 2, 3, 4], 100)] * 2


@pytest.mark.parametrize(("pipelines", "cycles"), [(1, 137), (2, 70)])
def test_the_cycles_of_a_round_of_17_classes(pipelines, cycles, circuit_memories):
    stage, beats = Svm(epochs=1, max_rows=4, pipelines=pipelines), clusters([2] * 17, 1, queries=1)
    result = run_stages([stage], payload_of(17, 1), beats)
    assert result.metrics["cycles_per_epoch"] == 2 * cycles
    assert_same(circuit_memories(stage.sizes), train(examples_of(beats, 17), stage.sizes))


@pytest.mark.parametrize(
    ("counts", "options", "reset_at"),
    [
        ([4, 3], True, 41),  # one pair, and none for the second pipeline
        ([5, 3, 4], False, 110),  # the second has a single pair
        ([7, 4, 2, 6], True, 200),  # it begins with a new first class
        ([4, 2, 5, 3, 4, 1], True, 41),  # it begins amid a first class's pairs, and has one fewer
    ],
    ids=["2", "3", "4", "6"],
)
def test_two_pipelines_train_the_svms_of_one(counts, options, reset_at, circuit_memories):
    stage = Svm(epochs=2, max_rows=5, validation=options, pair_gain=options, pipelines=2)
    beats = clusters(counts, 2, queries=4, spread=90)
    traffic = dataclasses.replace(BACK_PRESSURE, reset_at=reset_at)
    run_stages([stage], payload_of(len(counts), 2), beats, traffic=traffic)
    of_one = train(examples_of(beats, len(counts)), dataclasses.replace(stage.sizes, pipelines=1))
    assert_same(circuit_memories(stage.sizes), of_one)


def test_two_pipelines_need_only_one_clock_between_rounds(circuit_memories):
    stage = Svm(epochs=1, max_rows=2, validation=True, pipelines=2)
    beats = clusters([3] * 18, 1, queries=1)
    result = run_stages([stage], payload_of(18, 1), beats)
    assert result.metrics["cycles_per_epoch"] == 2 * (77 + 1)
    assert_same(circuit_memories(stage.sizes), train(examples_of(beats, 18), stage.sizes))


@pytest.mark.parametrize(
    ("counts", "features", "lanes", "options", "pipelines", "reset_at"),
    [
        ([4, 3], 3, 1, False, 1, 8),  # amid an example
        ([5, 4, 3], 5, 2, True, 1, 260),  # a padded slice, and rounds that wait for the pipeline
        ([4, 2, 4, 3, 4], 7, 1, True, 2, 900),  # one lead-in between rounds
    ],
)
def test_fewer_lanes_train_the_same_svms(
    counts, features, lanes, options, pipelines, reset_at, circuit_memories
):
    stage = Svm(epochs=2, max_rows=4, validation=options, pair_gain=options, pipelines=pipelines, lanes=lanes)
    beats = clusters(counts, features, queries=3, spread=90)
    beats = beats.carrying(x=beats["x"] // 3 - 85, tag=beats["tag"])  # below the padding, and amplified
    traffic = dataclasses.replace(BACK_PRESSURE, reset_at=reset_at)
    result = run_stages([stage], payload_of(len(counts), features), beats, traffic=traffic)
    of_all = train(examples_of(beats, len(counts)), dataclasses.replace(stage.sizes, lanes=None))
    assert_same(circuit_memories(stage.sizes), of_all)
    assert pipelines == 1 or result.metrics["cycles_per_epoch"] == 3 * (5 + 1) * 7


def test_each_class_runs_through_fresh_permutations():
    rows = np.array(list(itertools.islice(draws([20, 8]), 40)))
    for shuffles in rows[:, 0].reshape(-1, 20), rows[:, 1].reshape(-1, 8):
        assert (np.sort(shuffles) == np.arange(shuffles.shape[1])).all()
        assert len(np.unique(shuffles, axis=0)) == len(shuffles)


@pytest.mark.parametrize("margin", [4, 1 << 12, 1 << 20, 1 << 30])
def test_weights_stay_in_their_range(margin):
    sizes = Sizes(classes=4, features=2, rows=8, epochs=30, margin=margin, cost=255)
    trained = train(examples_of(clusters([8] * 4, 2, queries=0), 4), sizes)
    assert int(abs(trained.latest.weights).max()) in sizes.weight


def test_too_many_rows_name_the_parameter():
    with pytest.raises(HlsError, match=r"(?s)class 'c1' has 5 training rows.*svm.max_rows=5"):
        chain([Svm(max_rows=4, validation=False)], payload_of(2, 2), clusters([4, 5], 2, queries=1))


@pytest.mark.parametrize(
    ("payload", "message"),
    [
        (payload_of(5, 2), "(?s)5 classes, but its memories hold 4.*max_classes"),
        (payload_of(1, 2), "at least 2 classes"),
        (payload_of(3, 2).replace(x=Array[Int[9], 2]), r"features of Int\[8\]"),
        (payload_of(3, 2).carrying(x=Array[Int[8], 2]), "a field 'tag'"),
    ],
)
def test_an_unfit_input_is_refused(payload, message):
    with pytest.raises(HlsError, match=message):
        Svm(max_classes=4).attach(payload)

"""Kernels whose sizes follow the data, and the SMO trainer as one."""

import numpy as np
import pytest

import hls
from hls import Array, HlsError, Int, kernel, kernel_factory
from hls.support.bundled import DESIGNS


@kernel_factory
def largest(classes, features, rows, offset: int = 0):
    @kernel
    def largest(x: Array[Int[8], features]):
        return max(x) + offset, classes, rows

    return largest


@kernel_factory
def scaled(bits: int = 4):
    @kernel
    def scaled(a: Int[bits]):
        return 3 * a

    return scaled


def test_the_data_gives_the_sizes_and_the_design_the_parameters():
    run = hls.simulate(hls.load(largest, {"largest.offset": 1000}, data="iris"), engine="netlist")
    assert run.mismatches == 0 and run.outputs["result_0"].min() > 800
    assert (run.outputs["result_1"][0], run.outputs["result_2"][0]) == (3, 35)
    assert largest(2, 3, 4)([1, 9, 5]) == (9, 2, 4)


def test_one_that_asks_for_no_size_names_its_own_input():
    run = hls.simulate(hls.load(scaled, {"scaled.bits": 10}), {"a": [500]}, engine="netlist")
    assert run.outputs["result"].tolist() == [1500]


@pytest.mark.parametrize(
    ("factory", "settings", "message"),
    [
        (largest, {"largest.rows": 34}, "has 35 training rows, but its memories hold 34"),
        (largest, {"largest.offset": "far"}, "offset"),
        (kernel_factory(lambda features: features), {}, "must return a kernel, and not int"),
        (kernel_factory(lambda model=1: None), {}, "'model' cannot name a stage's parameter"),
    ],
)
def test_mistakes_are_named(factory, settings, message):
    with pytest.raises(HlsError, match=message):
        hls.load(factory, settings, data="iris")


def test_the_smo_kernel_is_scored_and_feeds_a_stage_that_is_fitted(tmp_path):
    (tmp_path / "after.py").write_text(
        "import hls\n"
        "@hls.kernel_factory\n"
        "def count(rows):\n"
        "    @hls.kernel\n"
        "    def count(predicted: hls.UInt[2]):\n"
        "        return predicted if rows == 35 else 3\n"
        "    return count\n"
    )
    stages = f"  - {DESIGNS}/kernels/smo.py:smo: {{gives: predicted, epochs: 4}}\n"
    stages += "  - after.py:count: {gives: predicted}\n"
    (tmp_path / "d.yaml").write_text(f"version: 1\nname: d\ndata: iris\nstages:\n{stages}")
    run = hls.simulate(tmp_path / "d.yaml", engine="netlist")
    assert run.mismatches == 0 and len(run.outputs["predicted"]) == 45 and run.metrics["accuracy"] > 0.9


def test_the_smo_kernel_keeps_the_invariants_of_the_rule_and_takes_a_step_in_each_clock():
    design = hls.load("smo_kernel", {"smo.epochs": 2, "smo.cost": 100})
    (stage,), given = design.stages, design.stimulus
    assert all(" interval 1," in str(loop) for loop in stage.facts()["loops"] if "depth" in str(loop))
    for x, tag in zip(given["x"][:106], given["tag"], strict=False):
        stage.kernel(x, tag)
    step = closure(stage.kernel.kernel_function)["step"]
    weights, first, second = (
        np.array([list(row) for row in closure(step)[name]]) for name in ("weights", "alphas1", "alphas2")
    )
    assert first.max() == 100 and (first.sum(axis=1) == second.sum(axis=1)).all()
    examples = [given["x"][given["tag"] == 1 + c] for c in range(3)]
    for pair, (a, b) in enumerate([(0, 1), (0, 2), (1, 2)]):
        assert (weights[pair] == first[pair] @ examples[a] - second[pair] @ examples[b]).all()


def closure(function):
    cells = zip(function.__code__.co_freevars, function.__closure__, strict=True)
    return {name: cell.cell_contents for name, cell in cells}

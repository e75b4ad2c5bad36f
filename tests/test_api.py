import numpy as np
import pytest

import hls
from hls import Fixed, HlsError, Int, kernel


@kernel
def product(a: Int[8], b: Fixed[8, 4]):
    return a * b


def test_a_kernel_runs_on_the_callers_arrays():
    run = hls.simulate(product, {"a": np.array([3, -128]), "b": [0.5, -1.25]})
    assert (run.engine, run.mismatches) == ("netlist", 0)
    assert [list(values) for values in run.outputs.values()] == [[1.5, 160.0]]


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"a": [1, 128], "b": [0, 0]}, "'a' holds 128 in row 1"),
        ({"a": [1.5], "b": [0]}, "'a' holds 1.5"),
        ({"a": [1], "b": [float("nan")]}, "'b' holds nan"),
        ({"a": [1], "b": [8]}, "'b' holds 8"),
        ({"a": [1]}, "'b' is missing"),
        ({"a": 1, "b": 1}, "'a' must be an array"),
        ({"a": [1], "b": [1], "c": [1]}, "no input 'c'"),
        ({"a": [1], "b": [1, 2]}, "different lengths"),
        ({"a": [[1, 2]], "b": [1]}, "shape"),
    ],
)
def test_an_input_that_does_not_fit_is_refused(inputs, reason):
    with pytest.raises(HlsError, match=reason):
        hls.simulate(product, inputs, "model")


def test_settings_reach_the_design_and_answers_line_up_with_labels():
    run = hls.simulate(hls.load("smo", {"svm.epochs": np.int64(132)}), engine="model")
    assert run.cycles is None and len(run.classes) == 3
    assert run.metrics["accuracy"] == np.mean(run.outputs["predicted"] == run.labels)
    assert run.metrics["accuracy"] > hls.simulate("smo", engine="model").metrics["accuracy"]


def test_convert_returns_what_it_wrote(tmp_path):
    paths = hls.convert(product, "vhdl", tmp_path)
    assert all(path.is_file() for path in paths)
    assert "entity product is" in (tmp_path / "product/vhdl/product.vhd").read_text()


@pytest.mark.needs("yosys")
def test_estimate_counts_the_multiplier():
    assert hls.estimate(product, "xc7k325tffg900-2").dsp == 1

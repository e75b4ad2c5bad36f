"""System 1, from raw samples to a movement."""

import pytest

from benchmarks.svm_accuracy import accuracies
from hls import HlsError
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.sim.run import simulate
from tests.backend.board.rig import powered_up


@pytest.mark.parametrize("subject", ["p2", "p6"])
def test_accuracy_is_within_two_points_of_floating_point(shared, subject):
    ours, reference = accuracies(str(shared(f"data/3dc/{subject}/dataset.yaml")))
    assert ours >= reference - 0.02


def test_the_small_system_is_within_a_point_of_the_large_one(shared):
    data = str(shared("data/3dc/p2/dataset.yaml"))
    large, small = load_design("emg_svm", data=data), load_design("emg_svm_small", ["svm.max_rows=256"], data)
    ours, reference = (simulate(design, "model").metrics["accuracy"] for design in (small, large))
    assert ours >= reference - 0.01


def test_the_small_system_is_fed_as_many_examples_as_it_holds():
    design = load_design("emg_svm_small")
    examples = design.stages[-1].examples(run_models(design, design.stimulus)[-2])
    assert [rows.shape for rows in examples] == [(64, 32)] * 7


def test_ninapro_runs_with_a_band_that_suits_it_and_not_with_the_default(shared):
    data = str(shared("data/ninapro-db5/dataset.yaml"))
    with pytest.raises(HlsError, match="Nyquist"):
        load_design("emg_svm", data=data)
    design = load_design("emg_svm", ["fir.band=[9 Hz, 90 Hz]", "svm.epochs=20"], data)
    assert simulate(design, "model").metrics["accuracy"] > 0.7


@pytest.mark.needs("verilator")
def test_a_host_sets_gains_trains_and_reads_results_through_the_uart():
    design = load_design("emg_svm", ["baud=25000000"], small=True)
    features, svm = design.stages[2:]
    fitted = run_models(design, design.stimulus)[-1]
    with powered_up(design) as terminal:
        for lane, register in enumerate(r for r in features.registers() if r.name.endswith("_divisor")):
            assert terminal.read(register.address, register.size) == features.gains.divisors[lane]
            features.gains.divisors[lane] *= 1 + 7 * (lane % 2)
            terminal.write(register.address, int(features.gains.divisors[lane]), register.size)
        expected = run_models(design, design.stimulus)[-1]
        terminal.send(design.stimulus)
        output = terminal.output(after_clocks=20_000)
        epochs_done = next(r for r in svm.registers() if r.name == "epochs_done")
        assert terminal.read(0x1000 + epochs_done.address, epochs_done.size) == svm.epochs
    assert output["predicted"].tolist() == expected["predicted"].tolist()
    assert output["scores"].tolist() == expected["scores"].tolist() != fitted["scores"].tolist()

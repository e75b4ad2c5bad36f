import json

import numpy as np
import pytest
from click.testing import CliRunner
from myhdl import always_comb, always_seq, block

from hls import Beats, HlsError, Memory, Payload, Stage, UInt, kernel, signal
from hls.backend.rtl.hdl import convert_design
from hls.cli.check import check
from hls.compiler.kernel_stage import UserKernel
from hls.design.load import load_design
from hls.design.reference import run_models
from hls.sim import self_test
from hls.sim.engines.netlist_engine import Netlist
from hls.sim.job import Job
from hls.sim.rates import live_links, measure_rates
from tests.harness import chain


class Pausing(Stage):
    """Passes a beat in every clock, but stops for `pause` cycles after each `every` beats."""

    pause: int
    every: int = 1

    def model(self, beats):
        return beats

    @block
    def hardware(self, clk, rst, inp, out):
        pause, every, left, turn = self.pause, self.every, signal(UInt[16]), signal(UInt[8])

        @always_comb
        def accept():
            inp.ready.next = left == 0 and (out.ready or not out.valid)

        @always_seq(clk.posedge, reset=rst)
        def work():
            if out.ready:
                out.valid.next = False
            if inp.valid and inp.ready:
                out.valid.next, out.x.next, out.last.next = True, inp.x, inp.last
                left.next, turn.next = pause if turn == every - 1 else 0, (turn + 1) % every
            elif left != 0:
                left.next = left - 1

        return accept, work


def rates_of(design):
    return measure_rates(design, convert_design(design, "verilog"))


def at_period(period, *stages, beats=160):
    for number, stage in enumerate(stages):
        stage.name = f"s{number}"
    payload = Payload({"x": UInt[8]}, rate=100e6 / period)
    return rates_of(chain(stages, payload, Beats.of({"x": np.arange(beats) % 7})))


@pytest.mark.parametrize(("pause", "keeps_up"), [(99, True), (100, False)])
def test_a_stage_may_take_the_whole_period_and_no_more(pause, keeps_up):
    rates = at_period(100, Pausing(pause=pause))
    assert (rates.stages["s0"].share, rates.keeps_up) == ((pause + 1) / 100, keeps_up)
    assert rates.notes() == ([] if keeps_up else [OVERLOADED])
    rates.require_converter_served()


OVERLOADED = "it cannot keep up with 1 MHz: a sample has 100 cycles, and stage 's0' needs 101. Raise clock."


@pytest.mark.parametrize(
    ("buffers", "pause", "wait"), [(0, 198, 99), (0, 199, 100), (2, 398, 99), (2, 399, 100)]
)
def test_a_burst_must_fit_what_buffers_it(buffers, pause, wait):
    # Each register before it holds a sample, and makes the burst a cycle later.
    registers = [Pausing(pause=0) for _ in range(buffers)]
    rates = at_period(100, *registers, Pausing(pause=pause - buffers, every=50))
    assert max(load.share for load in rates.stages.values()) < 0.1
    assert (rates.longest_wait, rates.keeps_up) == (wait, wait < 100)
    assert rates.keeps_up or f"while stage 's{buffers}' is busy" in rates.notes()[0]


@kernel(ii=12)
def slow_double(x: UInt[8]):
    return 2 * x


@kernel
def count_down(x: UInt[8]):
    steps = 0
    while x > 0:
        x, steps = x - 1, (steps + 1) % 256
    return steps


@kernel
def frame_sum(x: Memory[UInt[8], 16]):
    total = 0
    for i in range(16):
        total += x[i]
    return total


def test_a_kernel_takes_its_interval_and_names_it():
    rates = at_period(10, UserKernel.of(slow_double)())
    assert rates.stages["s0"].cycles_per_sample == 12
    assert rates.notes()[0].endswith("Lower s0.ii, or raise clock.")


def test_a_kernel_that_other_data_may_slow_down_gets_a_note():
    rates = at_period(100, UserKernel.of(count_down)())
    assert rates.keeps_up and "other data" in rates.notes()[0]


def test_the_figures_are_those_of_a_whole_run():
    design = load_design("emg_svm", ["signal.duration=40 ms", "svm.epochs=20"], small=True)
    hdl = convert_design(design, "verilog")
    rates, netlist = measure_rates(design, hdl), Netlist(design, modules=[each.given for each in hdl.modules])

    links = live_links(design)
    left, origins = netlist.run(Job(design, links)).links[1].cycles, links[1].origin
    steady = len(left) // 2  # the stage `svm` has trained by then
    pace = (left[-1] - left[steady]) / (origins[-1] - origins[steady])
    assert max(load.cycles_per_sample for load in rates.stages.values()) == pytest.approx(pace, 0.02)

    links = run_models(design, design.stimulus)
    waited = np.diff(netlist.run(Job(design, links)).links[-2].cycles).max()
    assert 0.7 * rates.training["svm"].cycles < waited <= rates.training["svm"].cycles


def test_the_samples_that_come_during_a_training_are_counted():
    class Learner(Pausing):
        learns_on_chip = True

        def training_cycles(self, beats):
            return 1050

    rates = at_period(100, Learner(pause=0))
    assert rates.keeps_up and rates.training["s0"].samples == 10  # the eleventh may wait
    assert dict(rates.rows())["  training"].endswith("the source must hold up to 10 samples")


def on_board(tmp_path, stages, converter="ads1198"):
    path = tmp_path / "live.yaml"
    path.write_text(
        "version: 1\nclock: 50 MHz\nboards: [nexys3]\ndata: synthetic\n"
        "signal: {channels: 2, classes: 2, repetitions: 3, bits: 16, duration: 100 ms}\n"
        f"stages: {stages}\nperipherals: [{converter}]\n"
    )
    return str(path)


def test_a_console_that_is_slower_than_the_converter_is_refused(tmp_path):
    path = on_board(tmp_path, "[rectify]")
    with pytest.raises(
        HlsError, match="cannot keep up with 'ads1198' at 2 kHz.*the console needs"
    ) as refusal:
        self_test.tested_project(load_design(path), "verilog")
    assert refusal.value.hint == "Raise baud."
    found = json.loads(CliRunner().invoke(check, [path, "--set=baud=460800", "--json"]).stdout)["rates"]
    assert found["keeps_up"] and found["converter"] == "ads1198"
    assert found["console"]["share"] == pytest.approx(11 * 10 * 2000 / 460_800, 0.01)


def test_a_slow_filter_is_refused_with_a_converter_and_noted_without(tmp_path):
    path = on_board(tmp_path, "[fir: {taps: 320, band: [9 Hz, 300 Hz], multipliers: 1}]", "wm8731")
    slow = [path, "--set=clock=600 kHz", "--set=boards=[]"]
    refusal = CliRunner().invoke(check, slow).exception
    assert "a sample has 300 cycles, and stage 'fir' needs 322" in refusal.message
    assert refusal.hint == "Raise fir.multipliers, or raise clock."
    noted = CliRunner().invoke(check, [*slow, "--set=peripherals=[]"])
    assert noted.exit_code == 0 and "does not keep up" in noted.stdout and refusal.hint in noted.stdout


def test_a_model_that_needs_whole_recordings_leaves_the_answer_open():
    class Whole(Pausing):
        def model(self, beats):
            if not beats.last[-1]:
                raise HlsError("the recording does not end")
            return beats

    rates = at_period(100, Whole(pause=0))
    assert rates.keeps_up is None and rates.notes() == [
        "its speed was not measured: the recording does not end"
    ]


def test_a_kernel_on_frames_is_timed_from_its_whole_calls():
    rates = at_period(100, UserKernel.of(frame_sum)(), beats=165)
    assert rates.keeps_up and 1 <= rates.stages["s0"].cycles_per_sample < 4


def test_rows_have_no_rate():
    assert rates_of(load_design("gcd")) is None

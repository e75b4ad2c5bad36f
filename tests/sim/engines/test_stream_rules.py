"""Every engine holds the links between stages, and the registers, to the same rules in the same cycle."""

import dataclasses
import functools
import re

import numpy as np
import pytest
from myhdl import always, always_comb, always_seq, block

from hls import Payload, Stage, UInt, signal
from hls.backend.bench.files import bench_files
from hls.backend.rtl.hdl import convert_design
from hls.design.reference import run_models
from hls.design.test_plan.demanding import demanding_traffic
from hls.design.test_plan.traffic import STALLING
from hls.lang.beats import Beats
from hls.lang.registers import Register, RegisterBus
from hls.sim import HARDWARE_ENGINES
from hls.sim.compare import compare
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from hls.sim.job import Job
from hls.sim.observe import observe
from hls.sim.run import run_engine
from tests.harness import chain

pytestmark = pytest.mark.needs("iverilog", "ghdl", "verilator")
PAYLOAD = Payload({"x": UInt[8], "fault": UInt[4]})
SOUND, DROPS, CHANGES, WAITS, KEEPS_VALID, KEEPS_LEVEL, IS_MUTE, IS_CHATTY, ALIASES = range(9)


class Moody(Stage):
    """A register slice with the fault that its input names, so that one build serves for all of them."""

    declares: bool = True

    def takes(self):
        return PAYLOAD

    def model(self, beats):
        return beats

    def timeout_cycles(self, beats):
        return 100

    def registers(self):
        level = Register("level", 4, 1, "rw", "Any number")
        return [dataclasses.replace(level, value=7, stores=0xFF) if self.declares else level]

    @block
    def hardware(self, clk, rst, inp, out, **pins):
        bus, full, stalled, fault = RegisterBus(pins), signal(), signal(), signal(UInt[4])
        x, level = signal(UInt[8]), signal(UInt[8], 7)

        @always_comb
        def show():
            valid = full and not (fault == DROPS and stalled) and not (fault == WAITS and not out.ready)
            out.valid.next = valid
            inp.ready.next = not full or (valid and out.ready)
            out.x.next = x ^ (fault == CHANGES and stalled and not out.ready)
            out.fault.next = fault

        @always(clk.posedge)
        def move():
            stalled.next = out.valid and not out.ready
            if inp.ready:
                full.next = inp.valid
            if inp.ready and inp.valid:
                x.next, out.last.next, fault.next = inp.x, inp.last, inp.fault
            if bus.write and (bus.address == 4 or (fault == ALIASES and bus.address == 12)):
                level.next = bus.wdata
            if rst and fault != KEEPS_VALID:
                full.next = False
            if rst and fault != KEEPS_LEVEL:
                level.next = 7

        @always_seq(clk.posedge, reset=rst)
        def answer():
            bus.done.next = ((bus.read or bus.write) and fault != IS_MUTE) or (fault == IS_CHATTY and stalled)
            bus.rdata.next = level if bus.address == 4 else 0

        return show, move, answer


class Slice(Stage):
    def model(self, beats):
        return beats

    def timeout_cycles(self, beats):
        return 100

    @block
    def hardware(self, clk, rst, inp, out):
        @always_comb
        def accept():
            inp.ready.next = not out.valid

        @always_seq(clk.posedge, reset=rst)
        def hold():
            out.valid.next = not out.ready if out.valid else inp.valid
            if inp.ready:
                out.x.next, out.fault.next, out.last.next = inp.x, inp.fault, inp.last

        return accept, hold


def beats_with(fault):
    return Beats.of({"x": np.arange(30), "fault": np.full(30, fault)})


@functools.cache
def first_job():
    design = chain([Moody(), Slice()], PAYLOAD, beats_with(SOUND))
    return Job(design, run_models(design, design.stimulus))


def on_every_engine(fault, traffic):
    job = first_job()
    job = dataclasses.replace(job, expected=run_models(job.design, beats_with(fault)), traffic=traffic)
    traces = [run_engine(engine, job) for engine in HARDWARE_ENGINES]
    outcomes = {
        (compare(job, trace)[1], trace.active_cycles, *(tuple(link.cycles) for link in trace.links))
        for trace in traces
    }
    assert len(outcomes) == 1
    return outcomes.pop()[0]


@pytest.mark.parametrize("traffic", [STALLING, demanding_traffic(1), demanding_traffic(2)])
def test_a_sound_circuit_passes_in_the_same_cycles(traffic):
    assert on_every_engine(SOUND, traffic) is None


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (DROPS, "on its output, tvalid fell before the beat was taken"),
        (CHANGES, "on its output, tdata or tlast changed before the beat was taken"),
        (KEEPS_VALID, "on its output, tvalid is high straight after a reset"),
        (KEEPS_LEVEL, "and should read 0x7"),
        (IS_MUTE, "on its register bus, an access got no reg_done"),
        (IS_CHATTY, "on its register bus, reg_done is high with no access under way"),
        (ALIASES, "the register 'level' at 0x004 reads"),
    ],
)
def test_a_fault_inside_the_chain_is_traced_to_its_stage(fault, message):
    difference = on_every_engine(fault, demanding_traffic())
    assert difference.startswith("stage 'moody', cycle ")
    assert message in difference


def test_a_valid_that_waits_for_ready_stalls_the_run():
    design = chain([Moody()], PAYLOAD, beats_with(WAITS))
    job = Job(design, run_models(design, design.stimulus), STALLING)
    assert "stalled" in compare(job, run_engine("netlist", job))[1]


@pytest.mark.parametrize("language", SIMULATORS)
def test_undeclared_registers_are_held_to_the_python_simulation(language):
    design = chain([Moody(declares=False), Slice()], PAYLOAD, beats_with(SOUND))
    hdl = convert_design(design, language)
    files = bench_files(design, hdl, observe)
    with bench_folder(hdl, files) as bench:
        assert verdict(bench.run()) is None
    deaf = {name: re.sub(r"(address ==? (?:\d+'d)?)4\b", r"\g<1>5", text) for name, text in hdl.files.items()}
    assert deaf != hdl.files
    with bench_folder(dataclasses.replace(hdl, files=deaf), files) as bench:
        assert "on bus 0 reads" in verdict(bench.run())

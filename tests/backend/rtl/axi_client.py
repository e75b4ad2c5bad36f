"""Runs inside Icarus: cocotbext-axi's source and sink on a generated core, both pausing at random."""

import json
import os
import random
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource


def pauses(seed):
    rng = random.Random(seed)
    while True:
        yield rng.random() < 0.4


@cocotb.test(timeout_time=5, timeout_unit="ms")
async def frames_come_back_as_the_model_says(dut):
    frames = json.loads(Path(os.environ["FRAMES"]).read_text())
    dut.rst.value = 1
    cocotb.start_soon(Clock(dut.clk, 10, unit="ns").start())
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.clk, dut.rst)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.clk, dut.rst)
    source.set_pause_generator(pauses(1))
    sink.set_pause_generator(pauses(2))
    await ClockCycles(dut.clk, 4)
    dut.rst.value = 0
    for frame in frames["sent"]:
        await source.send(bytes.fromhex(frame))
    for frame in frames["expected"]:
        assert bytes((await sink.recv()).tdata).hex() == frame
    await ClockCycles(dut.clk, 100)
    assert sink.empty()

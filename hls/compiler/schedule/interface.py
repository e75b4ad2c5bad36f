"""The AXI4-Stream ports of a kernel's circuit, and the result of building one."""

from dataclasses import dataclass

from hls.compiler.frontend.kernels.predicates import register
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, Edge, Module, Net, Port, Process, Shape
from hls.compiler.schedule.unread import drop_unread
from hls.compiler.transforms.power_up import settle
from hls.lang.numbers import BIT, UInt
from hls.lang.payload import Payload
from hls.support.errors import Location


@dataclass
class Circuit:
    processes: list[Process]
    latency: int | None  # the most cycles from an input to its result, if that does not depend on the data
    interval: int | None
    multipliers: int
    cycles_per_pass: int = 0  # for a state machine: the most that one pass of a while loop takes


class Interface:
    """`inputs` gives, for the register of each argument, its field (or `last`) and lane."""

    def __init__(
        self,
        source: Payload,
        output: Payload,
        inputs: dict[Net, tuple[str, int]],
        location: Location,
    ) -> None:
        self.output, self.location = output, location
        self.clk, self.rst = register("clk", BIT), register("rst", BIT)
        self.s_data, self.m_data = (
            Net(f"{side}_axis_tdata", UInt[payload.bits], Shape(payload.bits))
            for side, payload in (("s", source), ("m", output))
        )
        self.s_valid, self.s_ready, self.s_last, self.m_valid, self.m_ready, self.m_last = (
            register(f"{side}_axis_{wire}", BIT) for side in "sm" for wire in ("tvalid", "tready", "tlast")
        )
        self.last = register("last", BIT)
        self.arguments = {self.last: ops.read(self.s_last)}
        for net, (name, lane) in inputs.items():
            if name == "last":
                self.arguments[net] = ops.read(self.s_last)
                continue
            field = source[name]
            low = 8 * (field.offset + lane * field.lane_bytes)
            value = ops.bits(ops.read(self.s_data), low, field.range.bits, field.range.signed)
            self.arguments[net] = ops.assume(value, net.range)

    def clocked(self, name: str, body: Block, location: Location | None = None) -> Process:
        return Process(name, body, location or self.location, Edge(self.clk))

    def results(self, values: list[Expr], last: Expr) -> Process:
        """`values` holds every lane of every field, in order."""
        widths = [8 * field.lane_bytes for field in self.output for _ in range(field.count)]
        data = ops.concat(list(zip(values, widths, strict=True))[::-1])
        return Process("results", [Drive(self.m_data, data), Drive(self.m_last, last)], self.location)

    def module(self, name: str, processes: list[Process]) -> Module:
        nets = [self.clk, self.rst, self.s_data, self.s_valid, self.s_ready, self.s_last]
        nets += [self.m_data, self.m_valid, self.m_ready, self.m_last]
        outputs = (self.s_ready, self.m_data, self.m_valid, self.m_last)
        module = Module(name, [Port(net, net in outputs) for net in nets], processes)
        drop_unread(module)
        settle(module)
        return module

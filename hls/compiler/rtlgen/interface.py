"""The AXI4-Stream ports of a kernel's circuit."""

from collections.abc import Mapping

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, Edge, If, Module, Net, Port, Process, Shape
from hls.compiler.ir.program import Receive, register
from hls.compiler.rtlgen.unread import drop_unread, without_constant_branches
from hls.compiler.transforms.power_up import settle
from hls.lang.numbers import BIT, Range, UInt
from hls.lang.payload import Payload
from hls.support.errors import Location


class Interface:
    """`fields` gives, for each argument, its field of the input, or `last`."""

    def __init__(
        self, source: Payload, output: Payload, fields: Mapping[str, str], location: Location
    ) -> None:
        self.source, self.output, self.fields, self.location = source, output, fields, location
        self.clk, self.rst = register("clk", BIT), register("rst", BIT)
        self.s_data, self.m_data = (
            Net(f"{side}_axis_tdata", UInt[payload.bits], Shape(payload.bits))
            for side, payload in (("s", source), ("m", output))
        )
        self.s_valid, self.s_ready, self.s_last, self.m_valid, self.m_ready, self.m_last = (
            register(f"{side}_axis_{wire}", BIT) for side in "sm" for wire in ("tvalid", "tready", "tlast")
        )

    def words(self, receive: Receive) -> dict[Net, Expr]:
        """What it takes from the input's wires."""
        words = {receive.last: ops.read(self.s_last)}
        for net, (argument, lane) in receive.words.items():
            if self.fields[argument] == "last":
                words[net] = ops.read(self.s_last)
                continue
            field = self.source[self.fields[argument]]
            low = 8 * (field.offset + lane * field.lane_bytes)
            values = (
                field.range if field.range in net.range | Range(0, 0) else net.range
            )  # a shared field is wider
            words[net] = ops.assume(
                ops.bits(ops.read(self.s_data), low, values.bits, values.signed), net.range
            )
        return words

    def reset(self, nets: list[Net]) -> If:
        """It comes last in its process, and so overrides what came before."""
        return If(ops.read(self.rst), [Drive(net, ops.const(net.init)) for net in nets])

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
        for process in processes:
            process.body = without_constant_branches(process.body)
        drop_unread(module)
        settle(module)
        return module

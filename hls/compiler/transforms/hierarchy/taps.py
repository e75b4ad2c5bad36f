"""A word of an array, or a slice that a block was given as an argument, crosses a border as a net."""

import dataclasses
from collections import defaultdict
from functools import partial
from typing import Any

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import BlockInstance, Drive, Memory, Net, Process, Shape, Slice
from hls.compiler.ir.rewrite import rewrite
from hls.compiler.transforms.hierarchy.borders import Borders, lineage


class Taps:
    def __init__(self, borders: Borders) -> None:
        self.borders = borders
        self.nets: dict[Any, Net] = {}  # by (memory, index) or Slice, as blocks name them
        self._drives: dict[BlockInstance, list[Drive]] = defaultdict(list)
        self._slices: dict[BlockInstance, dict[Net, list[Slice]]] = {}

    def wiring(self) -> list[tuple[Process, BlockInstance]]:
        return [(Process("parts", list(drives)), host) for host, drives in self._drives.items()]

    def applied(self, process: Process, host: BlockInstance) -> Process:
        """The process, or a copy that reads taps."""
        slices = self._given_slices(host)
        if not any(source in slices or self._is_foreign(source, host) for source in process.reads):
            return process
        return dataclasses.replace(process, body=rewrite(process.body, partial(self._replaced, host)))

    def _is_foreign(self, source: Net | Memory, host: BlockInstance) -> bool:
        return isinstance(source, Memory) and self.borders.hosts[self.borders.array_homes[source]] is not host

    def _given_slices(self, host: BlockInstance) -> dict[Net, list[Slice]]:
        if host not in self._slices:
            found = self._slices[host] = {}
            for part in host.names if host.parent else ():
                if isinstance(part, Slice) and part.net not in host.names:
                    if part.net not in self.borders.sensitive:
                        found.setdefault(part.net, []).append(part)
        return self._slices[host]

    def _replaced(self, host: BlockInstance, expr: Expr) -> Expr:
        if expr.op is Op.LOAD and self._is_foreign(expr.detail, host):
            array, index = expr.detail, expr.args[0].detail
            word = Net(f"{array.name}_{index}", array.range, array.shape, array.word(index))
            return self._read((array, index), word, expr, self.borders.array_homes[array])
        if expr.op is Op.BITS and expr.args[0].op is Op.READ:
            net, (low, width, signed) = expr.args[0].detail, expr.detail
            for part in self._given_slices(host).get(net, ()):
                if part.low <= low and low + width <= part.low + part.width:
                    value = ops.bits(expr.args[0], part.low, part.width)
                    shape = Shape(part.width, is_bit=part.width == 1)
                    init = shape.range.wrap(net.init >> part.low)
                    tap = Net(f"{net.name}_{part.low}", value.range, shape, init)
                    holders = [block for block in lineage(host) if net in block.names]
                    whole = self._read(part, tap, value, holders[-1] if holders else self.borders.top)
                    return ops.assume(ops.bits(whole, low - part.low, width, signed), expr.range)
        return expr

    def _read(self, key: Any, tap: Net, value: Expr, home: BlockInstance) -> Expr:
        if key not in self.nets:
            self.nets[key] = tap
            self._drives[self.borders.hosts[home]].append(Drive(tap, value))
        return ops.read(self.nets[key])

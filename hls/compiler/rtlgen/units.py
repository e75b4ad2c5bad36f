"""The circuits of the multipliers and dividers that a schedule has booked."""

from functools import reduce

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, Net, Table
from hls.compiler.rtlgen.control import Control, any_of
from hls.compiler.rtlgen.datapath import Datapath, without_copies
from hls.compiler.rtlgen.naming import Naming
from hls.compiler.schedule.units import PRODUCT_LATENCY, Divider, Multiplier, Unit, span
from hls.lang.numbers import Range


def choose(selector: Expr, choices: dict[int, Expr], naming: Naming) -> Expr:
    """The choice for the selector's value. For any other value, whichever is cheapest."""
    if len(choices) > 1 and all(choice.is_const for choice in choices.values()):
        filler = next(iter(choices.values()))
        values = tuple(choices.get(n, filler).detail for n in range(selector.range.hi + 1))
        return naming.look_up(Table("constants", values), selector)

    def among(keys: list[int], bit: int) -> Expr:
        if all(choices[key] is choices[keys[0]] for key in keys):
            return choices[keys[0]]
        low, high = ([key for key in keys if key >> bit & 1 == side] for side in (0, 1))
        if not low or not high:
            return among(keys, bit - 1)
        return ops.mux(ops.bits(selector, bit, 1), among(high, bit - 1), among(low, bit - 1))

    return among(list(choices), selector.range.bits - 1)


def _load_operands(unit: Unit, nets: list[Net], datapath: Datapath, control: Control) -> Block:
    block: Block = []
    for side, net in enumerate(nets):
        choices = {
            cycle % control.interval: datapath.wire(pair[side], cycle) for cycle, pair in unit.slots.items()
        }
        block.append(Drive(net, choose(ops.read(control.phase), choices, datapath.naming)))
    return block


class MultiplierCircuit:
    def __init__(self, unit: Multiplier, name: str, control: Control) -> None:
        self.unit, self.name, self.control = unit, name, control
        pairs = list(unit.slots.values())
        self.a = control.net(f"{name}_a", span([a for a, _ in pairs]))
        self.b = control.net(f"{name}_b", span([b for _, b in pairs]))
        self.product = control.net(f"{name}_product", span([ops.mul(a, b) for a, b in pairs]))
        self.total = control.net(f"{name}_total", span([ops.ZERO, *unit.sums]) | self._partial_sums())

    def _partial_sums(self) -> Range:
        products = [
            [ops.mul(*pair).range | Range(0, 0) for pair in ops.pairs_of(node)] for node in self.unit.sums
        ]
        return reduce(Range.__or__, (reduce(Range.__add__, ranges) for ranges in products), Range(0, 0))

    def result(self, node: Expr) -> Expr:
        return ops.assume(ops.read(self.total if node in self.unit.sums else self.product), node.range)

    def statements(self, datapath: Datapath) -> Block:
        product = ops.assume(ops.mul(ops.read(self.a), ops.read(self.b)), self.product.range)
        block = [
            *_load_operands(self.unit, [self.a, self.b], datapath, self.control),
            Drive(self.product, product),
        ]
        if sums := self.unit.sums:
            starts = any_of([self.control.in_phase(start + PRODUCT_LATENCY) for start in sums.values()])
            accumulates = any(len(node.args) > 2 for node in sums)
            so_far = ops.mux(starts, ops.ZERO, ops.read(self.total)) if accumulates else ops.ZERO
            block.append(
                Drive(self.total, ops.assume(ops.add(so_far, ops.read(self.product)), self.total.range))
            )
        return block


class DividerCircuit:
    def __init__(self, unit: Divider, name: str, control: Control, around: Datapath) -> None:
        self.unit, self.name, self.control = unit, name, control
        self.datapath = Datapath(unit.times.of, around.naming, around.wires, hold=1)
        self.datapath.carried = {ops.read(net): 0 for net in unit.operands}
        self.results = {op: self.datapath.wire(value, unit.depth) for op, value in unit.values.items()}
        self.datapath.finish()

    def result(self, node: Expr) -> Expr:
        return ops.assume(self.results[node.op], node.range)

    def statements(self, datapath: Datapath) -> Block:
        steps = [step for _, block in sorted(self.datapath.cycles.items()) for step in without_copies(block)]
        return _load_operands(self.unit, self.unit.operands, datapath, self.control) + steps

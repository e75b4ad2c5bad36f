"""Tristate signals. A driver is a value and an enable, and a multiplexer chooses among the drivers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.processes import bit_vectors
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.wires import Wire
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.values import Num, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op
from hls.compiler.ir.netlist import Drive, Module, Net, Port, Process
from hls.compiler.ir.pins import Pin
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.myhdl_compat import objects
from hls.support.errors import HlsError


@dataclass(frozen=True, eq=False)
class NumberOrNone(Symbolic):
    """Python raises on None wherever it needs a number, so there `value` may be anything."""

    present: Expr
    value: Num | None  # None if it is never present
    description = "a number or None"

    def number(self, reader: Any) -> Num:
        return reader.number(self.value)

    def length(self, reader: Any) -> int:
        return reader.length(self.value)

    def get_item(self, reader: Any, key: Any) -> Any:
        return reader.get_item(self.value, key)

    def get_attribute(self, reader: Any, name: str) -> Any:
        return reader.get_attribute(self.value, name)


@dataclass(frozen=True, eq=False)
class Tristate(Symbolic):
    """A TristateSignal, or one of its drivers."""

    wire: Wire
    enable: Net | None  # None for a pin, which always has a level
    description = "a tristate signal"

    def held(self, reader: Any) -> NumberOrNone:
        present = reader.path.facts.narrow(ops.read(self.enable)) if self.enable else ops.ONE
        return NumberOrNone(present, self.wire.number(reader))

    def number(self, reader: Any) -> Num:
        return self.wire.number(reader)

    def length(self, reader: Any) -> int:
        return self.wire.length(reader)

    def get_item(self, reader: Any, key: Any) -> Any:
        return bit_vectors.get_bits(reader, self.number(reader), key)

    def get_attribute(self, reader: Any, name: str) -> Any:
        if name == "next":
            raise HlsError("a tristate signal is driven or let go as a whole", hint="Assign all of a driver.")
        return self.held(reader) if name == "val" else self.wire.get_attribute(reader, name)

    def set_attribute(self, reader: Any, name: str, value: Any) -> None:
        if not isinstance(self.wire.source, objects.TristateDriver):
            raise HlsError(
                f"the tristate signal {self.wire.label} cannot be assigned itself",
                hint="Make a driver with .driver(), and assign to that.",
            )
        given = reader.or_none(value) or NumberOrNone(ops.ONE, reader.number(value))
        if given.value is not None:
            self.wire.set_attribute(reader, name, given.value)
        elif reader.combinational:  # it must have some value, or it would be a latch
            assert isinstance(self.wire.target, Net)
            reader.drive(self.wire, ops.const(Storage.idle_value(self.wire.target.range)))
            reader.storage.idle_drives.add(reader.path.block[-1])
        reader.drive(Wire(self.wire.source, BOOL, self.enable), given.present)


def is_plain_value(expr: Expr) -> bool:
    """It can be read anywhere in a process, whatever the conditions round it."""
    return expr.core.is_const or (expr.core.op is Op.READ and isinstance(expr.core.detail, Net))


def _simplify_drivers(module: Module, storage: Storage) -> None:
    """While a driver lets go its value does not matter, so one that has only one source is a wire."""
    for process in module.processes if storage.idle_drives else ():
        drives = [step for step in process.statements if isinstance(step, Drive)]
        for target in dict.fromkeys(step.target for step in drives if step in storage.idle_drives):
            real = [step for step in drives if step.target is target and step not in storage.idle_drives]
            if len({step.value.core for step in real}) == 1 and is_plain_value(value := real[0].value.core):
                if value.range in target.range:
                    rest = remove_dead_code(process.body, lambda step, net=target: step.target is not net)  # type: ignore[misc]
                    process.body = [Drive(target, value, real[0].location), *rest]


def resolve_tristates(module: Module, storage: Storage) -> None:
    """Gives each tristate signal the logic that chooses among its drivers, and each port of them a pin."""
    assigned = {target for process in module.processes for target in process.drives}
    _refuse_own_hdl(module, storage)
    _simplify_drivers(module, storage)
    for signal in list(storage.tristates.values()):
        for driver in filter(objects.follows_another, objects.drivers_of(signal)):
            raise HlsError(
                f"the driver '{storage.name(driver)}' follows a signal by .assign()",
                hint="Assign to its .next in an @always_comb.",
            )
        pairs = ((storage.net(driver), storage.enable(driver)) for driver in objects.drivers_of(signal))
        drivers = [(value, enable) for value, enable in pairs if enable in assigned]
        if id(signal) in storage.pins:
            _add_pin(module, storage.name(signal), storage.net(signal), drivers)
        elif drivers:
            level, driven = storage.net(signal), storage.enable(signal)
            body = [Drive(level, _chosen(drivers)), Drive(driven, _just_one(drivers))]
            module.processes += [Process(f"{step.target.name}_wiring", [step]) for step in body]


def _refuse_own_hdl(module: Module, storage: Storage) -> None:
    for key, signal in storage.tristates.items():
        inner = [*objects.drivers_of(signal), *[signal] * (key not in storage.pins)]
        for net in map(storage.net, inner):
            for code in (code for code in module.black_boxes if net in code.pieces):
                raise HlsError(
                    f"hand-written HDL names '{net.name}', and the fabric of an FPGA has no tristate nets",
                    code.location,
                    "Name the TristateSignal itself, and make it a port of the top.",
                )


def _chosen(drivers: list[tuple[Net, Net]]) -> Expr:
    chosen = ops.read(drivers[-1][0])
    for value, enable in reversed(drivers[:-1]):
        chosen = ops.mux(ops.read(enable), ops.read(value), chosen)
    return chosen


def _just_one(drivers: list[tuple[Net, Net]]) -> Expr:
    """MyHDL gives None for several drivers at once, as it does for none."""
    some, several = ops.ZERO, ops.ZERO
    for _, enable in drivers:
        some, several = ops.or_(some, ops.read(enable)), ops.or_(several, ops.and_(some, ops.read(enable)))
    return ops.and_(some, ops.not_(several))


def _add_pin(module: Module, name: str, level: Net, drivers: list[tuple[Net, Net]]) -> None:
    outside, value = (Net(name, level.range, level.shape, level.init) for _ in range(2))
    enable = Net(name, *Storage.A_BIT)
    if len(drivers) == 1:
        value, enable = drivers[0]
    elif drivers:
        some = ops.ZERO
        for _, each in drivers:
            some = ops.or_(some, ops.read(each))
        module.processes.append(
            Process(f"{name}_drivers", [Drive(value, _chosen(drivers)), Drive(enable, some)])
        )
    level.name, value.name, enable.name = f"{name}_in", Pin.value_name(name), Pin.enable_name(name)
    seen = ops.mux(ops.read(enable), ops.read(value), ops.read(outside)) if drivers else ops.read(outside)
    module.processes.append(Process(f"{name}_pad", [Drive(level, seen)]))
    pin = Pin(outside, False, level, value, enable)
    module.ports = [pin if port.net is level else port for port in module.ports]
    module.ports += [Port(value, True), Port(enable, True)]
    for code in module.black_boxes:  # hand-written HDL, such as a vendor's I/O buffer, gets the pad itself
        code.pieces = [outside if piece is level else piece for piece in code.pieces]
        code.drives.pop(level, None)

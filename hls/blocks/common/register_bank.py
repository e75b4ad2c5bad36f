"""The circuit behind a stage's list of registers, so that each address is written down once."""

from collections.abc import Sequence

from myhdl import always, always_comb, always_seq, block

from hls.lang.numbers import Range, UInt
from hls.lang.ports import Circuit, Clock, In, Inputs, Out, Reset
from hls.lang.registers import Register, RegisterBus, by_name
from hls.lang.signals import signal
from hls.support.errors import HlsError


class RegisterBank:
    """Ties registers to signals by name. Do that first, and then instantiate `hardware`.

    A register that is tied to nothing reads as its `value`. Bytes are read and written one at a time, so
    a wider number passes through a mixture of old and new bytes. Signed numbers read back sign-extended.
    """

    def __init__(self, bus: RegisterBus, registers: Sequence[Register]) -> None:
        self.bus, self.registers = bus, by_name(registers)
        self._shown: dict[str, In] = {}
        self._driven: dict[str, Out] = {}
        self._selected: dict[str, Out] = {}
        self._arrays: list[tuple[Register, In, Inputs, int]] = []
        self._is_built = False

    def setting(self, name: str, values: Range | type[bool] | None = None) -> In:
        """A new signal that the host writes: a bool, an Int or a UInt, by default as wide as the register.

        It starts from the register's `value`, and changes in the clock after a write. If the register is
        write-only, it is a command: it holds what was written for that one clock, and is 0 otherwise.
        """
        register = self._find(name, "w")
        values, initial = values or UInt[8 * register.size], register.value or 0
        span = values if isinstance(values, Range) else UInt[1]
        if span.size != 1 << span.bits:
            raise HlsError(f"a host can write any bits to the register '{name}', so it cannot hold to {span}")
        if initial not in span:
            raise HlsError(f"the register '{name}' starts from {initial}, which is outside {span}")
        wire: Out = signal(values, init=initial)
        self.drive(name, wire)
        return wire

    def drive(self, name: str, wire: Out) -> None:
        """As `setting`, for a signal that exists already. A reset gives it its own initial value."""
        register = self._find(name, "w", len(wire))
        self._driven[name] = wire
        if "r" in register.access:
            self.show(name, wire)

    def reading(self, name: str) -> Out:
        """A new signal, as wide as the register, that the stage drives and the host reads."""
        register = self._find(name, "r")
        self._shown[name] = wire = signal(UInt[8 * register.size], init=register.value or 0)
        return wire

    def show(self, name: str, wire: In) -> None:
        """Lets the host read a signal that the stage drives."""
        self._find(name, "r", len(wire))
        self._shown[name] = wire

    def show_lanes(self, name: str, lanes: Inputs, step: int) -> None:
        """As `show`, for a lane in each `step` bytes of the register."""
        self._arrays.append((self._find(name, "r"), self.selected(name), lanes, step))

    def selected(self, name: str) -> In:
        """A new signal that is high while the bus's address lies in the register, for accesses that act."""
        self._find(name)
        return self._selected.setdefault(name, signal())

    def _find(self, name: str, access: str = "", bits: int = 0) -> Register:
        if self._is_built:
            raise HlsError(f"the register '{name}' is tied to a signal after the bank's `hardware` was made")
        if name not in self.registers:
            raise HlsError(f"there is no register '{name}'", hint=f"There are: {', '.join(self.registers)}.")
        register = self.registers[name]
        if access not in register.access:
            raise HlsError(f"the register '{name}' needs '{access}' in its access, not '{register.access}'")
        if bits > 8 * register.size:
            raise HlsError(f"the register '{name}' has {8 * register.size} bits, but its signal has {bits}")
        return register

    @block
    def hardware(self, clk: Clock, rst: Reset, finish: In | None = None, other: In | int = 0) -> Circuit:
        """Serves the bus. `done` comes one clock after the request, or after the pulse `finish` if given.

        `other` is the byte at every address of which the bank knows nothing, such as those of a memory.
        """
        self._is_built = True
        bus, arrays = self.bus, tuple(self._arrays)
        constants = {
            name: register.value
            for name, register in self.registers.items()
            if "r" in register.access and not register.in_ram and register.value is not None
        }
        readable = tuple(
            (self.registers[name].address + byte, source, 8 * byte)
            for name, source in (constants | self._shown).items()
            for byte in range(self.registers[name].size)
        )

        @always_seq(clk.posedge, reset=rst)
        def acknowledge() -> None:
            bus.done.next = bus.read or bus.write if finish is None else finish

        @always(clk.posedge)
        def read() -> None:
            if bus.read if finish is None else finish:
                bus.rdata.next = other
                for register, selected, lanes, step in arrays:
                    offset = (bus.address - register.address) % (1 << (register.size - 1).bit_length())
                    if selected:
                        bus.rdata.next = (int(lanes[offset // step]) >> 8 * (offset % step)) % 256
                for address, source, low in readable:
                    if bus.address == address:
                        bus.rdata.next = (int(source) >> low) % 256

        writers = [_writer(clk, rst, bus, self.registers[name], wire) for name, wire in self._driven.items()]
        decoders = [
            _decoder(bus.address, self.registers[name], wire) for name, wire in self._selected.items()
        ]
        return acknowledge, read, writers, decoders


@block
def _writer(clk: Clock, rst: Reset, bus: RegisterBus, register: Register, wire: Out) -> Circuit:
    is_command, first, size = "r" not in register.access, register.address, (len(wire) + 7) // 8
    sign = -(wire.min or 0)
    magnitude = (1 << len(wire)) - 1 - sign

    @always_seq(clk.posedge, reset=rst)
    def write() -> None:
        if is_command:
            wire.next = 0
        for byte in range(size):
            if bus.write and bus.address == first + byte:
                others = 0 if is_command else int(wire) & ~(0xFF << 8 * byte)
                bits = others | int(bus.wdata) << 8 * byte
                wire.next = (bits & magnitude) - (bits & sign)

    return write


@block
def _decoder(address: In, register: Register, selected: Out) -> Circuit:
    first, last = register.address, register.address + register.size - 1
    span = 1 << (first ^ last).bit_length()  # above it, equality will do

    @always_comb
    def decode() -> None:
        selected.next = address // span == first // span and first % span <= address % span <= last % span

    return decode

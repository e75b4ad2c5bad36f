"""Registers through which a host sets and reads a stage while it runs."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from hls.lang.beats import Beats
from hls.lang.numbers import UInt
from hls.lang.ports import Out
from hls.lang.signals import signal
from hls.support.errors import HlsError

STAGE_ADDRESS_BITS = 12  # the four bits above them choose the stage
BUS_INPUTS: dict[str, Any] = {
    "reg_address": UInt[STAGE_ADDRESS_BITS],
    "reg_read": bool,
    "reg_write": bool,
    "reg_wdata": UInt[8],
}
BUS_OUTPUTS: dict[str, Any] = {"reg_rdata": UInt[8], "reg_done": bool}


@dataclass(frozen=True)
class Register:
    """`size` bytes from `address` on, the lowest first. The test benches hold it to the last three fields."""

    name: str
    address: int
    size: int
    access: str  # "r", "w" or "rw"
    meaning: str
    value: int | None = None  # what it reads after power-up and after a reset, if that is certain
    stores: int = 0  # a mask of the bits that read back as they were written
    in_ram: bool = False  # a reset leaves it as it is

    def read(self, expected: int | None = None) -> "Access":
        return Access(self.name, self.address, self.size, expected)

    def write(self, value: int) -> "Access":
        return Access(self.name, self.address, self.size, value, writes=True)


def by_name(registers: Sequence[Register]) -> dict[str, Register]:
    """Raises HlsError unless each has a name and addresses of its own, within those of a stage."""
    named: dict[str, Register] = {}
    for register in registers:
        name, end = register.name, register.address + register.size
        if name in named:
            raise HlsError(f"two registers are called '{name}'")
        if register.access not in ("r", "w", "rw"):
            raise HlsError(f"the access of the register '{name}' is '{register.access}', not r, w or rw")
        if not 0 <= register.address < end <= 1 << STAGE_ADDRESS_BITS:
            raise HlsError(f"the register '{name}' must have at least one byte, and lie in 0x000 to 0xFFF")
        named[name] = register
    for lower, upper in itertools.pairwise(sorted(registers, key=lambda register: register.address)):
        if upper.address < lower.address + lower.size:
            raise HlsError(f"the registers '{lower.name}' and '{upper.name}' overlap at {upper.address:#05x}")
    return named


def markdown_table(registers: Sequence[Register]) -> str:
    """The registers as a table for a manual, in the order of their addresses."""
    lines = ["| Address | Register | Bytes | Access | Meaning |", "|---|---|---|---|---|"]
    for each in sorted(registers, key=lambda register: register.address):
        cells = (f"0x{each.address:03X}", f"`{each.name}`", str(each.size), each.access, each.meaning)
        lines.append("| " + " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in cells) + " |")
    return "\n".join(lines)


@dataclass(frozen=True)
class Access:
    """A read or a write of `size` bytes, the lowest first. A read with no `value` may give any."""

    name: str
    address: int
    size: int
    value: int | None
    writes: bool = False
    delay: int = 0  # the cycles to wait before it


@runtime_checkable
class Tunable(Protocol):
    """A stage whose output a host can change. The test benches see that the change takes effect."""

    def retuned(self) -> Any:
        """A copy of the stage with other settings, or None if there is none to try."""

    def setup(self) -> list[Access]:
        """The writes that give a circuit the settings of this stage."""


@runtime_checkable
class Reporting(Protocol):
    """A stage whose registers tell of its work. The test benches hold them to the model."""

    def session(self, given: Beats, result: Beats) -> list[Access]:
        """What a host may do and must read, once the last of `given` has led to the last of `result`."""


class RegisterBus:
    """`read` or `write` is high for one cycle. `address` and `wdata` then hold until `done` is.

    Every access gets a `done`, one cycle long. With it, `rdata` has the byte that was read.
    """

    address: Out  # these four are driven by the host
    read: Out
    write: Out
    wdata: Out
    rdata: Out  # and these two by the stage
    done: Out

    def __init__(self, pins: Mapping[str, Any] | None = None) -> None:
        wires = pins or {name: signal(kind) for name, kind in {**BUS_INPUTS, **BUS_OUTPUTS}.items()}
        self.address, self.read, self.write = wires["reg_address"], wires["reg_read"], wires["reg_write"]
        self.wdata, self.rdata, self.done = wires["reg_wdata"], wires["reg_rdata"], wires["reg_done"]

    @staticmethod
    def of_host() -> "RegisterBus":
        """With the four bits more that choose the stage."""
        bus = RegisterBus()
        bus.address = signal(UInt[STAGE_ADDRESS_BITS + 4])
        return bus

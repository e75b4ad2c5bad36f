"""A host's side of a stage's registers."""

from collections.abc import Sequence
from typing import Protocol

from hls.lang.registers import Register, by_name


class Port(Protocol):
    """Any way to the registers, such as the console. A value of `size` bytes has its lowest first."""

    def read(self, address: int, size: int = 1) -> int: ...

    def write(self, address: int, value: int, size: int = 1) -> None: ...


class RegisterPort:
    """Reaches the registers of the stage at `base` by name: all of one, or `size` bytes from `offset` on."""

    def __init__(self, port: Port, base: int, registers: Sequence[Register]) -> None:
        self._port, self._base, self._registers = port, base, by_name(registers)

    def read(self, name: str, offset: int = 0, size: int = 0) -> int:
        register = self._registers[name]
        return self._port.read(self._base + register.address + offset, size or register.size)

    def write(self, name: str, value: int, offset: int = 0, size: int = 0) -> None:
        register = self._registers[name]
        self._port.write(self._base + register.address + offset, value, size or register.size)

"""The register accesses of a thorough test, and the values that the stages declare for them."""

import dataclasses
import random
from collections.abc import Iterable, Iterator

from hls.design.design import StreamDesign
from hls.design.test_plan.steps import BusAccess, Step, Wait
from hls.lang.beats import Beats
from hls.lang.registers import STAGE_ADDRESS_BITS, Access, Register, Reporting, Tunable
from hls.lang.stage import Stage

LONGEST_ACCESS = 8  # bytes in one step
ADDRESSES = 1 << STAGE_ADDRESS_BITS


def stages_with_registers(design: StreamDesign) -> list[Stage]:
    """In the order of their buses."""
    return [stage for stage in design.stages if stage.registers()]


def declares_values(stage: Stage) -> bool:
    return any(register.value is not None for register in stage.registers())


class RegisterChecks:
    """The accesses to one stage, for each part of the test."""

    def __init__(self, bus: int, stage: Stage, rng: random.Random) -> None:
        self.bus, self.stage, self._rng = bus, stage, rng
        self._registers = stage.registers()
        self._readable = [register for register in self._registers if "r" in register.access]
        self._settings = [register for register in self._readable if register.stores]
        self._others = [register for register in self._readable if not register.stores]
        self._unmapped = _unmapped(self._registers)
        self._written: dict[Register, int] = {}

    def at_power_up(self) -> list[Step]:
        nothing = 0 if declares_values(self.stage) else None
        reads = [register.read(register.value) for register in self._readable]
        return self._steps(reads + [hole.read(nothing) for hole in self._unmapped])

    def setup(self, tuned: Stage) -> list[Step]:
        assert isinstance(tuned, Tunable)
        return self._steps(tuned.setup())

    def in_mid_stream(self) -> list[Step]:
        """A read that must neither suffer from the stream nor disturb it."""
        known = [register.read(register.value) for register in self._settings if register.value is not None]
        choices = known or [hole.read() for hole in self._unmapped]
        return self._steps([self._rng.choice(choices)] if choices else [])

    def after_stream(self, given: Beats, result: Beats, is_idle: bool) -> list[Step]:
        session = self.stage.session(given, result) if is_idle and isinstance(self.stage, Reporting) else []
        return self._steps([*(register.read() for register in self._others), *session])

    def writes(self) -> list[Step]:
        """All are written before any is read back, so that a write to the wrong place shows."""
        accesses, mask = [], {register: (1 << 8 * register.size) - 1 for register in self._registers}
        commands = [r for r in self._registers if "w" in r.access and r not in self._settings]
        for register in commands:
            accesses.append(register.write(self._rng.randint(0, mask[register]) | 1))
        accesses += [register.read() for register in self._others]
        for register in self._settings:
            flipped = self._rng.randint(0, mask[register]) | register.stores & -register.stores
            self._written[register] = ((register.value or 0) ^ flipped) & register.stores
            accesses.append(register.write(self._written[register]))
        accesses += [hole.write(self._rng.randrange(256)) for hole in self._unmapped]
        accesses += [register.read(value) for register, value in self._written.items()]
        return self._steps(accesses)

    def after_reset(self) -> list[Step]:
        return self._steps(r.read(self._written.get(r) if r.in_ram else r.value) for r in self._readable)

    def _steps(self, accesses: Iterable[Access]) -> list[Step]:
        steps: list[Step] = []
        for access in accesses:
            steps += [Wait(access.delay)] if access.delay else []
            steps += [BusAccess(self.bus, part) for part in _parts(access)]
        return steps


def _parts(access: Access) -> Iterator[Access]:
    for start in range(0, access.size, LONGEST_ACCESS):
        size = min(LONGEST_ACCESS, access.size - start)
        value = None if access.value is None else (int(access.value) >> 8 * start) % (1 << 8 * size)
        yield dataclasses.replace(access, address=access.address + start, size=size, value=value)


def _unmapped(registers: list[Register]) -> list[Register]:
    """Where a decoder goes wrong: next to a register, and one address bit away from one."""
    mapped = {register.address + byte for register in registers for byte in range(register.size)}
    beside = sorted({register.address + register.size for register in registers} - mapped)
    first = next((register for register in registers if register.stores), registers[0]).address
    aliases = [first ^ 1 << bit for bit in range(STAGE_ADDRESS_BITS)]
    above = [max(mapped) + 1 + (-1 - max(mapped)) % (1 << bits) for bits in (3, 4)]  # a table's next row
    addresses = {*beside[:2], *beside[-2:], *aliases, *above, ADDRESSES - 1} - mapped
    return [
        Register("unmapped", address, 1, "rw", "") for address in sorted(addresses) if address < ADDRESSES
    ]

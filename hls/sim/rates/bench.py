"""Drives the netlist of some stages of a design, and notes when beats move at its two ends."""

import dataclasses
from collections.abc import Sequence

from hls.compiler.interpret.program import state_of
from hls.compiler.ir.netlist import Module
from hls.design.design import StreamDesign
from hls.design.link import AXIS
from hls.design.test_plan.register_checks import stages_with_registers
from hls.design.test_plan.steps import BusAccess
from hls.design.test_plan.traffic import RESET_CYCLES
from hls.lang.beats import Beats
from hls.lang.packing import pack, words
from hls.lang.registers import BUS_INPUTS
from hls.sim.engines.netlist_engine import Netlist

STRIDE = 16  # cycles between two looks at the circuit's state
WRITE_CYCLES = 8
VALID, READY = AXIS.index("tvalid"), AXIS.index("tready")


class Bench:
    """A circuit that comes back to a state while no beat moves is at rest, and time then passes at no cost.

    So is one in which no beat has moved for `silence` cycles, since an idle divider may shift on for ever.
    The sink takes an output once it has been on offer for `hold` cycles.
    """

    def __init__(
        self,
        design: StreamDesign,
        modules: Sequence[Module],
        part: slice,
        beats: Beats,
        silence: int,
        hold: int = 0,
    ) -> None:
        own = dataclasses.replace(design, stages=design.stages[part])
        self._step, self._hold = Netlist(own, modules=modules[part]).start(), hold
        self._beats = list(zip(words(pack(own.links[0], beats)), beats.last.tolist(), strict=True))
        self._handshakes = [
            (at + VALID, at + READY) for at in range(0, len(own.links) * len(AXIS), len(AXIS))
        ]
        self._silence, self._quiet = silence, 0
        hosted = stages_with_registers(own)
        self._idle_buses = (0,) * len(BUS_INPUTS) * len(hosted)
        self.taken: list[int] = []  # the cycle in which each input moved
        self.given: list[int] = []  # and each output
        self.cycle = self.simulated = self._held = 0
        for _ in range(RESET_CYCLES):
            self._step((True, 0, False, False, False, *self._idle_buses))
        for bus, stage in enumerate(hosted):
            for access in stage.shortest_training():
                self._write(BusAccess(bus, access))

    def _write(self, access: BusAccess) -> None:
        for address, byte in access.bytes():
            for cycle in range(WRITE_CYCLES):
                buses, at = list(self._idle_buses), access.bus * len(BUS_INPUTS)
                buses[at : at + len(BUS_INPUTS)] = address, False, cycle == 0, byte
                self._step((False, 0, False, False, False, *buses))

    def offer(self, most: int) -> bool:
        """Offers the next input for at most that many simulated cycles, and says whether it was taken."""
        before = len(self.taken)
        self._run(True, None, most)
        return len(self.taken) > before

    def rest(self, most: int) -> None:
        """Offers nothing, until the circuit is at rest."""
        self._run(False, None, most)

    def wait(self, until: int, most: int) -> None:
        """Offers nothing, up to that cycle."""
        self._run(False, until, most)

    def _run(self, offering: bool, until: int | None, most: int) -> None:
        tdata, tlast = self._beats[min(len(self.taken), len(self._beats) - 1)]
        mark, marked_at = None, 0
        for count in range(1, most + 1):
            if until is not None and self.cycle >= until:
                return
            ready = self._held >= self._hold
            wires = self._step((False, tdata, offering, tlast, ready, *self._idle_buses))
            valid = wires[self._handshakes[-1][0]]
            self._quiet = 0 if any(wires[v] and wires[r] for v, r in self._handshakes) else self._quiet + 1
            self._held = self._held + 1 if valid and not ready else 0
            if valid and ready:
                self.given.append(self.cycle)
            self.cycle, self.simulated = self.cycle + 1, self.simulated + 1
            if offering and wires[READY]:
                self.taken.append(self.cycle - 1)
                return
            if offering and not self._held:
                continue
            if self._quiet > self._silence:
                if not self._skip(until, 1):
                    return
            elif count % STRIDE == 0:
                state = len(self.given), state_of(self._step)
                if state == mark and not self._skip(until, count - marked_at):
                    return
                # Marks grow further apart, so that a counter which runs on is seen to go round.
                if state == mark or 4 * (count - marked_at) >= marked_at:
                    mark, marked_at = state, count

    def _skip(self, until: int | None, period: int) -> bool:
        """By whole periods, up to the next thing that happens at either end. False if nothing will."""
        spans = [self._hold - self._held] if self._held else []
        spans += [] if until is None else [until - self.cycle]
        if spans:
            cycles = min(spans) // period * period
            self.cycle += cycles
            self._held += cycles if self._held else 0
        return bool(spans)

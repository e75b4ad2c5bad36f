"""The steps of a test. The hosts in Python, C++, Verilog and VHDL all take them alike, cycle for cycle."""

from dataclasses import dataclass

from hls.lang.beats import Beats
from hls.lang.registers import Access

NEVER = 256  # as a chance in 256 of staying low


@dataclass(frozen=True)
class Remark:
    """A comment in the bench."""

    text: str


@dataclass(frozen=True)
class Pace:
    """From now on, valid and ready stay low with these chances in 256.

    The sink is also not ready until it has seen valid for `hold` cycles.
    """

    gaps: int
    stalls: int
    hold: int = 0


@dataclass(frozen=True)
class Reset:
    """Starts a run, which feeds the input from its first beat. A `retuned` one is held to other outputs."""

    cycles: int
    retuned: bool = False


@dataclass(frozen=True)
class Wait:
    cycles: int


@dataclass(frozen=True)
class AwaitInputs:
    count: int


@dataclass(frozen=True)
class AwaitOutputs:
    count: int


@dataclass(frozen=True)
class AwaitFull:
    """Until an output has been on offer for `cycles` cycles in which no input was taken, or none is due."""

    cycles: int


@dataclass(frozen=True)
class Drain:
    """Until every link in view has carried all its beats and fallen quiet.

    `not_before` keeps a host that sees only the ports in step with one that sees the links between stages.
    """

    not_before: int = 0


@dataclass(frozen=True)
class BusAccess:
    """`bus` counts the stages that have registers. The streams go on meanwhile."""

    bus: int
    access: Access

    def bytes(self) -> list[tuple[int, int]]:
        """Each address, and what is on `wdata` meanwhile."""
        value = (self.access.value or 0) if self.access.writes else 0
        return [(self.access.address + n, value >> 8 * n & 0xFF) for n in range(self.access.size)]


Step = Remark | Pace | Reset | Wait | AwaitInputs | AwaitOutputs | AwaitFull | Drain | BusAccess


@dataclass(frozen=True)
class Script:
    steps: list[Step]
    timeout: int  # the cycles in which nothing moves, after which a step gives up
    retuned: list[Beats]  # the model's beats on every link in a retuned run
    retuned_outputs: int = 0  # how many of its outputs are seen


@dataclass(frozen=True)
class Observed:
    """What a run in Python showed that no model tells. The HDL is held to it."""

    readings: list[int]  # one for each read
    drained_at: int

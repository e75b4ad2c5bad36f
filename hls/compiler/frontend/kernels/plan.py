"""How a kernel is to be read, and what reading it finds out besides its program."""

import enum
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.ir.program import Array
from hls.support.errors import HlsError, Location

MOST_REGISTERS = 1024  # words of a list or a deque that is taken out of RAM


class Keeps(enum.Enum):
    """Which `for` loops stay in the program. The others are elaborated: run while reading."""

    NONE = enum.auto()  # but those that have no other form
    NEEDED = enum.auto()  # those over a Memory, a stream or a large State
    ALL = enum.auto()  # but the shortest. Typed arrays that are not tiny are then RAMs.


@dataclass(frozen=True)
class Plan:
    keeps: Keeps
    bounded: bool  # a call must take a known number of cycles at most
    is_streaming: bool = False  # it is known to be, from an earlier reading
    long_lists_in_ram: bool = True  # those with no type
    written_arrays: frozenset[Location | None] = frozenset()  # NumPy's, by the statement that makes them
    indexed_arrays: frozenset[Location | None] = (
        frozenset()
    )  # of those, the ones that a loop writes here and there
    shift_registers: frozenset[Location | None] = frozenset()  # deques that are read too often for a RAM
    copies_slices: bool = False  # long slices of a RAM, which are otherwise read where they lie
    ram_lists: frozenset[Any] = frozenset()  # where lists are made that grow long
    register_lists: frozenset[Any] = frozenset()  # and those of them that cannot be RAMs


@dataclass
class Findings:
    faults: list[tuple[Location | None, str]] = field(default_factory=list)
    notes: dict[Location | None, str] = field(default_factory=dict)  # where plain Python differs on purpose
    # By line, what Fixed types have clipped, wrapped or rounded to zero.
    lost_constants: dict[Location | None, dict[str, None]] = field(default_factory=dict)
    decisions: set[Location] = field(default_factory=set)  # the lines at which the data chooses a way
    states: list[Any] = field(default_factory=list)
    streamed: dict[str, tuple[int, int | None]] = field(
        default_factory=dict
    )  # each Memory result's words and scale
    rings: list[Array] = field(default_factory=list)  # of the deques in RAM
    uses_numpy: bool = False  # on its data
    ram_lists: list[Array] = field(default_factory=list)
    has_short_loop: bool = False  # too short to be kept, where all others are
    has_long_list: bool = False  # in RAM, which could be in registers
    is_streaming: bool = False  # it has a Memory, a deque or a stream, or yields

    def note_streaming(self) -> None:
        if not self.is_streaming:
            raise TurnsOutStreaming


class TurnsOutStreaming(Exception):
    """That bears on the loops before too, so the kernel is read again."""


@dataclass
class ReadAgain(Exception):
    """What has just been read bears on something that was made before."""

    plan: Plan


class TooLarge(HlsError):
    """To elaborate."""


class NoBound(HlsError):
    """A loop's length depends on the data, where an interval was asked for."""

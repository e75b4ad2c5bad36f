"""The types of a generator's ports. Each is a MyHDL signal, and its type says which way it goes.

A type checker sees an integer with bits, and lets only an output's `.next` be assigned.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from myhdl import ResetSignal, SignalType

if TYPE_CHECKING:

    class In(int):
        """A signal that the block only reads. It has the range that its maker gave it."""

        val: Any
        min: int
        max: int

        def __len__(self) -> int: ...
        def __getitem__(self, bits: int | slice) -> "In": ...
        def signed(self) -> "In": ...

    class Out(In):
        """A signal that the block drives, and may read."""

        next: Any

    class Clock(In):
        posedge: Any
        negedge: Any

    class Reset(In):
        """Synchronous, and active when high."""

else:
    In = Out = Clock = SignalType
    Reset = ResetSignal

Inputs: TypeAlias = Sequence[In]  # one signal for each lane
Outputs: TypeAlias = Sequence[Out]
Enable: TypeAlias = In | bool  # a clock enable, or True for none
Wires: TypeAlias = Sequence[tuple[In, Out]]  # each source, and the signal that follows it
Circuit: TypeAlias = Any  # what a MyHDL block returns: processes and instances, nested in any way

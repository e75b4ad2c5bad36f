"""Which ways the branches of the source went, over any number of runs."""

import linecache
import re
from collections.abc import Mapping
from dataclasses import dataclass

from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import If, Var
from hls.support.errors import Location

CONDITIONAL_EXPRESSION = re.compile(r"[^#]*\S\s+if\b[^#]*\belse\b")


@dataclass(frozen=True)
class Branch:
    """One way of a condition: `holds` is the value that the condition has on it."""

    location: Location
    holds: bool

    def __str__(self) -> str:
        return f"{self.location}: never {'true' if self.holds else 'false'}"


class Coverage:
    """The copies of a branch, in an unrolled loop or in several instances, count as one."""

    def __init__(self) -> None:
        self._numbers: dict[Branch, int] = {}
        self.taken: set[int] = set()

    @property
    def branches(self) -> list[Branch]:
        return list(self._numbers)

    @property
    def missed(self) -> list[Branch]:
        """In the order of the source."""
        missed = (branch for branch, number in self._numbers.items() if number not in self.taken)
        return sorted(
            missed, key=lambda b: (b.location.file, b.location.line or 0, b.location.columns or (0, 0))
        )

    def add(self, ways: Mapping[tuple[Location, bool], bool]) -> None:
        """Branches that were followed elsewhere: a kernel's become multiplexers, so its Python tells."""
        for way, taken in ways.items():
            number = self._numbers.setdefault(Branch(*way), len(self._numbers))
            self.taken.update([number] * taken)

    def marks_for_branch(self, step: If) -> tuple[str, str] | None:
        """The calls that note each way. The compiler's own branches get none."""
        flag = step.condition.detail if step.condition.op is Op.READ else None
        resumes = isinstance(flag, Var) and flag.name == "going_on"  # after a break or an early return
        return None if step.location is None or resumes else self._marks(step.location)

    def marks_for_choice(self, location: Location | None) -> tuple[str, str] | None:
        """For a statement's only multiplexer. It has no place of its own, so the line must show its cause."""
        if location and Branch(Location(location.file, location.line), True) in self._numbers:  # a kernel's
            return None
        if location and CONDITIONAL_EXPRESSION.match(linecache.getline(location.file, location.line or 0)):
            return self._marks(location)
        return None

    def _marks(self, location: Location) -> tuple[str, str]:
        yes, no = (
            self._numbers.setdefault(Branch(location, way), len(self._numbers)) for way in (True, False)
        )
        return f"take({yes})", f"take({no})"

"""Which ways the branches of the source went, over any number of runs."""

import linecache
import re
from collections.abc import Mapping
from dataclasses import dataclass

from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import If, Var
from hls.support.errors import Place

CONDITIONAL_EXPRESSION = re.compile(r"[^#]*\S\s+if\b[^#]*\belse\b")


@dataclass(frozen=True)
class Branch:
    """One way of a condition: `holds` is the value that the condition has on it."""

    place: Place
    holds: bool

    def __str__(self) -> str:
        return f"{self.place}: never {'true' if self.holds else 'false'}"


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
        return sorted(missed, key=lambda b: (b.place.file, b.place.line or 0, b.place.columns or (0, 0)))

    def add(self, ways: Mapping[tuple[Place, bool], bool]) -> None:
        """Branches that were followed elsewhere: a kernel's become multiplexers, so its Python tells."""
        for way, taken in ways.items():
            number = self._numbers.setdefault(Branch(*way), len(self._numbers))
            self.taken.update([number] * taken)

    def marks_for_branch(self, step: If) -> tuple[str, str] | None:
        """The calls that note each way. The compiler's own branches get none."""
        flag = step.condition.detail if step.condition.op is Op.READ else None
        resumes = isinstance(flag, Var) and flag.name == "going_on"  # after a break or an early return
        return None if step.place is None or resumes else self._marks(step.place)

    def marks_for_choice(self, place: Place | None) -> tuple[str, str] | None:
        """For a statement's only multiplexer. It has no place of its own, so the line must show its cause."""
        if place and Branch(Place(place.file, place.line), True) in self._numbers:  # a kernel's
            return None
        if place and CONDITIONAL_EXPRESSION.match(linecache.getline(place.file, place.line or 0)):
            return self._marks(place)
        return None

    def _marks(self, place: Place) -> tuple[str, str]:
        yes, no = (self._numbers.setdefault(Branch(place, way), len(self._numbers)) for way in (True, False))
        return f"take({yes})", f"take({no})"

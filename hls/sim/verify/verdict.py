"""What `verify` is asked to do, what it did, and what it found."""

import dataclasses
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hls.compiler.interpret.coverage import Branch, Coverage
from hls.sim.verify.shrink import Budget

DEFAULT_COUNT = 400
SHRINK_SECONDS = 10.0


@dataclass(frozen=True)
class Request:
    count: int = DEFAULT_COUNT
    seed: int = 1
    shrink_seconds: float = SHRINK_SECONDS
    on_difference: Callable[[str, str], None] = lambda side, difference: None  # told before any shrinking
    coverage: Coverage = field(default_factory=Coverage)  # gathers over all the configurations of a design


@dataclass
class Verdict:
    checked: str  # the input, in words
    failures: dict[str, str | None] = field(default_factory=dict)  # for each side; None where it agrees
    smallest_input: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    design: str = ""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    complete: bool = True  # all that was asked for was tried
    cycles: int | None = None  # None without a clock
    cycles_outside_reset: int | None = None
    branches_never_taken: list[Branch] | None = None  # None where that is not known
    first_difference: str | None = None  # as it was found, before shrinking
    configurations: list["Verdict"] = field(default_factory=list)  # of which this one is the sum

    @property
    def mismatches(self) -> int:
        return sum(failure is not None for failure in self.failures.values())

    def note_shrinking(self, budget: Budget) -> None:
        if budget.ran_out:
            self.notes.append(f"shrinking stopped at its limit of {budget.seconds:g} s")


def summed(parts: Sequence[Verdict]) -> Verdict:
    """Only the last of them can have failed, since `verify` stops there."""
    return dataclasses.replace(
        parts[-1],
        checked="; ".join(part.checked for part in parts),
        notes=list(dict.fromkeys(note for part in parts for note in part.notes)),
        overrides=parts[-1 if parts[-1].mismatches else 0].overrides,
        complete=all(part.complete for part in parts),
        cycles=_total([part.cycles for part in parts]),
        cycles_outside_reset=_total([part.cycles_outside_reset for part in parts]),
        configurations=list(parts),
    )


def _total(counts: list[int | None]) -> int | None:
    return None if None in counts else sum(filter(None, counts))

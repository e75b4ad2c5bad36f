"""Pieces of HDL: expressions that know their width, places that can be sliced, and statements."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

from hls.compiler.ir.netlist import Shape
from hls.support.errors import Location

ONE_BIT = Shape(1, is_bit=True)


@dataclass(frozen=True)
class Code:
    text: str
    shape: Shape = ONE_BIT
    operator: str | None = None  # its outermost one, if it needs brackets within another

    def within(self, operator: str | None = None) -> str:
        """As an operand. A chain of one `operator` needs no brackets."""
        return self.text if self.operator in (None, operator) else f"({self.text})"


@dataclass(frozen=True)
class Place:
    """Bits of a signal, a variable or a word of a memory. They hold a value of this shape exactly."""

    base: str
    declared: Shape
    owner: Any  # by which the bits that are read are noted
    shape: Shape
    low: int = 0
    lane: str = ""  # a sum of loop counters, which is added to `low`

    @staticmethod
    def whole(base: str, declared: Shape, owner: Any) -> Place:
        return Place(base, declared, owner, declared)

    @property
    def is_whole(self) -> bool:
        return self.shape.bits == self.declared.bits and not self.lane

    def cut(self, low: int, bits: int, signed: bool = False) -> Place:
        return replace(self, low=self.low + low, shape=Shape(bits, signed, bits == 1 and not signed))

    def position(self, bit: int = 0) -> str:
        """Of one of its bits, in its base."""
        return with_constant(self.lane, self.low + bit)


def with_constant(terms: str, constant: int) -> str:
    if not terms:
        return str(constant)
    if terms.startswith("- "):
        return f"{constant} {terms}"
    return f"{terms} {'-' if constant < 0 else '+'} {abs(constant)}" if constant else terms


@dataclass
class Set:
    target: str
    value: Code
    is_variable: bool = False
    location: Location | None = None
    stands_alone: bool = False  # its meaning needs the whole right side to itself


@dataclass
class Branch:
    test: Code
    then: Lines
    otherwise: Lines = field(default_factory=list)
    case: tuple[str, str] | None = None  # what it compares with a constant, and that constant


@dataclass
class Loop:
    counter: str
    count: int
    body: Lines


Lines = list[Set | Branch | Loop]
FEWEST_CASES = 3


def _elif(branch: Branch) -> Branch | None:
    rest = branch.otherwise
    return rest[0] if len(rest) == 1 and isinstance(rest[0], Branch) else None


def chain_of(branch: Branch) -> tuple[list[Branch], Lines]:
    """An `if` with its `elif`s, up to one that starts a `case`, and the `else`."""
    chain = [branch]
    while (following := _elif(chain[-1])) and not cases_of(following):
        chain.append(following)
    return chain, chain[-1].otherwise


def cases_of(first: Branch) -> list[Branch]:
    """The branches from this one on that compare one thing with different constants, if they are many."""
    cases: dict[str, Branch] = {}
    each: Branch | None = first
    while each and each.case and first.case and each.case[0] == first.case[0] and each.case[1] not in cases:
        cases[each.case[1]] = each
        each = _elif(each)
    return list(cases.values()) if len(cases) >= FEWEST_CASES else []

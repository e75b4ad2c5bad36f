"""Keeps one of the values that a loop carries, where several start alike and change alike.

All that may be equal are first taken to be. Those whose values then differ are parted, until none do.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace

from hls.compiler.ir import ops
from hls.compiler.ir.program import Carried, Loop, Origins, Program, Substitution, with_loops

PATIENT_ROUNDS = 3  # then a group that differs is given up, or a shift register would take a round a place

Group = list[Carried]


def merge_equals(program: Program) -> Program:
    groups: list[Group] = []
    for loop in (step for step in program.steps if isinstance(step, Loop)):
        counted = {counter.net for counter in loop.counters}
        own = (each for each in loop.carried if each.initial and not each.lags and each.net not in counted)
        groups += _alike(own, lambda each: (each.net.range, each.net.init, each.final is None))
    for rounds in itertools.count():
        parted = _parted(groups)
        settled = [group for group, parts in zip(groups, parted, strict=True) if parts == [group]]
        if len(settled) == len(groups):
            break
        groups = [part for parts in parted for part in parts] if rounds < PATIENT_ROUNDS else settled
    if not groups:
        return program
    dropped = {each for _, *others in groups for each in others}

    def without_them(loop: Loop) -> Loop:
        return replace(loop, carried=[each for each in loop.carried if each not in dropped])

    calls = without_them(with_loops(program.calls, lambda loop: [without_them(loop)]))
    return program.with_calls(calls.rewritten(_taken_as_equal(groups, program.origins)))


def _parted(groups: list[Group]) -> list[list[Group]]:
    new = _taken_as_equal(groups, Origins())
    return [
        _alike(group, lambda c: (c.initial and new(c.initial).core, new(c.next).core)) for group in groups
    ]


def _alike(values: Iterable[Carried], key: Callable[[Carried], Hashable]) -> list[Group]:
    groups: dict[Hashable, Group] = defaultdict(list)
    for each in values:
        groups[key(each)].append(each)
    return [group for group in groups.values() if len(group) > 1]


def _taken_as_equal(groups: list[Group], origins: Origins) -> Substitution:
    new = Substitution(origins)
    for first, *others in groups:
        for each in others:
            new.assign(each.net, ops.read(first.net))
            if each.final and first.final:
                new.assign(each.final, ops.read(first.final))
    return new

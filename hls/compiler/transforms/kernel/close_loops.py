"""Gives each value that is read after its loop a final net of its own: the loop-closed form."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from hls.compiler import delays
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr, Op, walk
from hls.compiler.ir.program import (
    Carried,
    Loop,
    Origins,
    Program,
    Step,
    Substitution,
    all_expressions,
    computed_from,
    nets_inside,
    register,
)


def close_loops(program: Program) -> Program:
    (calls,) = _closed([program.calls], [], program.origins)[0]
    assert isinstance(calls, Loop)
    return program.with_calls(calls)


def frontier(roots: Iterable[Expr], is_cut: Callable[[Expr], bool]) -> list[Expr]:
    """The nodes nearest to the roots at which `is_cut` holds."""
    roots = list(roots)
    below = (arg for node in walk(roots, skip=is_cut) for arg in node.args)
    return [node for node in dict.fromkeys([*roots, *below]) if is_cut(node)]


def _closed(steps: list[Step], after: list[Expr], origins: Origins) -> tuple[list[Step], list[Expr]]:
    """`after` is all that is read once the steps are done. It comes back rewritten."""
    steps = list(steps)
    for position in range(len(steps)):
        if not isinstance(loop := steps[position], Loop):
            continue
        rest = steps[position + 1 :]
        later = list(dict.fromkeys([*all_expressions(rest), *_predicates(rest), *after]))
        body, tail = _closed(loop.body, [*loop.results, *later], origins)
        inner = dict(zip([*loop.results, *later], tail, strict=True))
        carried = [replace(each, next=inner[each.next]) for each in loop.carried]
        loop = replace(loop, body=body, carried=carried, again=inner[loop.again], abort=inner[loop.abort])
        outside = _results_of(loop, [inner[expr] for expr in later], origins)
        new = {expr: outside(inner[expr]) for expr in later}
        steps[position:] = [loop, *(step.rewritten(new.__getitem__) for step in rest)]
        after = [new[expr] for expr in after]
    return steps, after


def _predicates(steps: list[Step]) -> list[Expr]:
    inner = (when for step in steps if isinstance(step, Loop) for when in _predicates(step.body))
    return [*(step.when for step in steps), *inner]


def _results_of(loop: Loop, later: list[Expr], origins: Origins) -> Substitution:
    """Adds to the loop's carried values. What the loop computes anyway is not computed again after it."""
    inside = nets_inside(loop)
    varying = computed_from(inside, [*all_expressions(loop.body), *loop.results])

    def is_result(node: Expr) -> bool:
        return node.detail in inside if node.op is Op.READ else node in varying and not delays.is_wiring(node)

    outside = Substitution(origins)
    for node in frontier(later, is_result):
        name = node.detail.name if node.op is Op.READ else origins.names.get(node, "outcome")
        final = register(name, node.range)
        loop.carried.append(Carried(register(name, node.range), None, node, final))
        outside.parts[node] = ops.read(final)
    return outside

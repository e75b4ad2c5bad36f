"""The IR assigns each variable once. This folds them back into the variables that the user wrote."""

from dataclasses import dataclass, field

from hls.compiler.ir.expr import Op
from hls.compiler.ir.netlist import Assign, Block, For, If, Var
from hls.compiler.transforms.dead_code import variables_in
from hls.lang.numbers import Range


@dataclass(eq=False)
class Home:
    """One variable of the HDL, for values of one name that are never needed at the same time."""

    name: str
    range: Range
    members: set[Var] = field(default_factory=set)
    needs_default: bool = False  # on some path it is read before it is written


def share_variables(block: Block) -> dict[Var, Home]:
    clashes: dict[Var, set[Var]] = {}
    unset = _live_before(block, {}, clashes)
    homes: dict[tuple[str, bool], list[Home]] = {}
    found: dict[Var, Home] = {}
    for var in reversed(clashes):
        options = homes.setdefault((var.name, var.range in Range(0, 1)), [])
        taken = {found[other] for other in clashes[var] if other in found}
        home = next((option for option in options if option not in taken), None)
        if home is None:
            options.append(home := Home(var.name, var.range))
        home.range |= var.range
        home.members.add(var)
        home.needs_default |= var in unset.get(var.name, ())
        found[var] = home
    return found


Live = dict[str, frozenset[Var]]  # by name, since only namesakes compete


def _live_before(block: Block, after: Live, clashes: dict[Var, set[Var]]) -> Live:
    live = dict(after)
    for step in reversed(block):
        if isinstance(step, If):
            sides = _live_before(step.otherwise, live, clashes), _live_before(step.then, live, clashes)
            live = _either(*sides)
        elif isinstance(step, For):  # what one pass needs from outside, the next needs too
            live = _live_before(step.body, _either(live, _live_before(step.body, live, clashes)), clashes)
        elif isinstance(step, Assign):
            var, copied = step.var, step.value.core
            others = live.pop(var.name, frozenset()) - {var}
            clashes.setdefault(var, set())
            for other in others:
                if not (copied.op is Op.READ and copied.detail is other):
                    clashes[var].add(other)
                    clashes.setdefault(other, set()).add(var)
            if others:
                live[var.name] = others
        for var in variables_in(step):
            clashes.setdefault(var, set())
            live[var.name] = live.get(var.name, frozenset()) | {var}
    return live


def _either(a: Live, b: Live) -> Live:
    return {**a, **{name: live | a.get(name, frozenset()) for name, live in b.items()}}

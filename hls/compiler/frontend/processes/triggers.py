"""What makes a MyHDL process run, and so what kind of circuit it is."""

import ast
from dataclasses import dataclass, field
from typing import Any

from myhdl import EnumItemType, SignalType

from hls.compiler.frontend.reading.source import Scope, assigned_names, definition_of, location_in
from hls.myhdl_compat import objects
from hls.support.errors import HlsError, Location


@dataclass
class Source:
    """A process as the user wrote it."""

    body: list[ast.stmt]
    scope: Scope
    location: Location
    process: Any  # as MyHDL runs it
    edges: list[tuple[Any, bool]] = field(default_factory=list)  # (signal, rising)
    levels: list[Any] = field(default_factory=list)
    runs_at_start: bool = False
    reset: Any = None  # of always_seq, with the signals and variables that it sets
    reset_signals: list[Any] = field(default_factory=list)
    reset_variables: list[Any] = field(default_factory=list)
    variables: dict[str, Any] = field(default_factory=dict)  # a generator's ints and items, as they start


def source_of(process: Any) -> Source:
    function = process.funcobj
    code = function.__code__
    try:
        node = definition_of(function)
    except HlsError as error:
        error.location = Location(code.co_filename, code.co_firstlineno)
        raise
    assert isinstance(node, ast.FunctionDef)
    source = Source(node.body, Scope.of(function), location_in(code.co_filename, node), process)
    waits = list(process.senslist) if isinstance(process, objects.Always) else _read_generator(source)
    if all(isinstance(wait, objects.AnyEdge) for wait in waits):
        source.edges = [(wait.sig, isinstance(wait, objects.RisingEdge)) for wait in waits]
    elif all(isinstance(wait, SignalType) for wait in waits):
        source.levels = waits
    else:
        raise HlsError(
            "a circuit waits for clock edges or for changes of signals: not for both, and not for a delay",
            source.location,
            "Use @always_seq(clk.posedge, reset=...) or @always_comb.",
        )
    source.runs_at_start = source.runs_at_start or isinstance(process, objects.AlwaysComb)
    if isinstance(process, objects.AlwaysSeq):
        source.reset, source.edges = process.reset, source.edges[:1]
        source.reset_signals = process.sigregs
        source.reset_variables = [variable for _, variable, _ in process.varregs]
    return source


def _read_generator(source: Source) -> list[Any]:
    """An @instance generator converts if it is one endless loop with one yield at either end."""
    *setup, loop = source.body
    form = "Write declarations, then `while True:` with `yield clk.posedge` as its first statement."
    endless = isinstance(loop, ast.While) and isinstance(loop.test, ast.Constant) and loop.test.value
    yields = [node for step in source.body for node in ast.walk(step) if isinstance(node, ast.Yield)]
    if not endless or len(yields) != 1 or yields[0].value is None:
        culprit = yields[1] if len(yields) > 1 else loop
        raise HlsError(
            "a generator that waits in several places, or ends, has no circuit", _at(source, culprit), form
        )
    assert isinstance(loop, ast.While)
    names = {**source.scope.globals, **source.scope.closure}
    for step in setup:
        if isinstance(step, ast.Expr) and isinstance(step.value, ast.Constant):
            continue
        if not (isinstance(step, ast.Assign) and all(map(_only_names, step.targets))):
            raise HlsError("only variables can be declared before the loop", _at(source, step), form)
        _run(source, ast.Module([step], []), "exec", names)
    wait = _run(source, ast.Expression(yields[0].value), "eval", names)
    waits = list(wait) if type(wait) in (tuple, list) else [wait]
    at = [getattr(step, "value", None) is yields[0] for step in (loop.body[0], loop.body[-1])]
    if not (at[0] or (at[1] and all(isinstance(each, SignalType) for each in waits))):
        raise HlsError("this generator does work before it first waits", _at(source, yields[0]), form)
    source.body, source.runs_at_start = (loop.body[1:], False) if at[0] else (loop.body[:-1], True)
    # `continue` starts the next pass, as it would in a loop of one pass. Leaving for good has no circuit.
    for node in _leaving(source.body):
        raise HlsError("this ends the generator for good", _at(source, node), "Keep a state signal instead.")
    once = ast.For(ast.Name("pass", ast.Store()), ast.Tuple([ast.Constant(0)], ast.Load()), source.body, [])
    source.body = [ast.fix_missing_locations(ast.copy_location(once, loop))]
    source.scope.local_names.add("pass")
    assigned = set(assigned_names([loop]))
    assignments = [step for step in ast.walk(loop) if isinstance(step, ast.Assign)]
    rebound = set(assigned_names([target for step in assignments for target in step.targets]))
    for name in assigned_names([target for step in setup for target in getattr(step, "targets", [])]):
        if name in assigned and isinstance(names[name], (int, EnumItemType)):
            source.variables[name] = names[name]
        elif name not in rebound:
            source.scope.local_names.discard(name)
            source.scope.closure[name] = names[name]
    return waits


def _only_names(target: ast.expr) -> bool:
    if isinstance(target, (ast.Tuple, ast.List)):
        return all(map(_only_names, target.elts))
    return isinstance(target, ast.Name)


def _leaving(nodes: list[Any], in_loop: bool = False) -> list[ast.AST]:
    found: list[ast.AST] = []
    for node in nodes:
        if isinstance(node, ast.Return) or (isinstance(node, ast.Break) and not in_loop):
            found.append(node)
        elif not isinstance(node, ast.FunctionDef):
            found += _leaving(
                list(ast.iter_child_nodes(node)), in_loop or isinstance(node, (ast.For, ast.While))
            )
    return found


def _at(source: Source, node: ast.AST) -> Location:
    return location_in(source.scope.file, node)


def _run(source: Source, tree: Any, mode: str, names: dict[str, Any]) -> Any:
    try:
        return eval(compile(tree, source.scope.file, mode), names)
    except Exception as error:
        node = tree.body[0] if mode == "exec" else tree.body
        raise HlsError(f"this raises {type(error).__name__} in Python: {error}", _at(source, node)) from error

"""The syntax tree of a live function, with its true line numbers, and the names that it can see."""

import ast
import builtins
import functools
import linecache
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import FunctionType
from typing import Any

from hls.lang.definitions import Definition as Definition
from hls.lang.definitions import find_definition, has_changed
from hls.support.errors import HlsError, Location


def definition_of(function: FunctionType) -> Definition:
    code = function.__code__
    node = find_definition(code, code.co_filename)
    if node and has_changed(code, code.co_filename):
        raise HlsError(
            f"the source of '{function.__name__}' has changed since Python loaded it",
            Location(code.co_filename, code.co_firstlineno),
            "Import the file again, so that the circuit is made from the code that runs.",
        )
    if node is None:
        raise HlsError(
            f"the source of '{function.__name__}' cannot be found",
            hint="Define it with def, in a file: not at a prompt, and not beside another lambda.",
        )
    return node


def location_in(file: str, node: ast.AST) -> Location:
    line, start = getattr(node, "lineno", 1), getattr(node, "col_offset", 0)
    end = getattr(node, "end_col_offset", start) if getattr(node, "end_lineno", line) == line else 1000
    text = linecache.getline(file, line)
    if not text.isascii():  # the tree counts bytes
        start, end = (len(text.encode()[:column].decode(errors="ignore")) for column in (start, end))
    return Location(file, line, (start, end))


def assigned_names(nodes: list[Any]) -> list[str]:
    stores = (n for root in nodes for n in ast.walk(root) if isinstance(n, ast.Name))
    return list(dict.fromkeys(name.id for name in stores if isinstance(name.ctx, ast.Store)))


def _own_nodes(function: Definition) -> Iterator[ast.AST]:
    """Those of its body, but for the insides of inner functions and the variables of comprehensions."""
    stack: list[ast.AST] = [function.body] if isinstance(function, ast.Lambda) else [*function.body]
    while stack:
        yield (node := stack.pop())
        if isinstance(node, ast.comprehension):
            stack += (node.iter, *node.ifs)
        elif isinstance(node, (ast.FunctionDef, ast.Lambda)):
            stack += filter(None, (*node.args.defaults, *node.args.kw_defaults))
        else:
            stack += ast.iter_child_nodes(node)


@functools.lru_cache(maxsize=1024)
def is_generator(function: Definition) -> bool:
    return any(isinstance(node, (ast.Yield, ast.YieldFrom)) for node in _own_nodes(function))


@functools.lru_cache(maxsize=1024)
def _names_of(function: Definition) -> tuple[set[str], set[str]]:
    """What a function binds for itself, and what it declares global."""
    args = function.args
    given = (*args.posonlyargs, *args.args, args.vararg, *args.kwonlyargs, args.kwarg)
    names, nonlocals, globals_ = {arg.arg for arg in given if arg}, set[str](), set[str]()
    for node in _own_nodes(function):
        if isinstance(node, (ast.Nonlocal, ast.Global)):
            (globals_ if isinstance(node, ast.Global) else nonlocals).update(node.names)
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            names.add(node.id)
        elif isinstance(node, (ast.FunctionDef, ast.MatchAs, ast.MatchStar)) and node.name:
            names.add(node.name)
    return names - nonlocals - globals_, globals_


@dataclass(eq=False)
class Scope:
    """One call of a function, or one comprehension. Its variables are keys (scope, name) of the store."""

    file: str
    local_names: set[str]
    closure: dict[str, Any] = field(default_factory=dict)
    globals: dict[str, Any] = field(default_factory=dict)
    parent: "Scope | None" = None
    global_names: set[str] = field(default_factory=set)
    is_comprehension: bool = False
    is_captured: bool = False  # by an inner function or a generator expression

    @staticmethod
    def of(function: FunctionType) -> "Scope":
        code = function.__code__
        closure = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            try:
                closure[name] = cell.cell_contents
            except ValueError:  # never assigned, which is an error only if it is read
                continue
        return Scope(code.co_filename, {*code.co_varnames, *code.co_cellvars}, closure, function.__globals__)

    def of_inner(self, function: Definition) -> "Scope":
        names, global_names = _names_of(function)
        closure = {name: value for name, value in self.closure.items() if name not in global_names}
        return Scope(self.file, names, closure, self.globals, self, global_names)

    def of_comprehension(self, names: set[str]) -> "Scope":
        return Scope(self.file, names, self.closure, self.globals, self, is_comprehension=True)

    def capture(self) -> "Scope":
        self.is_captured = True
        if self.parent:
            self.parent.capture()
        return self

    def owner(self, name: str) -> "Scope | None":
        if name in self.local_names:
            return self
        return self.parent.owner(name) if self.parent and name not in self.global_names else None

    def outer(self, name: str) -> Any:
        for names in (self.closure, self.globals, vars(builtins)):
            if name in names:
                return names[name]
        raise HlsError(f"'{name}' is not defined")

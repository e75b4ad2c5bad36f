"""A copy of a function that calls hooks as it runs. It shares the original's globals and closure."""

import ast
from collections.abc import Callable, Mapping
from copy import deepcopy
from types import CellType, CodeType, FunctionType
from typing import Any

from hls.lang.array_operators import SCALAR_METHODS
from hls.lang.definitions import find_definition, has_changed


def instrumented(function: FunctionType, hooks: Mapping[str, Callable[..., Any]]) -> FunctionType:
    """The function itself, if its source is not at hand. `hooks` has each name that `_Checks` uses."""
    code = function.__code__
    node = deepcopy(find_definition(code, code.co_filename))
    if node is None or has_changed(code, code.co_filename) or _has_private_names(node):
        return function
    node.args.defaults, node.args.kw_defaults = [], [None] * len(node.args.kwonlyargs)
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    if isinstance(node, ast.FunctionDef):
        node.decorator_list, node.returns, node.name = [], None, "_copy"
    cells = dict(zip(code.co_freevars, function.__closure__ or (), strict=True))
    cells |= {name: CellType(hook) for name, hook in hooks.items()}
    # Inside a function that binds them, the hooks and the closure's names are free variables again.
    outer: Any = ast.parse(f"def outer({', '.join(cells)}): pass")
    checked = _Checks(code.co_filename).visit(node)
    outer.body[0].body = [checked if isinstance(checked, ast.FunctionDef) else ast.Expr(checked)]
    inner = _only_code(_only_code(compile(ast.fix_missing_locations(outer), code.co_filename, "exec")))
    closure = tuple(cells[name] for name in inner.co_freevars)
    copy = FunctionType(inner.replace(co_name=code.co_name), function.__globals__, closure=closure)
    copy.__defaults__, copy.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
    vars(copy).update(vars(function))
    return copy


def is_instrumented(function: FunctionType) -> bool:
    return "_seen" in function.__code__.co_freevars or "_copy." in function.__qualname__


def _only_code(code: CodeType) -> CodeType:
    return next(constant for constant in code.co_consts if isinstance(constant, CodeType))


def _has_private_names(node: ast.AST) -> bool:
    """A class would have renamed them."""
    names = (getattr(part, "attr", "") for part in ast.walk(node))
    return any(name.startswith("__") and not name.endswith("__") for name in names)


class _Checks(ast.NodeTransformer):
    def __init__(self, file: str) -> None:
        self.file = file
        self.typed: set[str] = set()

    def _read(self, node: Any) -> ast.expr:
        self.generic_visit(node)
        return _call("_seen", node) if isinstance(getattr(node, "ctx", ast.Load()), ast.Load) else node

    visit_Name = visit_Subscript = visit_Call = visit_BinOp = _read

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        read = self._read(node)
        if node.attr in SCALAR_METHODS:
            node.value = _call("_as_numpys", node.value)
        return read

    def visit_match_case(self, node: ast.match_case) -> ast.match_case:
        node.guard = node.guard and self.visit(node.guard)
        node.body = self._block(node.body)
        return node

    def _block(self, body: list[ast.stmt]) -> list[ast.stmt]:
        return self.generic_visit(ast.Module(body, [])).body  # type: ignore[attr-defined]

    def visit_Raise(self, node: ast.Raise) -> Any:
        return [_parsed("_note_raise()", node), self.generic_visit(node)]

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.FunctionDef:
        self.visit(node.args)
        own, shared = _declared_in(node)
        outer, self.typed = self.typed, own | (self.typed & shared)
        node.body = [_parsed(f"_type_of_{name} = None", node) for name in sorted(own)] + self._block(
            node.body
        )
        self.typed = outer
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        outer, self.typed = self.typed, set()
        self.generic_visit(node)
        self.typed = outer
        return node

    def _checks(self, node: ast.stmt, targets: list[ast.expr]) -> list[ast.stmt]:
        stored = [n for target in targets for n in ast.walk(target) if isinstance(n, ast.Name)]
        names = [n.id for n in stored if isinstance(n.ctx, ast.Store) and n.id in self.typed]
        return [_parsed(f"{name} = _conform({name}, _type_of_{name}, {name!r})", node) for name in names]

    def visit_NamedExpr(self, node: ast.NamedExpr) -> ast.NamedExpr:
        node.value, name = self.visit(node.value), node.target.id
        if name in self.typed:
            node.value = _call(
                "_conform", node.value, ast.Name(f"_type_of_{name}", ast.Load()), ast.Constant(name)
            )
        return node

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        node.value = node.value and self.visit(node.value)
        if not isinstance(node.target, ast.Name):
            return node
        declaration = _parsed(f"_type_of_{node.target.id} = {ast.unparse(node.annotation)}", node)
        return [declaration, node, *(self._checks(node, [node.target]) if node.value else [])]

    def visit_Assign(self, node: ast.Assign) -> Any:
        return [self.generic_visit(node), *self._checks(node, node.targets)]

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        target = node.target
        self.generic_visit(node)
        if isinstance(target, ast.Name):
            return [_parsed(f"{target.id} = _seen({target.id})", node), node, *self._checks(node, [target])]
        if not isinstance(target, ast.Subscript):
            return node
        target.value = _call("_widening", target.value)
        return node

    def visit_For(self, node: ast.For) -> ast.For:
        self.generic_visit(node)
        node.iter = _call("_counted", node.iter, self._line(node))
        node.body[:0] = self._checks(node, [node.target])
        return node

    def visit_comprehension(self, node: ast.comprehension) -> ast.comprehension:
        self.generic_visit(node)
        node.iter = _call("_counted", node.iter, self._line(node.iter))
        return node

    def _line(self, node: ast.stmt | ast.expr) -> ast.expr:
        return ast.Tuple([ast.Constant(self.file), ast.Constant(node.lineno)], ast.Load())

    def _decision(self, node: Any) -> Any:
        location = ast.Constant(self.file), ast.Constant(node.test.lineno)
        self.generic_visit(node)
        node.test = _call("_decided", node.test, *location)
        return node

    visit_If = visit_IfExp = _decision

    def visit_While(self, node: ast.While) -> ast.While:
        self._decision(node)
        node.body.insert(0, _parsed(f"_count_pass({(self.file, node.lineno)!r})", node))
        return node


def _declared_in(function: ast.FunctionDef) -> tuple[set[str], set[str]]:
    """The variables to which it gives a type, and those that it declares nonlocal."""
    typed, shared, stack = set(), set(), list[ast.AST](function.body)
    while stack:
        node = stack.pop()
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name):
            typed.add(node.target.id)
        elif isinstance(node, ast.Nonlocal):
            shared.update(node.names)
        elif not isinstance(node, ast.FunctionDef):
            stack += ast.iter_child_nodes(node)
    return typed, shared


def _parsed(code: str, like: ast.stmt) -> ast.stmt:
    statement = ast.parse(code).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, like)
    return statement


def _call(hook: str, node: ast.expr, *others: ast.expr) -> ast.expr:
    return ast.copy_location(ast.Call(ast.Name(hook, ast.Load()), [node, *others], []), node)

"""Reading Python's expressions."""

import ast
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.iterators import GeneratorExpression
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.searching import Searching
from hls.compiler.frontend.reading.source import Definition, Scope, assigned_names, location_in
from hls.compiler.frontend.reading.values import LengthVaries, Mutable, Num, Row, SetDisplay, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError, Location

Comprehension = ast.ListComp | ast.GeneratorExp
NO_CIRCUIT = {
    ast.Dict: ("a dict", "Use a tuple as a table, or a chain of ifs."),
    ast.DictComp: ("a dict", "Use a tuple as a table, or a chain of ifs."),
    ast.SetComp: ("a set", "Use a list."),
    ast.Yield: ("yield here", "Wait once, at the top of the loop, or use @always_seq."),
    ast.YieldFrom: ("yield here", "Wait once, at the top of the loop, or use @always_seq."),
    ast.With: ("with", "Move it outside."),
    ast.Import: ("an import", "Move it to the top of the file."),
    ast.ImportFrom: ("an import", "Move it to the top of the file."),
    ast.Delete: ("del", "Leave the variable unused."),
}


@dataclass(frozen=True, eq=False)
class LocalFunction(Symbolic):
    node: Definition
    scope: Scope
    defaults: dict[str, Any]
    description = "a function"

    def referents(self) -> Iterable[Any]:
        return self.defaults.values()


class ExpressionReader(Searching):
    scope: Scope

    def location_of(self, node: ast.AST) -> Location | None:
        return location_in(self.scope.file, node)

    def visit(self, node: ast.AST) -> Any:
        """Reads an expression or a statement. An error gets the place of the innermost one."""
        self.work += 1
        try:
            method = getattr(self, f"read_{type(node).__name__}", None)
            if method is None:
                what, hint = NO_CIRCUIT.get(
                    type(node), ("this construct", "Use assignments, ifs, loops and calls.")
                )
                raise HlsError(f"{what} has no circuit", hint=hint)
            return method(node)
        except HlsError as error:
            error.location = error.location or self.location_of(node)
            raise

    def condition(self, node: ast.expr) -> Expr:
        """The truth of an expression, whose value does not matter."""
        if isinstance(node, ast.BoolOp):
            return self.all_or_any(
                isinstance(node.op, ast.And), [lambda n=n: self.condition(n) for n in node.values]
            )
        value = self.visit(node)
        try:
            return self.truth(value)
        except HlsError as error:
            error.location = error.location or self.location_of(node)
            raise

    def decision(self, node: ast.expr) -> Expr:
        """The condition of an `if` or a `while`."""
        return self.condition(node)

    def all_or_any(self, every: bool, tests: list[Callable[..., Expr]]) -> Expr:
        """Each test is read only where those before it have not decided."""
        so_far = tests[0]()
        for test in tests[1:]:
            sides: list[Callable[..., Any]] = [lambda test=test: Num(test(), BOOL), lambda: not every]
            so_far = self.truth(self.branch(so_far, *(sides if every else sides[::-1])))
        return so_far

    def read_Constant(self, node: ast.Constant) -> Any:
        return node.value

    def read_Name(self, node: ast.Name) -> Any:
        owner = self.scope.owner(node.id)
        if owner is None:
            return self.lift(self.scope.outer(node.id))
        if (owner, node.id) not in self.path.store:
            raise HlsError(f"'{node.id}' is read before it is assigned", hint="Give it a value first.")
        value = self.usable(self.path.store[owner, node.id])
        if isinstance(value, Choice) and (index := self.path.facts.narrow(value.index)).is_const:
            value = value.options[index.detail]
        return self.result(value.expr, value.kind) if isinstance(value, Num) else value

    def bind(self, name: str, value: Any) -> None:
        key = (self.scope.owner(name), name)
        if key[0] is None:
            if not (isinstance(value, Mutable) and self.lift(self.scope.outer(name)) is value):
                self.refuse_outer_change()
            return
        value = self.path.store[key] = self.hold(name, value)
        for held in value.elements if isinstance(value, Row) else (value,):
            if isinstance(held, Mutable):
                held.name = held.name if held.holders else name
                held.holders.add(key)

    def assign(self, target: ast.expr, value: Any) -> None:
        if isinstance(target, ast.Name):
            self.bind(target.id, value)
        elif isinstance(target, ast.Attribute):
            self.set_attribute(self.visit(target.value), target.attr, value)
        elif isinstance(target, ast.Subscript):
            self.set_item(*self.subscript_parts(target), value)
        elif isinstance(target, (ast.Tuple, ast.List)):
            self._unpack(target.elts, self.iterate(value))
        else:
            raise HlsError("this cannot be assigned")

    def _unpack(self, targets: list[ast.expr], values: list[Any]) -> None:
        for position, target in enumerate(targets):
            if isinstance(target, ast.Starred) and len(values) >= len(targets) - 1:
                rest = slice(position, len(values) - len(targets) + position + 1)
                values[rest] = [self.new_list(values[rest])]
        if len(values) != len(targets):
            raise HlsError(f"{len(values)} values cannot be unpacked into {len(targets)} names")
        for target, value in zip(targets, values, strict=True):
            self.assign(target.value if isinstance(target, ast.Starred) else target, value)

    def read_NamedExpr(self, node: ast.NamedExpr) -> Any:
        self.bind(node.target.id, self.visit(node.value))
        return self.read_Name(node.target)

    def read_Attribute(self, node: ast.Attribute) -> Any:
        if node.attr.startswith("__") and not node.attr.endswith("__"):
            raise HlsError(f"a class renames '{node.attr}'", hint="Begin the name with one underscore.")
        return self.get_attribute(self.visit(node.value), node.attr)

    def subscript_parts(self, node: ast.Subscript) -> tuple[Any, Any]:
        container, key = self.visit(node.value), self.visit(node.slice)
        root = node.value
        while isinstance(root, ast.Subscript):
            root = root.value
        self.label = getattr(root, "id", None) or getattr(root, "attr", "table")
        return container, key

    def read_Subscript(self, node: ast.Subscript) -> Any:
        return self.get_item(*self.subscript_parts(node))

    def read_Slice(self, node: ast.Slice) -> slice:
        return slice(*(part and self.visit(part) for part in (node.lower, node.upper, node.step)))

    def read_BinOp(self, node: ast.BinOp) -> Any:
        return self.binary(type(node.op), self.visit(node.left), self.visit(node.right))

    def read_UnaryOp(self, node: ast.UnaryOp) -> Any:
        if isinstance(node.op, ast.Not):
            return self.result(ops.not_(self.condition(node.operand)), BOOL)
        return self.unary(type(node.op), self.visit(node.operand))

    def read_BoolOp(self, node: ast.BoolOp) -> Any:
        value = self.visit(node.values[0])
        for later in node.values[1:]:
            sides = [lambda later=later: self.visit(later), lambda value=value: value]
            value = self.branch(self.truth(value), *(sides if isinstance(node.op, ast.And) else sides[::-1]))
        return value

    def read_Compare(self, node: ast.Compare) -> Any:
        left = [self.visit(node.left)]
        if len(node.ops) == 1:
            return self.compare(type(node.ops[0]), left[0], self.visit(node.comparators[0]))

        def link(op: ast.cmpop, right: ast.expr) -> Expr:
            left.append(self.visit(right))
            return self.truth(self.compare(type(op), left[-2], left[-1]))

        links = zip(node.ops, node.comparators, strict=True)
        holds = self.all_or_any(True, [lambda p=pair: link(*p) for pair in links])
        is_numpy = any(self.is_number(value) and kinds.is_numpy(self.number(value).kind) for value in left)
        return self.result(holds, kinds.COMPARED if is_numpy else BOOL)

    def read_IfExp(self, node: ast.IfExp) -> Any:
        return self.branch(
            self.decision(node.test), lambda: self.visit(node.body), lambda: self.visit(node.orelse)
        )

    def elements(self, nodes: list[ast.expr]) -> list[Any]:
        values = []
        for node in nodes:
            values += (
                self.iterate(self.visit(node.value)) if isinstance(node, ast.Starred) else [self.visit(node)]
            )
        return values

    def read_Tuple(self, node: ast.Tuple) -> Any:
        values = tuple(self.elements(node.elts))
        return Row(values) if any(isinstance(value, Symbolic) for value in values) else values

    def read_Set(self, node: ast.Set) -> SetDisplay:
        return SetDisplay(tuple(map(self.element, self.elements(node.elts))))

    def read_List(self, node: ast.List) -> Any:
        return self.new_list([self.element(value) for value in self.elements(node.elts)])

    def read_ListComp(self, node: ast.ListComp) -> Any:
        values: list[Any] = []

        def expand(clauses: list[ast.comprehension], source: Any) -> None:
            for item in self.live_items(source):
                self.count_step()
                self.assign(clauses[0].target, item)
                if self.passes_filters(clauses[0].ifs) is ops.ZERO:
                    continue
                if clauses[1:]:
                    expand(clauses[1:], self.visit(clauses[1].iter))
                else:
                    values.append(self.element(self.visit(node.elt)))

        first = self.visit(node.generators[0].iter)
        outer, inner = self.scope, self.comprehension_scope(node)
        try:
            self.scope = inner
            expand(node.generators, first)
        finally:
            self.scope = outer
        self.leave_comprehension(inner)
        return self.new_list(values)

    def read_GeneratorExp(self, node: ast.GeneratorExp) -> GeneratorExpression:
        self.scope.capture()
        return GeneratorExpression(self, node)

    def comprehension_scope(self, node: Comprehension) -> Scope:
        return self.scope.of_comprehension(set(assigned_names([clause.target for clause in node.generators])))

    def leave_comprehension(self, scope: Scope) -> None:
        if not scope.is_captured:
            self.forget(scope)

    def passes_filters(self, tests: list[ast.expr], may_vary: bool = False) -> Expr:
        if not tests:
            return ops.ONE
        kept = self.all_or_any(True, [lambda test=test: self.condition(test) for test in tests])
        if not (kept.is_const or may_vary):
            raise LengthVaries(
                "a comprehension's filter must be a constant, or the length would depend on the data",
                self.location_of(tests[0]),
                "Keep every element, as in [x if x > 0 else 0 for x in values].",
            )
        return kept

    def forget(self, scope: Scope) -> None:
        for name in scope.local_names:
            value = self.path.store.pop((scope, name), None)
            if isinstance(value, Mutable):
                value.holders.discard((scope, name))

    def passed_on(self, changed: Mutable, contents: Any) -> dict[Mutable, Any]:
        """The new contents of those objects that may be the changed one, where a dialect can tell."""
        return {}

    def count_step(self) -> None:
        raise NotImplementedError

    def read_Lambda(self, node: Definition) -> LocalFunction:
        args = node.args
        positional = (args.posonlyargs + args.args)[::-1]
        given = [*zip(positional, args.defaults[::-1], strict=False)][::-1]
        given += [(arg, value) for arg, value in zip(args.kwonlyargs, args.kw_defaults, strict=True) if value]
        return LocalFunction(node, self.scope.capture(), {arg.arg: self.visit(value) for arg, value in given})

"""Operators and built-in functions on objects, as Python's data model dispatches them."""

import ast
import dataclasses
import enum
import math
from functools import partial
from typing import Any

import numpy as np

from hls.compiler.frontend.kernels.fixed_point import Scaled
from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.objects.alternatives import holds_for, holds_objects, is_object, possible
from hls.compiler.frontend.kernels.objects.choosing import NUMBERS
from hls.compiler.frontend.kernels.objects.classes import ClassReader, class_of, is_generated, member_of
from hls.compiler.frontend.kernels.objects.records import Instance, NamedRow, Record
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import COMPARISON_METHODS, is_users, overrides, own_method
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.operations import BINARY, COMPARISONS
from hls.compiler.frontend.reading.source import Scope, definition_of
from hls.compiler.frontend.reading.values import Num, Row, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang import values
from hls.lang.fixed import FixedType, FixedValue
from hls.support.errors import HlsError

EQUALITIES = (ast.Eq, ast.NotEq)
MIRRORED: dict[type, type] = {ast.Lt: ast.Gt, ast.Gt: ast.Lt, ast.LtE: ast.GtE, ast.GtE: ast.LtE}
# These raise if their first argument is None.
NEED_A_VALUE = (abs, int, len, round, sum, sorted, list, tuple, iter, reversed, enumerate, divmod, math.isqrt)
NEED_A_VALUE += (values.wrap, values.saturate)  # type: ignore[assignment]


def is_token(value: Any) -> bool:
    """Whether it is a constant that equals no number, and nothing but itself or its own text."""
    if isinstance(value, enum.Enum):
        return value._member_type_ is object and not overrides(type(value), *COMPARISON_METHODS)  # type: ignore[attr-defined]
    return value is None or type(value) is str or isinstance(value, enum.StrEnum)


def _is_mixed(value: Any) -> bool:
    return isinstance(value, Choice) and holds_objects(value) and not class_of(value)


class OperatorReader(ClassReader):
    def types_of(self, value: Any) -> set[type] | None:
        """The types that it may have, in the kernel or in the undecorated function, if they are known."""
        if cls := class_of(value) or (isinstance(value, Instance) and value.cls):
            return {cls}
        if isinstance(value, Choice):
            each = list(map(self.types_of, possible(value)))
            return None if None in each else set().union(*each)  # type: ignore[arg-type]
        if isinstance(value, Num) and isinstance(value.kind, Scaled):
            return {FixedValue} if value.kind.uniform else {FixedValue, int, bool}
        if isinstance(value, Num) and isinstance(value.kind, kinds.Integer):
            return set(value.kind.types) | ({int, bool, np.bool_} if value.kind.is_numpy else set())
        if isinstance(value, Symbolic):
            return {tuple} if type(value) is Row else {list} if type(value) is ListObject else None
        return {type(value), int} if isinstance(value, np.integer) else {type(value)}

    def is_instance(self, value: Any, classes: Any) -> Expr | None:
        """None if that is not known."""
        options = possible(value)
        verdicts = {}
        for option in options:
            types = self.types_of(option)
            found = types and {self.native(issubclass, cls, classes) for cls in types}
            if not found or len(found) > 1:
                return None
            verdicts[id(option)] = found.pop()
        return holds_for(self, value, lambda option: verdicts[id(option)])

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        function = self.present(function) if function is None or isinstance(function, Choice) else function
        if not arguments or not (isinstance(function, FixedType) or _is_builtin(function)):
            return super().call(function, arguments, keywords)
        first = arguments[0]
        if function is range:
            arguments = list(map(self.present, arguments))
        elif holds_objects(first) and (isinstance(function, FixedType) or function in NEED_A_VALUE):
            arguments = [self.present(first), *arguments[1:]]
            if function in (abs, int, round) and _is_mixed(arguments[0]):
                return arguments[0].each(
                    self, lambda one: self.call(function, [one, *arguments[1:]], keywords)
                )
            if function is round and class_of(arguments[0]):
                return self.call_special(arguments[0], "__round__", *arguments[1:], **keywords)
        elif function is isinstance and len(arguments) == 2 and isinstance(first, Symbolic):
            classes = self.plain(arguments[1])
            if (
                not isinstance(classes, Symbolic)
                and (verdict := self.is_instance(first, classes)) is not None
            ):
                return self.result(verdict, BOOL)
        elif function is type and len(arguments) == 1 and not self._unused:
            if len(types := self.types_of(first) or set()) == 1:
                return types.pop()
            if _is_mixed(first):
                return first.each(self, lambda option: self.call(type, [option], {}))
        return super().call(function, arguments, keywords)

    def truth(self, value: Any) -> Expr:
        if type(value) in NUMBERS or not holds_objects(value := self.settled(value)):
            return super().truth(value)
        if isinstance(value, Choice) and not any(map(self.varies, options := possible(value))):
            if not any(overrides(type(option), "__bool__", "__len__") for option in options):
                return holds_for(self, value, bool)
        if not (cls := class_of(value)):
            return ops.ONE if is_object(value) and _is_function(value) else super().truth(value)
        if method := self.method_to_read(value, "__bool__", "__len__"):
            return self.truth(self.call_method(method, value))
        return ops.const(not issubclass(cls, tuple) or bool(value.elements))

    # None as a container or an index

    def iterate(self, value: Any) -> list[Any]:
        if not (class_of(value := self.present(value)) and self.method_to_read(value, "__iter__")):
            return super().iterate(value)
        source, elements = self.call_special(value, "__iter__"), list[Any]()
        if not self.is_iterator(source):
            raise HlsError(f"{value.description} is its own iterator", hint="Let __iter__ return iter(...).")
        if not isinstance(source, GeneratorCall):
            return super().iterate(source)
        conditions, body = self.path.conditions, self.body

        def take(element: Any) -> None:
            if self.path.conditions != conditions or self.body is not body:
                raise HlsError(
                    "how many elements this gives depends on the data", hint="Take them in a for loop."
                )
            elements.append(element)

        source.run(self, take, lambda: None)
        return elements

    def get_item(self, container: Any, key: Any) -> Any:
        container = self.present(container)
        if _is_mixed(container) and self.table_length(container) is None:
            return container.each(self, lambda option: self.get_item(option, key))
        if holds_objects(key) and self.sequence_type(container):
            key = self.present(key)
        return super().get_item(container, key)

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        container = self.present(container)
        is_position = holds_objects(key) and self.sequence_type(container)
        super().set_item(container, self.present(key) if is_position else key, value)

    def loop_over(self, node: ast.For, source: Any, only_if_needed: bool = False) -> None:
        if class_of(source := self.present(source)) and self.method_to_read(source, "__iter__"):
            source = self.call_special(source, "__iter__")
        super().loop_over(node, source, only_if_needed)

    # Arithmetic

    def _operands(self, left: Any, right: Any) -> tuple[Any, Any]:
        """None is an error, unless a method of the other side may take it."""

        def is_bare(value: Any) -> bool:
            return all(
                each is None or self.is_number(each) or type(each) in (Row, tuple) for each in possible(value)
            )

        if is_bare(left) and is_bare(right):
            left, right = self.present(left), self.present(right)
        return self.settled(left), self.settled(right)

    def unary(self, op: type, value: Any) -> Any:
        if _is_mixed(value := self.present(value)):
            return value.each(self, partial(self.unary, op))
        return super().unary(op, value)

    def in_place(self, op: type, target: Any, value: Any) -> Any:
        if not holds_objects(target):
            return super().in_place(op, target, value)
        target, value = self._operands(target, value)
        if class_of(target):
            method = self.method_to_read(target, f"__i{BINARY[op][0].__name__.strip('_')}__")
            return self.call_method(method, target, value) if method else self.binary(op, target, value)
        if _is_mixed(target):
            return target.each(self, lambda option: self.in_place(op, option, value))
        return super().in_place(op, target, value)

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if (type(left) in NUMBERS and type(right) in NUMBERS) or self._is_left_out(left, right):
            return super().binary(op, left, right)
        if not (holds_objects(left) or holds_objects(right)):
            return super().binary(op, left, right)
        if right is None and left is not bool and values.is_type(left):
            hint = "Write `int | None`: the width follows from the values."
            raise HlsError(f"a variable of the type {left} cannot also be None", hint=hint)
        left, right = self._operands(left, right)
        if _is_mixed(left):
            return left.each(self, lambda option: self.binary(op, option, right))
        if _is_mixed(right):
            return right.each(self, lambda option: self.binary(op, left, option))
        if not (class_of(left) or class_of(right)):
            return super().binary(op, left, right)
        name, types = BINARY[op][0].__name__.strip("_"), [self._dispatch_type(side) for side in (left, right)]
        self._check_reflects(left, op in (ast.Add, ast.Sub, ast.Mult))
        tries = [(own_method(types[0], f"__{name}__"), left, right)]
        if types[0] is not types[1]:
            reflected = own_method(types[1], f"__r{name}__")
            is_first = issubclass(types[1], types[0]) and reflected is not own_method(
                types[0], f"__r{name}__"
            )
            tries.insert(0 if is_first else 1, (reflected, right, left))
        for method, *operands in tries:
            if method and (result := self._special(method, *operands)) is not NotImplemented:
                return result
        if any(method for method, _, _ in tries) or any(
            class_of(s) and not isinstance(s, Row) for s in (left, right)
        ):
            names = " and ".join(cls.__name__ for cls in types)
            raise HlsError(f"this operator does not apply to {names}", hint=f"Give the class a __{name}__.")
        return super().binary(op, _as_tuple(left), _as_tuple(right))

    def _check_reflects(self, left: Any, fixed_does: bool) -> None:
        if isinstance(left, Num) and isinstance(left.kind, Scaled) and not fixed_does:
            hint = "Put the object on the left."
            raise HlsError("a fixed-point number leaves only +, - and * to an object on its right", hint=hint)

    def _dispatch_type(self, value: Any) -> Any:
        """The class whose methods Python tries. A number's own leave an object to the other side."""
        if not class_of(value) and self.is_number(value) and not kinds.is_numpy(self.number(value).kind):
            return int
        types = self.types_of(value) or set()
        cls: Any = types.pop() if len(types) == 1 else None
        if not (cls in (tuple, list, float) or holds_objects(value)) or cls is None:
            raise HlsError(
                "what this operator does with an object and this value is not known",
                hint="Take int() of a NumPy number, and list() of an array.",
            )
        return cls

    def _special(self, method: Any, *operands: Any) -> Any:
        """May give NotImplemented."""
        self.in_own_method += 1
        try:
            if is_users(method):
                return self.call(method, list(operands), {})
            node = definition_of(method)  # one that functools.total_ordering has added
            given = {argument.arg: each for argument, each in zip(node.args.args, operands, strict=True)}
            return self.inline(node, Scope.of(method), given)
        finally:
            self.in_own_method -= 1

    # Comparisons

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if op not in COMPARISONS or (type(left) in NUMBERS and type(right) in NUMBERS):
            return super().compare(op, left, right)
        if not (holds_objects(left) or holds_objects(right)):
            return super().compare(op, left, right)
        left, right = (
            (self.settled(left), self.settled(right)) if op in EQUALITIES else self._operands(left, right)
        )
        if op in EQUALITIES and (same := self._equals_token(left, right)) is not None:
            return self.result(same if op is ast.Eq else ops.not_(same), BOOL)
        if _is_mixed(left):
            return left.each(self, lambda option: self.compare(op, option, right))
        if _is_mixed(right):
            return right.each(self, lambda option: self.compare(op, left, option))
        if not any(class_of(side) or self._is_constant_record(side, left, right) for side in (left, right)):
            return super().compare(op, left, right)
        types = [self._dispatch_type(side) for side in (left, right)]
        self._check_reflects(left, False)
        tries = [(op, types, left, right), (MIRRORED.get(op, op), types[::-1], right, left)]
        for attempt in tries[:: -1 if types[0] is not types[1] and issubclass(types[1], types[0]) else 1]:
            if (result := self._compared(*attempt)) is not NotImplemented:
                return result
        if op not in EQUALITIES:
            names = " and ".join(cls.__name__ for cls in types)
            raise HlsError(f"{names} have no order", hint="Compare their fields, or write order=True.")
        same = self._is(left, right) if types[0] is types[1] else ops.ZERO
        return self.result(same if op is ast.Eq else ops.not_(same), BOOL)

    def _is_constant_record(self, value: Any, *sides: Any) -> bool:
        return (
            dataclasses.is_dataclass(type(value)) and not self.varies(value) and any(map(self.varies, sides))
        )

    def _equals_token(self, left: Any, right: Any) -> Expr | None:
        """`==`, where one side is None, a string or a member of an enum, and no method has a say."""
        if not all(map(is_token, possible(right))):
            left, right = right, left
        if not all(map(is_token, possible(right))):
            return None
        if all(map(is_token, possible(left))):
            return self._same_option(left, right, lambda a, b: a == b)
        is_other = all(
            self.is_number(each) or type(each) in (Row, tuple, ListObject) for each in possible(left)
        )
        return (
            ops.ZERO
            if is_other and not any(overrides(type(each), "__eq__") for each in possible(left))
            else None
        )

    def _same_option(self, left: Any, right: Any, are_same: Any) -> Expr:
        if not isinstance(right, Choice):
            return holds_for(self, left, lambda option: are_same(option, right))
        if not isinstance(left, Choice):
            return holds_for(self, right, lambda option: are_same(left, option))
        known = possible(left)

        def code(option: Any) -> int:
            return next((n for n, other in enumerate(known) if are_same(other, option)), len(known))

        return ops.eq(*(self.number_of_option(side, code) for side in (left, right)))

    def _compared(self, op: type, types: list[Any], left: Any, right: Any) -> Any:
        member, base = member_of(types[0], f"__{COMPARISONS[op][0].__name__}__")
        if is_users(member) or getattr(member, "__module__", None) == "functools":
            return self._special(member, left, right)
        if base is tuple and issubclass(types[1], tuple):
            return super().compare(op, *(Row(tuple(self.iterate(side))) for side in (left, right)))
        if is_generated(member, base) and types[0] is types[1]:
            names = [field.name for field in dataclasses.fields(base) if field.compare]
            rows = [Row(tuple(self.get_attribute(side, name) for name in names)) for side in (left, right)]
            return super().compare(op, *rows)
        if base is object and op is ast.NotEq:
            same = self._compared(ast.Eq, types, left, right)
            return same if same is NotImplemented else self.result(ops.not_(self.truth(same)), BOOL)
        return NotImplemented

    def equals(self, a: Any, b: Any) -> Expr:
        """A container takes an object as equal to itself, and asks its `__eq__` only of others."""
        if (
            any(self.method_to_read(each, "__eq__") for side in (a, b) for each in possible(side))
            and a is not b
        ):
            raise HlsError("an element has an __eq__ of its own", hint="Compare the elements in a loop.")
        return super().equals(a, b)

    def _is(self, left: Any, right: Any) -> Expr:
        left, right = self.settled(self.usable(left)), self.settled(self.usable(right))
        options = possible(left), possible(right)
        if not any(is_object(each) or each is NotImplemented for own in options for each in own):
            return super()._is(left, right)
        if all(self._is_told_apart(a, b) for a in options[0] for b in options[1]):
            return self._same_option(left, right, lambda a, b: a is b)
        for choice, other in ((left, right), (right, left)):
            if isinstance(choice, Choice):
                return self.truth(
                    choice.each(self, lambda one, other=other: self.compare(ast.Is, one, other))
                )
        if any(isinstance(side, Symbolic) for side in (left, right)):
            raise HlsError("whether these are one object is not known", hint="Write == or !=.")
        return super()._is(left, right)

    def _is_told_apart(self, a: Any, b: Any) -> bool:
        """Whether they are one object in Python just if they are one here."""
        if isinstance(a, Instance) and isinstance(b, Instance):
            return a is b or not (a.frozen and b.frozen)
        return any(
            side is None
            or side is NotImplemented
            or (isinstance(side, (Instance, type)) and type(other) is not Record)
            or (isinstance(side, enum.Enum) and is_token(side) and type(other) is not Record)
            for side, other in ((a, b), (b, a))
        )


def _is_builtin(function: Any) -> bool:
    return any(function is each for each in (*NEED_A_VALUE, range, isinstance, type))


def _is_function(value: Any) -> bool:
    return isinstance(value, Symbolic) and not isinstance(value, Instance)


def _as_tuple(value: Any) -> Any:
    return Row(value.elements) if isinstance(value, NamedRow) else value

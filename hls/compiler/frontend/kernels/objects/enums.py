"""Members of enums that the data chooses.

That of an IntEnum or an IntFlag is a number that knows its class, that of a Flag is a record of its bits,
and any other is a choice among the members.
"""

import ast
import enum
import functools
import operator
from typing import Any

from hls.compiler.frontend.kernels.objects.alternatives import is_object, possible
from hls.compiler.frontend.kernels.objects.choosing import NUMBERS
from hls.compiler.frontend.kernels.objects.classes import member_of
from hls.compiler.frontend.kernels.objects.dicts import DictReader
from hls.compiler.frontend.kernels.objects.records import FLAG_BITS, Record, is_plain_flag
from hls.compiler.frontend.reading import kinds
from hls.compiler.frontend.reading.constants import NUMBER_METHODS, is_users, overrides
from hls.compiler.frontend.reading.kinds import BITWISE, BOOL
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.operations import BINARY
from hls.compiler.frontend.reading.values import Num, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.support.errors import HlsError

NO_MEMBER = "a value that its enum has no member for"


def enum_of(value: Any) -> Any:
    """The enum that it is certain to be a member of, but for a choice."""
    if isinstance(value, Num):
        types = list(kinds.types_of(value.kind))
        cls = types[0] if len(types) == 1 else int
    else:
        cls = value.cls if type(value) is Record else type(value)
    return cls if issubclass(cls, enum.Enum) else None


def flag_of(value: Any) -> Any:
    cls = enum_of(value)
    is_known = cls and issubclass(cls, enum.Flag) and not overrides(cls, "__contains__", *NUMBER_METHODS)
    return cls if is_known else None


def _named_bits(cls: Any) -> int:
    """Python's versions differ on flags with a bit that has no name of its own."""
    bits = functools.reduce(operator.or_, (member.value for member in cls), 0)
    if any(member.value & ~bits for member in cls.__members__.values()):
        raise HlsError(f"a member of {cls.__name__} has a bit with no name of its own", hint="Name each bit.")
    return bits


class EnumReader(DictReader):
    def bits_of(self, member: Any) -> Any:
        """The value of a Flag or of an IntEnum."""
        if isinstance(member, Num):
            return self.result(self.number(member).expr)
        return member.elements[0] if isinstance(member, Record) else member.value

    def _flag(self, cls: Any, bits: Any) -> Any:
        if not isinstance(bits, Symbolic):
            return self.native(cls, bits)
        if is_plain_flag(cls):
            return Record(cls, FLAG_BITS, (bits,))
        return Num(self.number(bits).expr, kinds.integer_kind([cls]))

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, enum.EnumMeta) and len(arguments) == 1 and not keywords:
            if isinstance(value := self.plain(self.settled(arguments[0])), Symbolic):
                return self._member(function, value)
            if type(value) is int and not issubclass(function, enum.Flag):
                return self._member(function, value)
        return super().call(function, arguments, keywords)

    def _member(self, cls: Any, value: Any) -> Any:
        if enum_of(value) is cls:
            return value
        if any(isinstance(option, enum.Enum) and is_object(option) for option in possible(value)):
            return value.each(self, lambda option: self.call(cls, [option], {}))
        has_fallback = is_users(getattr(cls._missing_, "__func__", None))
        if issubclass(cls, enum.Flag):
            return self._flag_from(cls, self.present(value), has_fallback)
        found = self.find(value, [member.value for member in cls])
        if not has_fallback:
            self.require(found, NO_MEMBER)
            return self.value_at(found, list(cls))

        def fall_back() -> Any:
            member = self.present(self.call_method(cls._missing_, value))
            if any(enum_of(option) is not cls for option in possible(member)):
                raise HlsError(f"_missing_ must give a member of {cls.__name__}")
            return member

        return self.branch(found.holds, lambda: self.value_at(found, list(cls)), fall_back)

    def _flag_from(self, cls: Any, value: Any, has_fallback: bool) -> Any:
        number, named = self.integer(value, "the value of a flag"), _named_bits(cls)
        if (
            number.range.signed
            or has_fallback
            or overrides(cls, *NUMBER_METHODS)
            or cls._boundary_ is enum.EJECT
        ):
            hint = "Mask the number with the flags' bits, and leave the class's methods as they are."
            raise HlsError(f"which {cls.__name__} this gives is not known", hint=hint)
        if cls._boundary_ is enum.STRICT:
            unnamed = ((1 << number.range.bits) - 1) & ~named
            self.fault_if(ops.truth(ops.and_(number, ops.const(unnamed))), NO_MEMBER)
        if cls._boundary_ is not enum.KEEP:
            number = ops.and_(self.path.facts.narrow(number), ops.const(named))
        return self._flag(cls, self.result(number))

    def get_attribute(self, owner: Any, name: str) -> Any:
        if not isinstance(owner, Symbolic):
            return super().get_attribute(owner, name)
        if name == "value" and isinstance(owner, Choice):
            options = possible(owner := self.present(owner))
            if isinstance(owner, Choice) and all(_has_integer_value(option) for option in options):
                return self.result(self.number_of_option(owner, lambda member: member.value))
        if not (isinstance(owner, Symbolic) and (cls := enum_of(owner))):
            return super().get_attribute(owner, name)
        member, base = member_of(cls, name)
        if name == "value" and base is enum.Enum and all(_has_integer_value(each) for each in cls):
            if isinstance(owner, Record) or all(each.value == int(each) for each in cls):
                return self.bits_of(owner)
        if base is int or isinstance(owner, Record):
            return super().get_attribute(owner, name)
        if issubclass(cls, enum.Flag):
            return self._bound_member(owner, cls, name)
        found = self.find(owner, list(map(int, cls)))
        members = [
            list(cls)[found.positions.get(n, min(found.positions.values()))]
            for n in range(found.index.range.hi + 1)
        ]
        return super().get_attribute(Choice(found.index, tuple(members)), name)

    def get_item(self, container: Any, key: Any) -> Any:
        is_by_name = type(container) is enum.EnumMeta and isinstance(key, Choice)
        return super().get_item(dict(container.__members__) if is_by_name else container, key)

    # Flags

    def _flags(self, *values: Any) -> Any:
        """Their one class, if they are flags and the data has a part in them."""
        if not any(isinstance(value, Symbolic) for value in values):
            return None
        classes = set(map(flag_of, values))
        return classes.pop() if len(classes) == 1 else None

    def binary(self, op: type, left: Any, right: Any) -> Any:
        if op in BITWISE and (cls := self._flags(left, right)) and is_plain_flag(cls):
            bits = [self.bits_of(side) for side in (left, right)]
            is_constant = not any(map(self.varies, bits))
            return self._flag(cls, BINARY[op][0](*bits) if is_constant else super().binary(op, *bits))
        return super().binary(op, left, right)

    def unary(self, op: type, value: Any) -> Any:
        if op is ast.Invert and (cls := self._flags(value)) and is_plain_flag(cls):
            if (~cls(0)).value == (named := _named_bits(cls)) and cls._boundary_ is not enum.KEEP:
                return self._flag(cls, self.binary(ast.BitXor, self.bits_of(value), named))
        return super().unary(op, value)

    def truth(self, value: Any) -> Expr:
        if type(value) is Record and issubclass(value.cls, enum.Flag):
            if not self.method_to_read(value, "__bool__"):
                return self.truth(self.bits_of(value))
        return super().truth(value)

    def compare(self, op: type, left: Any, right: Any) -> Any:
        if type(left) in NUMBERS or op not in (ast.Eq, ast.NotEq) or not self._flags(left, right):
            return super().compare(op, left, right)
        return super().compare(op, self.bits_of(left), self.bits_of(right))

    def _contains(self, container: Any, value: Any) -> Expr:
        if self._flags(container, value):
            wanted = self.bits_of(value)
            return self.truth(
                self.compare(ast.Eq, self.binary(ast.BitAnd, self.bits_of(container), wanted), wanted)
            )
        return super()._contains(container, value)

    def _is(self, left: Any, right: Any) -> Expr:
        classes = enum_of(left), enum_of(right)
        if not all(classes) or not any(isinstance(side, Symbolic) for side in (left, right)):
            return super()._is(left, right)
        if classes[0] is not classes[1]:
            return ops.ZERO
        sides = [side if self.is_number(side) else self.bits_of(side) for side in (left, right)]
        return self.truth(self.result(ops.eq(*(self.number(side).expr for side in sides)), BOOL))


def _has_integer_value(member: Any) -> bool:
    is_member = isinstance(member, enum.Enum) and member_of(type(member), "value")[1] is enum.Enum
    return is_member and type(member.value) is int

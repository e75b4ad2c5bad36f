"""Dicts whose keys are constants. The data may choose among them."""

import ast
import collections
import inspect
import itertools
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from functools import partial
from types import MappingProxyType
from typing import Any

from hls.compiler.frontend.kernels.objects import alternatives
from hls.compiler.frontend.kernels.objects.alternatives import possible
from hls.compiler.frontend.kernels.objects.operators import OperatorReader, is_token
from hls.compiler.frontend.kernels.objects.records import Instance, NamedRow, Record, taken_apart
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading.constants import is_integer, overrides, own_method
from hls.compiler.frontend.reading.library import balanced
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import Intrinsic, Num, Reader, Row, SetDisplay, Symbolic
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.lang.numbers import Range
from hls.support.errors import HlsError

CONSTANT_DICTS = (dict, collections.OrderedDict, MappingProxyType)
CONSTANT_VIEWS: tuple[type, ...] = (type({}.keys()), type({}.values()), type({}.items()))
MISSING_KEY = "a key that is not in its dict"
SMALL_TABLE, WORDS_PER_KEY = 16, 4  # a sparser dict is searched by comparing with each key


class DictObject(Instance):
    """One that the kernel has made. Its values may be data, and may change."""

    way_out = "Use [], get, in, len, keys, values or items."

    def size(self, reader: Reader) -> int:
        return len(self.contents(reader).names)

    def items(self, reader: Reader) -> list[Any]:
        return list(self.contents(reader).names)


@dataclass(frozen=True, eq=False)
class DictView(Symbolic):
    """What `keys`, `values` or `items` gives. It sees what is written meanwhile."""

    source: DictObject
    method: str
    description = "a view of a dict"
    is_live = True

    def items(self, reader: Reader) -> list[Any]:
        fields = self.source.contents(reader).fields()
        return list(map(Row, fields.items()) if self.method == "items" else getattr(fields, self.method)())

    def referents(self) -> Iterable[Any]:
        return (self.source,)


@dataclass(frozen=True)
class Found:
    """Where a key is: if `holds`, it is the one at `positions[index]`."""

    holds: Expr
    index: Expr
    positions: dict[int, int]


def _is_dict(value: Any) -> bool:
    if type(value) is MappingProxyType:
        return type(value.copy()) is dict
    return type(value) in CONSTANT_DICTS or isinstance(value, DictObject)


class DictReader(OperatorReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.functions[dict] = _dict

    def new_dict(self, pairs: Iterable[Any]) -> DictObject:
        made = DictObject(dict)
        self.path.store[made] = Record.of(dict, {self._constant_key(key): value for key, value in pairs})
        return made

    def _constant_key(self, key: Any) -> Any:
        self._check_key(key := self.plain(self.settled(key)))
        if isinstance(key, Symbolic):
            raise HlsError(
                "the keys that a dict has must be constants",
                hint="Give it all of them when it is made, or use a list.",
            )
        return key

    def _check_key(self, key: Any) -> None:
        """Its hash must go with its equality, and no code of the user's may decide either."""
        for option in possible(key):
            cls: Any = getattr(option, "cls", None) if isinstance(option, Symbolic) else type(option)
            if cls and overrides(cls, "__eq__", "__hash__"):
                raise HlsError("a key has an __eq__ or a __hash__ of its own", hint="Use a tuple as the key.")
            if apart := taken_apart(option):
                for part in apart[1]:
                    self._check_key(part)
            elif isinstance(option, Symbolic) and not self.is_integral(option) or (cls and not cls.__hash__):
                hint = "Use integers, members of an enum, or tuples of those."
                raise HlsError("this cannot be a key of a dict in a circuit", hint=hint)

    def read_Dict(self, node: ast.Dict) -> DictObject:
        pairs: list[Any] = []
        for key, value in zip(node.keys, node.values, strict=True):
            pairs += (
                [(self.visit(key), self.visit(value))] if key else self.entries(self.visit(value)).items()
            )
        return self.new_dict(pairs)

    def read_DictComp(self, node: ast.DictComp) -> DictObject:
        pair = ast.copy_location(ast.Tuple([node.key, node.value], ast.Load()), node)
        pairs = self.visit(ast.copy_location(ast.ListComp(pair, node.generators), node))
        return self.new_dict(map(self.iterate, self.iterate(pairs)))

    def read_Call(self, node: ast.Call) -> Any:
        if all(keyword.arg for keyword in node.keywords):
            return super().read_Call(node)
        function, arguments, keywords = self.visit(node.func), self.elements(node.args), dict[str, Any]()
        for keyword in node.keywords:
            value = self.visit(keyword.value)
            for name, each in ({keyword.arg: value} if keyword.arg else self.entries(value)).items():
                if name in keywords or type(name) is not str:
                    raise HlsError(
                        f"this call cannot take the keyword {name!r}", hint="Name each argument once."
                    )
                keywords[name] = self.lift(each)
        return self.call(function, arguments, keywords)

    def bound(
        self, signature: inspect.Signature, arguments: list[Any], keywords: dict[str, Any]
    ) -> dict[str, Any]:
        bound = super().bound(signature, arguments, keywords)
        rest = [name for name, each in signature.parameters.items() if each.kind is each.VAR_KEYWORD]
        return bound | {name: self.new_dict(bound[name].items()) for name in rest if name in bound}

    def entries(self, table: Any) -> dict[Any, Any]:
        if not _is_dict(table):
            raise HlsError("this is not a dict that is known while compiling")
        return table.contents(self).fields() if isinstance(table, DictObject) else dict(table)

    # Finding a key

    def find(self, key: Any, keys: list[Any]) -> Found:
        key = self.plain(self.settled(key))
        if isinstance(key, (Symbolic, tuple)) or not isinstance(key, Hashable):
            self._check_key(key)
        self.work += len(keys) / 4
        for each in keys if isinstance(key, Symbolic) else ():
            self._check_key(each)
        inside, most = ops.ONE, max(SMALL_TABLE, WORDS_PER_KEY * len(keys))
        if isinstance(key, Num) and keys and all(map(is_integer, keys)):
            number, span = self.number(key).expr, Range(int(min(keys)), int(max(keys)))
            if span.size <= most:
                inside = ops.and_(ops.le(ops.const(span.lo), number), ops.le(number, ops.const(span.hi)))
                key = Num(ops.assume(number, span))
        if domain := self._domain(key, most):
            index, values = domain
            place = {each: n for n, each in enumerate(keys)}
            positions = {n: place[value] for n, value in values.items() if value in place}
            holds = alternatives.renumbered(self, index, {n: int(n in positions) for n in values})
            return Found(ops.and_(inside, holds), index, positions)
        hits = [self._is_key(key, each) for each in keys]
        codes = [ops.mux(hit, ops.const(n), ops.ZERO) for n, hit in enumerate(hits)]
        index = ops.assume(balanced(ops.or_, [ops.ZERO, *codes]), Range.below(max(1, len(keys))))
        positions = {n: n for n, hit in enumerate(hits) if hit is not ops.ZERO}
        return Found(balanced(ops.or_, [ops.ZERO, *hits]), index, positions)

    def _is_key(self, key: Any, constant: Any) -> Expr:
        are_tuples = [self.sequence_type(side) is tuple for side in (key, constant)]
        if any(are_tuples) and (self.is_number(key) or self.is_number(constant)):
            return ops.ZERO
        return self.equals(key, self.lift(constant))

    def _domain(self, value: Any, most: int) -> tuple[Expr, dict[int, Any]] | None:
        """An index, and the constant that the value is for each, if there are few."""
        if not isinstance(value, Symbolic):
            return ops.ZERO, {0: value}
        if isinstance(value, Choice) and not any(map(self.varies, value.options)):
            return value.index, {n: value.options[n] for n in alternatives.positions_of(value)}
        if isinstance(value, Num):
            number = self.number(value).expr
            span = number.range
            first = 0 if 0 <= span.lo and span.hi < most else span.lo
            values = {n - first: n for n in range(span.lo, span.hi + 1)} if span.size <= most else None
            return (ops.sub(number, ops.const(first)), values) if values else None
        if not isinstance(value, Row):
            return None
        parts: list[Any] = [self._domain(self.settled(part), most) for part in value.elements]
        if None in parts or math.prod(max(own) + 1 for _, own in parts) > most:
            return None
        index, codes = ops.ZERO, [0]
        for digit, own in parts:
            index = ops.add(ops.mul(index, ops.const(max(own) + 1)), digit)
            codes = [code * (max(own) + 1) + n for code in codes for n in own]
        return index, dict(zip(codes, itertools.product(*(own.values() for _, own in parts)), strict=True))

    def value_at(self, found: Found, values: list[Any]) -> Any:
        """It means nothing unless the key was found."""
        chosen = {n: self.lift(values[position]) for n, position in found.positions.items()}
        choice = Choice(found.index, (None,) * (max(found.index.range.hi, *chosen) + 1))
        return self.usable(alternatives.selected(self, choice, chosen))

    def require(self, found: Found, reason: str) -> None:
        if found.holds is ops.ZERO:
            self._always_raises(reason)
            raise HlsError(f"this always raises in Python, for {reason}", hint="Check the value.")
        self.fault_if(ops.not_(found.holds), reason)

    # What a dict does

    def get_item(self, container: Any, key: Any) -> Any:
        if not _is_dict(container):
            return super().get_item(container, key)
        if type(container) is dict and (type(key) is int or is_token(key)) and key in container:
            return self.lift(container[key])
        entries = self.entries(container)
        self.require(found := self.find(key, list(entries)), MISSING_KEY)
        return self.value_at(found, list(entries.values()))

    def _get(self, table: Any, key: Any, default: Any = None, /) -> Any:
        entries = self.entries(table)
        found = self.find(key, list(entries))
        if (holds := self.path.facts.narrow(found.holds)) is ops.ZERO:
            return default
        return self.select(holds, [default, self.value_at(found, list(entries.values()))])

    def _contains(self, container: Any, value: Any) -> Expr:
        if _is_dict(container := self.present(container)):
            return self.find(value, list(self.entries(container))).holds
        if type(container) in CONSTANT_VIEWS:
            container = tuple(container)
        members = container.members if isinstance(container, SetDisplay) else container
        if isinstance(value, Choice) and type(members) in (tuple, list, set, frozenset):
            if all(map(is_token, [*members, *possible(value)])):
                return alternatives.holds_for(self, value, lambda option: option in members)
        return super()._contains(container, value)

    def set_item(self, container: Any, key: Any, value: Any) -> None:
        if not isinstance(container, DictObject):
            return super().set_item(container, key, value)
        entries = self.entries(container)
        found = self.find(key, list(entries))
        if self.path.facts.given(found.holds, False) is not None:
            if any(getattr(each, "source", each) is container for each in self.iterating):
                raise HlsError("a dict gets a new key in a loop over it")
            return container.put(self, self._constant_key(key), value)
        keys = list(entries)
        for index, position in found.positions.items():
            is_this = ops.eq(found.index, ops.const(index))
            entries[keys[position]] = self.select(is_this, [entries[keys[position]], value])
        container.replace(self, Record.of(dict, entries))

    def truth(self, value: Any) -> Expr:
        return ops.const(bool(self.entries(value))) if isinstance(value, DictObject) else super().truth(value)

    def get_attribute(self, owner: Any, name: str) -> Any:
        if name == "_asdict" and isinstance(owner, NamedRow) and not own_method(owner.cls, name):
            return Intrinsic(lambda: self.new_dict(self.stored_attributes(owner).items()), owner)
        if name == "get" and _is_dict(owner):
            return Intrinsic(partial(self._get, owner), owner)
        if isinstance(owner, DictObject) and name in ("keys", "values", "items", "copy"):
            return Intrinsic(lambda: _dict(self, owner) if name == "copy" else DictView(owner, name), owner)
        return super().get_attribute(owner, name)


def _dict(reader: DictReader, source: Any = (), /, **named: Any) -> DictObject:
    pairs = (
        reader.entries(source).items() if _is_dict(source) else map(reader.iterate, reader.iterate(source))
    )
    if not (given := [*map(tuple, pairs), *named.items()]) or set(map(len, given)) == {2}:
        return reader.new_dict(given)
    raise HlsError("dict() takes pairs of a key and a value")

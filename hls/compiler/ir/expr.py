"""Expressions. Equal ones are the same object, so `is` finds common subexpressions."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Iterable, Iterator
from enum import Enum, auto
from typing import Any

from hls.lang.numbers import BIT, Range


class Op(Enum):
    """Each has Python's meaning on integers. The comment gives (arguments) and the detail."""

    CONST = auto()  # (), the value
    READ = auto()  # (), a Net or a Var
    COUNTER = auto()  # (), the Counter of a loop that stays rolled
    LOAD = auto()  # (index), a Memory
    TABLE = auto()  # (index), a Table
    ADD = auto()
    SUB = auto()
    MUL = auto()
    SUM_OF_PRODUCTS = auto()  # (a0, b0, a1, b1, ...): what one shared multiplier gathers
    DIV = auto()  # of values that are not negative, as is MOD
    MOD = auto()
    AND = auto()
    OR = auto()
    XOR = auto()
    SHL = auto()  # (value, amount)
    SHR = auto()  # (value, amount), where the amount varies; else it is BITS
    BITS = auto()  # (value), (lowest bit, width, signed)
    FIELD = auto()  # (value, lowest bit from loop counters), (width, signed)
    CONCAT = auto()  # (parts, the highest first), their widths
    LT = auto()
    LE = auto()
    EQ = auto()
    NE = auto()
    NOT = auto()
    MUX = auto()  # (condition, if true, if false)
    CHOICE = auto()  # (index, what it chooses among): multiplexers, once a kernel's loops are unrolled
    ASSUME = auto()  # (value): it is within this narrower range wherever it matters


class Expr:
    """Build these with `ops`, which folds constants and works out the range."""

    __slots__ = ("op", "args", "detail", "range", "partial", "bare", "__weakref__")
    op: Op
    args: tuple[Expr, ...]
    detail: Any
    range: Range
    partial: bool  # it reads a memory at an index that a guard may be keeping in bounds
    bare: object  # the same for expressions that differ only in what is assumed

    @property
    def is_const(self) -> bool:
        return self.op is Op.CONST

    @property
    def is_bit(self) -> bool:
        return self.range in BIT

    @property
    def core(self) -> Expr:
        return self.args[0] if self.op is Op.ASSUME else self

    def __repr__(self) -> str:
        if self.op is Op.CONST:
            return str(self.detail)
        if self.op in (Op.READ, Op.COUNTER):
            return self.detail.name
        detail = [] if self.detail is None else [getattr(self.detail, "name", None) or repr(self.detail)]
        return f"{self.op.name.lower()}({', '.join([*map(repr, self.args), *detail])})"


class _Token:
    __slots__ = ("__weakref__",)


_expressions: weakref.WeakValueDictionary[tuple, Expr] = weakref.WeakValueDictionary()
_tokens: weakref.WeakValueDictionary[tuple, _Token] = weakref.WeakValueDictionary()


def bare_token(op: Op, detail: Any, *args: Expr) -> object:
    return _tokens.setdefault((op, detail, *(arg.bare for arg in args)), _Token())


def make(op: Op, args: tuple[Expr, ...], values: Range, detail: Any = None) -> Expr:
    if values.lo == values.hi:
        op, args, detail = Op.CONST, (), values.lo
    key = (op, detail, values.lo, values.hi, *map(id, args))
    expr = _expressions.get(key)
    if expr is None:
        expr = _expressions[key] = Expr()
        expr.op, expr.args, expr.detail, expr.range = op, args, detail, values
        expr.bare = args[0].bare if op is Op.ASSUME else bare_token(op, detail, *args)
        expr.partial = (op is Op.LOAD and not args[0].is_const) or any(arg.partial for arg in args)
    return expr


def walk(roots: Iterable[Expr], skip: Callable[[Expr], bool] | None = None) -> Iterator[Expr]:
    """Every expression under the roots, once, each after its arguments."""
    seen: set[Expr] = set()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        expr, expanded = stack.pop()
        if expanded:
            yield expr
        elif expr not in seen and not (skip and skip(expr)):
            seen.add(expr)
            stack.append((expr, True))
            stack.extend((arg, False) for arg in reversed(expr.args))

"""A program's kernels as plain CPython runs them, with none of hlsflow's model.

It departs from the undecorated function only where docs/kernels.md does: NumPy's integers are widened,
a typed variable or a kernel's argument is converted to its type, and so is a float or a quotient in a result.
"""

import ast
import dataclasses
import enum
import functools
import inspect
import math
from collections.abc import Iterable
from fractions import Fraction
from typing import get_args, get_origin

import numpy as np

import hls
from hls.lang.fixed import FixedType, FixedValue, Quotient
from hls.lang.numbers import ArrayType, MemoryType

MOST_PASSES = 100  # of while loops in one call


class Endless(BaseException):
    pass


class Oracle:
    def __init__(self, source, most_passes=MOST_PASSES):
        self.states, self.passes, self.most_passes = [], 0, most_passes
        self.names = {
            name: getattr(hls, name)
            for name in ("Array", "Fixed", "Int", "Memory", "UInt", "saturate", "unroll", "wrap")
        }
        self.names |= {"kernel": self._kernel, "State": self._state, "_count_pass": self._count_pass}
        self.names |= {"_widened": _widened, "_converted": _converted, "__name__": "oracle"}
        tree = ast.parse(source)
        tree.body = [node for node in tree.body if getattr(node, "module", None) != "hls"]
        inside = (n for node in tree.body if isinstance(node, ast.FunctionDef) for n in ast.walk(node))
        typed = {n.target.id: n.annotation for n in inside if isinstance(n, ast.AnnAssign)}
        if typed or "while" in source:
            tree = _Typed(typed).visit(tree)
        if "numpy" in source:
            tree.body = [_Widen().visit(n) if isinstance(n, ast.FunctionDef) else n for n in tree.body]
        exec(compile(ast.fix_missing_locations(tree), "<oracle>", "exec"), self.names)

    def __call__(self, *arguments):
        self.passes = 0
        return self.names["top"](*arguments)

    def _count_pass(self):
        self.passes += 1
        if self.passes > self.most_passes:
            raise Endless

    def _state(self, *arguments, **keywords):
        self.states.append(hls.State(*arguments, **keywords))
        return self.states[-1]

    def _kernel(self, function=None, ii=None):
        if function is None:
            return self._kernel
        signature = inspect.signature(function)

        @functools.wraps(function)
        def call(*arguments, **keywords):
            bound = signature.bind(*arguments, **keywords)
            bound.apply_defaults()
            types = function.__annotations__
            result = function(*(_argument(v, types[n]) for n, v in bound.arguments.items()))
            return _result(result, types.get("return"))

        call.reset = lambda: [state.reset() for state in self.states]
        return call


def _argument(value, kind):
    if get_origin(kind) is Iterable:
        return iter(value)
    if isinstance(kind, MemoryType):
        return _converted(value, kind)
    if isinstance(kind, ArrayType):
        if len(value) != kind.length:
            raise ValueError
        return [_argument(element, kind.element) for element in value]
    if isinstance(kind, FixedType) and isinstance(value, (float, Quotient)):
        value = FixedValue(_raw(value, kind), kind.fraction)
    return _converted(value, kind)


def _result(value, kind):
    if inspect.isgenerator(value) and get_origin(kind):
        return (_result(each, get_args(kind)[0]) for each in value)
    if type(value) is tuple and get_origin(kind) is tuple:
        return tuple(map(_result, value, get_args(kind)))
    if type(value) is list and isinstance(kind, ArrayType) and isinstance(kind.element, FixedType):
        return [_result(each, kind.element) for each in value]
    is_rounded = isinstance(kind, FixedType) and isinstance(value, (float, Quotient))
    return _converted(value, kind) if is_rounded else value


def _raw(value, kind):
    scaled = Fraction(*numbers_in(value)) * 2**kind.fraction
    roundings = {"even": round, "floor": math.floor, "zero": int}
    return roundings.get(kind.rounding, lambda exact: (2 * exact + 1) // 2)(scaled)


def _converted(value, kind):
    if isinstance(kind, MemoryType) and getattr(value, "kind", None) == kind:
        return value
    if isinstance(kind, ArrayType):
        return _TypedArray(value, kind)
    if kind is int or get_origin(kind):
        return value
    if isinstance(kind, FixedType) and isinstance(value, (float, Quotient)):
        raw, half = _raw(value, kind), 2 ** (kind.bits - 1)
        raw = (
            (raw + half) % (2 * half) - half if kind.overflow == "wrap" else sorted([-half, raw, half - 1])[1]
        )
        return FixedValue(raw, kind.fraction)
    if not isinstance(value, (int, np.integer, np.bool_, *[FixedValue] * isinstance(kind, FixedType))):
        raise TypeError
    (number,) = numbers_in(value)
    if isinstance(kind, FixedType):
        raw = Fraction(number) * 2**kind.fraction
        if raw.denominator != 1 or not -(2 ** (kind.bits - 1)) <= raw < 2 ** (kind.bits - 1):
            raise OverflowError
        return FixedValue(raw.numerator, kind.fraction)
    if not (0 <= number <= 1 if kind is bool else kind.lo <= number <= kind.hi):
        raise OverflowError
    return bool(number) if kind is bool else number


class _TypedArray(list):
    def __init__(self, elements, kind):
        super().__init__(_converted(element, kind.element) for element in elements)
        self.kind, self.element = kind, kind.element
        if len(self) != kind.length:
            raise TypeError

    def __setitem__(self, key, value):
        convert = functools.partial(_converted, kind=self.element)
        super().__setitem__(key, list(map(convert, value)) if isinstance(key, slice) else convert(value))
        if len(self) != self.kind.length:
            raise ValueError


class _WideArray(np.ndarray):
    def __iter__(self):
        return map(_widened, super().__iter__())

    def __array_wrap__(self, array, *context):
        return array[()] if array.ndim == 0 else array


def _widened(value):
    if isinstance(value, np.integer):
        return int(value)
    if type(value) is np.ndarray and value.dtype.kind in "iu":
        return value.view(_WideArray) if value.ndim else value
    if type(value) in (list, tuple) and any(isinstance(element, np.integer) for element in value):
        if type(value) is tuple:
            return tuple(map(_widened, value))
        value[:] = map(_widened, value)
    return value


def _call(name, *arguments):
    return ast.Call(ast.Name(name, ast.Load()), list(arguments), [])


class _Widen(ast.NodeTransformer):
    def _value(self, node):
        self.generic_visit(node)
        return _call("_widened", node) if isinstance(getattr(node, "ctx", ast.Load()), ast.Load) else node

    visit_Name = visit_Attribute = visit_Subscript = visit_Call = visit_BinOp = _value

    def visit_MatchValue(self, node):
        return node

    visit_MatchClass = visit_MatchValue


class _Typed(ast.NodeTransformer):
    """No two variables of a program that have types share a name."""

    def __init__(self, types):
        self.types = types

    def _conversions(self, *targets):
        stored = (n for target in targets for n in ast.walk(target) if isinstance(n, ast.Name))
        names = [n.id for n in stored if isinstance(n.ctx, ast.Store) and n.id in self.types]
        return [ast.parse(f"{n} = _converted({n}, {ast.unparse(self.types[n])})").body[0] for n in names]

    def _assignment(self, node):
        return [
            self.generic_visit(node),
            *self._conversions(*getattr(node, "targets", None) or [node.target]),
        ]

    visit_Assign = visit_AnnAssign = visit_AugAssign = _assignment

    def visit_NamedExpr(self, node):
        self.generic_visit(node)
        if node.target.id in self.types:
            node.value = _call("_converted", node.value, self.types[node.target.id])
        return node

    def visit_For(self, node):
        self.generic_visit(node).body[:0] = self._conversions(node.target)
        return node

    def visit_While(self, node):
        self.generic_visit(node).body.insert(0, ast.Expr(_call("_count_pass")))
        return node


def numbers_in(value):
    """A result's exact values, in order, whatever their types."""
    if isinstance(value, FixedValue):
        return [Fraction(value.raw, 1 << value.fraction)]
    if isinstance(value, Quotient):
        return [value.exact]
    if isinstance(value, int):
        return [int.__int__(value)]
    if value is None:
        raise ValueError("None as a part of a result is a fault")
    if isinstance(value, enum.Enum):
        return numbers_in(value.value)
    if dataclasses.is_dataclass(value):
        return numbers_in([getattr(value, field.name) for field in dataclasses.fields(value)])
    if type(value).__module__.startswith(("oracle", "program")) and not hasattr(value, "__len__"):
        return numbers_in([getattr(value, name) for name in getattr(value, "__slots__", None) or vars(value)])
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.dtype.kind != "V"):
        return numbers_in(value.tolist())
    if hasattr(value, "__iter__") and not isinstance(value, str):
        return [number for element in value for number in numbers_in(element)]
    return [value if isinstance(value, (float, Fraction)) else type(value).__name__]

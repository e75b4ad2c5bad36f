"""The parts of Python's library that a kernel may call on its data, beyond those that a process may."""

import ast
import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels import fixed_point, intrinsics
from hls.compiler.frontend.kernels.arrays import RamArray
from hls.compiler.frontend.kernels.loops import LoopReader, Plan
from hls.compiler.frontend.reading import kinds, library
from hls.compiler.frontend.reading.folding import MAX_ELEMENTS
from hls.compiler.frontend.reading.iterators import Accumulate, Chain, Pairwise, SequenceIterator
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.operations import BINARY, COMPARISONS, UNARY
from hls.compiler.frontend.reading.pure_calls import is_hashable
from hls.compiler.frontend.reading.values import Intrinsic, Num, Row, SetDisplay, Symbolic
from hls.support.errors import HlsError, Location

INTRINSICS: dict[Any, Callable[..., Any]] = {
    sorted: intrinsics.sorted_,
    functools.reduce: intrinsics.reduce,
}
ALSO_FOR_FLOATS: dict[Any, Callable[..., Any]] = {
    math.prod: intrinsics.prod,
    math.isqrt: intrinsics.isqrt,
    math.gcd: intrinsics.gcd,
}
METHODS: dict[str, Callable[..., Any]] = {
    "sort": intrinsics.sort,
    "index": intrinsics.index,
    "count": intrinsics.count,
}
ROUNDINGS = {round: "even", math.floor: "floor", math.ceil: "ceiling", math.trunc: "zero"}
# These take all the elements at once and only move them about, so Python itself can do it.
REARRANGING: dict[Any, int | None] = {itertools.product: None, itertools.combinations: 1}  # so many sequences


@dataclass(frozen=True, eq=False)
class BinaryDigits(Symbolic):
    """What `bin(x)` gives, for the sake of `bin(x).count("1")`."""

    value: Any
    description = "a string"

    def get_attribute(self, reader: Any, name: str) -> Any:
        def count(digit: Any) -> Any:
            if digit != "1":
                raise HlsError("only the ones of bin() can be counted", hint="Use shifts and masks.")
            return reader.get_attribute(self.value, "bit_count").call()

        return Intrinsic(count) if name == "count" else super().get_attribute(reader, name)


class LibraryReader(LoopReader):
    def __init__(self, plan: Plan, location: Location) -> None:
        super().__init__(plan, location)
        self.functions |= {
            min: partial(_extreme, min),
            max: partial(_extreme, max),
            pow: _pow,
            itertools.accumulate: Accumulate,
            itertools.chain: Chain,
            itertools.pairwise: Pairwise,
            intrinsics.width_of: lambda reader, value: reader.number(value).expr.range.hi.bit_length(),
            intrinsics.merge_exchange: lambda reader, count: intrinsics.merge_exchange(count),
            **{function: partial(_rearranged, function) for function in REARRANGING},
            **{python: partial(_operator, "binary", op) for op, (python, _) in BINARY.items()},
            **{python: partial(_operator, "compare", op) for op, (python, _) in COMPARISONS.items()},
            **{python: partial(_operator, "unary", op) for op, (python, _) in UNARY.items()},
        }

    @property
    def _in_library(self) -> bool:
        return self.scope.file == intrinsics.__file__

    def execute(self, body: list[ast.stmt]) -> None:
        """What is written out counts as the user's line that called it."""
        if not self._in_library:
            return super().execute(body)
        for statement in body:
            self.visit(statement)

    def read_For(self, node: ast.For) -> None:
        if not self._in_library:
            return super().read_For(node)
        self.unroll_for(node, self.visit(node.iter))

    def location_of(self, node: ast.AST) -> Location | None:
        return self.location if self._in_library else super().location_of(node)

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if is_hashable(function):
            on_data = any(isinstance(argument, Symbolic) for argument in arguments)
            if (
                on_data
                and function in ROUNDINGS
                and len(arguments) == 1
                and self.is_number(arguments[0])
                and not keywords
            ):
                number = self.number(arguments[0])
                if kinds.types_of(number.kind) & kinds.NUMPY_TRUTHS:
                    raise HlsError("NumPy's bool cannot be rounded", hint="Take int() of it.")
                drop = fixed_point.fraction_of(number)
                return self.result(fixed_point.rounded(number.expr, drop, ROUNDINGS[function]))
            if function is isinstance and arguments[1:] == [int] and isinstance(arguments[0], Num):
                if isinstance(kind := arguments[0].kind, kinds.Integer) and not kind.is_numpy:
                    return True
            if function is sorted and arguments and isinstance(arguments[0], SetDisplay):
                return super().call(function, arguments, keywords)
            if on_data and function is bin:
                return BinaryDigits(Num(self.integer(arguments[0], "what bin() takes")))
            function = INTRINSICS.get(
                function, ALSO_FOR_FLOATS.get(function, function) if on_data else function
            )
        return super().call(function, arguments, keywords)

    def get_attribute(self, owner: Any, name: str) -> Any:
        changes = name == "sort"
        has_it = isinstance(owner, (ListObject, RamArray)) or (self.sequence_type(owner) and not changes)
        if name in METHODS and has_it:
            return Intrinsic(lambda *given, **named: self.call(METHODS[name], [owner, *given], named), owner)
        return super().get_attribute(owner, name)


def _extreme(python: Any, reader: LibraryReader, *arguments: Any, key: Any = None) -> Any:
    source = library.in_any_order(arguments[0]) if len(arguments) == 1 else Row(arguments)
    if key is None or isinstance(arguments[0], SetDisplay):
        source = Row(tuple(reader.iterate(source if key is None else arguments[0])))
        if all(map(reader.is_number, source.elements)):
            return library.BUILTINS[python](reader, source)
    return reader.call(intrinsics.extreme, [source, python is max, key], {})


def _pow(reader: LibraryReader, base: Any, exp: Any, mod: Any = None) -> Any:
    if mod is None or not any(map(reader.varies, (base, exp, mod))) or reader.number(exp).expr.range.lo < 0:
        return library.BUILTINS[pow](reader, base, exp, mod)
    return reader.call(intrinsics.modular_power, [base, exp, mod], {})


def _operator(method: str, op: type, reader: LibraryReader, *operands: Any) -> Any:
    if len(operands) != (1 if method == "unary" else 2):
        raise HlsError("this operator gets the wrong number of operands")
    return getattr(reader, method)(op, *operands)


def _rearranged(function: Any, reader: LibraryReader, *arguments: Any, **keywords: Any) -> SequenceIterator:
    sequences = len(arguments) if REARRANGING[function] is None else REARRANGING[function]
    given = [*map(reader.iterate, arguments[:sequences]), *arguments[sequences:]]
    items = reader.native(lambda: list(itertools.islice(function(*given, **keywords), MAX_ELEMENTS + 1)))
    reader.check_size(len(items))
    return SequenceIterator(reader, tuple(map(Row, items)))

"""The parts of Python's library that a kernel may call on its data, beyond those that a process may."""

import ast
import collections
import functools
import inspect
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from hls.compiler.frontend.kernels import fixed_point, intrinsics, ram_sort, reductions
from hls.compiler.frontend.kernels.deques import Deque, make_deque
from hls.compiler.frontend.kernels.generators import GeneratorCall
from hls.compiler.frontend.kernels.loop_builder import NotKept
from hls.compiler.frontend.kernels.loops import Unrolled
from hls.compiler.frontend.kernels.memories import FEWEST_COPIED, RamArray, elements_of, options_of
from hls.compiler.frontend.kernels.plan import Keeps, Plan
from hls.compiler.frontend.kernels.stop_iteration import CatchingReader
from hls.compiler.frontend.reading import kinds, library
from hls.compiler.frontend.reading.folding import MAX_ELEMENTS
from hls.compiler.frontend.reading.iterators import Accumulate, Chain, Pairwise, SequenceIterator
from hls.compiler.frontend.reading.lists import ListObject
from hls.compiler.frontend.reading.operations import BINARY, COMPARISONS, UNARY
from hls.compiler.frontend.reading.pure_calls import is_hashable
from hls.compiler.frontend.reading.source import Definition, Scope, is_generator
from hls.compiler.frontend.reading.values import Intrinsic, Num, Row, SetDisplay, Symbolic
from hls.lang.values import unroll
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
REDUCTIONS: dict[Any, Any] = {
    sum: reductions.sum_,
    any: reductions.any_,
    all: reductions.all_,
    min: None,
    max: None,
}
REDUCTIONS |= {
    intrinsics.index: reductions.index,
    intrinsics.count: reductions.count,
    "in": reductions.contains,
}
NOT_A_LOOP = object()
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


class LibraryReader(CatchingReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.consumer: Callable[[Any], None]  # takes what the function that is being read yields
        self.functions |= {
            min: partial(_extreme, min),
            max: partial(_extreme, max),
            pow: _pow,
            list: _list,
            unroll: _unroll,
            collections.deque: make_deque,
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
        return self.scope.file in (intrinsics.__file__, reductions.__file__, ram_sort.__file__)

    def execute(self, body: list[ast.stmt]) -> None:
        """What is written out counts as the user's line that called it."""
        if not self._in_library:
            return super().execute(body)
        for statement in body:
            self.visit(statement)

    def read_For(self, node: ast.For) -> None:
        if self.scope.file == intrinsics.__file__:
            return self.unroll_for(node, self.visit(node.iter))
        if (
            not isinstance(node.iter, ast.Call)
            or _calls(node.iter.func)
            or self.visit(node.iter.func) is not unroll
        ):
            return self.loop_over(node, self.visit(node.iter), only_if_needed=self._in_library)
        arguments, keywords = (
            self.elements(node.iter.args),
            {str(k.arg): self.visit(k.value) for k in node.iter.keywords},
        )
        given = self.bound(inspect.signature(unroll), arguments, keywords)
        self.loop_over(node, Unrolled(given["iterable"], _factor(self, given["n"])))

    def loop_over(self, node: ast.For, source: Any, only_if_needed: bool = False) -> None:
        if not isinstance(source, GeneratorCall):
            return super().loop_over(node, source, only_if_needed)

        def body(value: Any) -> None:
            self.assign(node.target, value)
            self.execute(node.body)

        source.run(self, body, lambda: self.execute(node.orelse))

    def inline(self, node: Definition, scope: Scope, arguments: dict[str, Any]) -> Any:
        return (
            GeneratorCall(self, node, scope, arguments)
            if is_generator(node)
            else super().inline(node, scope, arguments)
        )

    def read_Call(self, node: ast.Call) -> Any:
        """A long deque is filled, and a comprehension over a Memory is summed, with no list in between."""
        source = node.args[0] if node.args else None
        if not isinstance(source, (ast.BinOp, ast.ListComp, ast.GeneratorExp)) or _calls(node.func):
            return super().read_Call(node)
        function = self.visit(node.func)
        if function is collections.deque and (elements := elements_of(self, source)):
            others = {str(keyword.arg): self.visit(keyword.value) for keyword in node.keywords}
            return self.call(function, [elements, *self.elements(node.args[1:])], others)
        is_whole = function is sum or (
            isinstance(source, ast.GeneratorExp) and (function is any or function is all)
        )
        if is_whole and not isinstance(source, ast.BinOp) and len(node.args) == 1 and not node.keywords:
            nested = _nested(function, source)
            if (found := self._reduced(function, lambda: [self.visit(nested)], {})) is not NOT_A_LOOP:
                return found
        return super().read_Call(node)

    def _reduced(self, function: Any, arguments: Callable[[], list[Any]], keywords: dict[str, Any]) -> Any:
        """What the function gives as a loop, if it needs to be one."""
        undo = self.checkpoint()
        if self.plan.keeps is Keeps.NONE or self._in_library or self._unused:
            return NOT_A_LOOP
        try:
            given = arguments()
            if len(given) == 1 and function in (min, max):
                return super().call(reductions.extreme, [function is max, *given], keywords)
            if function not in (min, max):
                return super().call(REDUCTIONS[function], given, keywords)
        except NotKept:
            pass
        undo()
        return NOT_A_LOOP

    def _may_need_a_loop(self, values: Any) -> bool:
        if hasattr(values, "summarised") and not self.is_iterator(values):
            return False
        return isinstance(values, Symbolic) and (
            self.is_iterator(values) or values.is_live and not isinstance(values, ListObject)
        )

    def _contains(self, container: Any, value: Any) -> Any:
        if (
            self._may_need_a_loop(container)
            and (found := self._reduced("in", lambda: [container, value], {})) is not NOT_A_LOOP
        ):
            return self.truth(found)
        return super()._contains(container, value)

    def location_of(self, node: ast.AST) -> Location | None:
        return self.location if self._in_library else super().location_of(node)

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if is_hashable(function):
            by_key = "key" in keywords and self.findings.is_streaming
            is_partly_full = (
                function in (min, max)
                and len(arguments) == 1
                and isinstance(arguments[0], Deque)
                and not arguments[0].count(self).is_const
            )
            if (
                function in REDUCTIONS
                and arguments
                and (by_key or is_partly_full or self._may_need_a_loop(arguments[0]))
            ):
                if (found := self._reduced(function, lambda: arguments, keywords)) is not NOT_A_LOOP:
                    return found
            if function is sorted and arguments and _is_long_ram(arguments[0]):
                return super().call(ram_sort.merge_sort, arguments, keywords)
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


def _is_long_ram(value: Any) -> bool:
    arrays = options_of(value)[0]
    return bool(arrays) and all(a.words.array.must_be_ram and a.shape[0] >= FEWEST_COPIED for a in arrays)


def _calls(node: ast.expr) -> bool:
    """Whether reading it twice could show."""
    return not isinstance(node, ast.Name) and not (
        isinstance(node, ast.Attribute) and isinstance(node.value, ast.Name)
    )


def _factor(reader: LibraryReader, n: Any) -> int | None:
    if n is not None and reader.constant(n, "the factor of unroll") < 1:
        raise HlsError("unroll takes a factor of 1 or more", hint="Leave it out to unroll the loop fully.")
    return n and reader.constant(n, "the factor of unroll")


def _unroll(reader: LibraryReader, iterable: Any, n: Any = None) -> Any:
    """Outside a `for` statement. With no factor, its elements are taken side by side."""
    _factor(reader, n)
    return (
        Chain(reader, iterable) if n is None else iterable
    )  # a chain has no positions, so no loop is made of it


def _list(reader: LibraryReader, values: Any = (), /) -> Any:
    """Of a RAM, a copy in RAM."""
    return (
        reader.get_item(values, slice(None))
        if options_of(values)[0]
        else library.BUILTINS[list](reader, values)
    )


@functools.lru_cache(maxsize=256)
def _nested(function: Any, node: ast.ListComp | ast.GeneratorExp) -> ast.expr:
    """`sum(x for a in p for b in q)` as `sum(sum(x for b in q) for a in p)`: a loop for each."""
    element = node.elt
    for clause in reversed(node.generators[1:]):
        inner = ast.copy_location(ast.GeneratorExp(element, [clause]), node)
        element = ast.copy_location(
            ast.Call(ast.copy_location(ast.Constant(function), node), [inner], []), node
        )
    return ast.copy_location(ast.GeneratorExp(element, node.generators[:1]), node)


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

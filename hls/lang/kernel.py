"""`@kernel`: a plain function that is also a circuit, and its own model."""

import functools
import inspect
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from types import FunctionType
from typing import Any, get_args, get_origin, overload

from hls.lang.checked_python import CheckedFunction
from hls.lang.numbers import MAX_BITS, ArrayType, MemoryType, StreamType, lanes_of, shape_of
from hls.lang.results import fixed_types, result_converter
from hls.lang.values import given, is_type, raw_range, released
from hls.support.errors import HlsError, Location

Types = Mapping[str, Any]
MOST_PASSES, MOST_PASSES_PER_BEAT = 1_000_000, 2_000  # of while loops in one call


def most_passes(beats: int) -> int:
    """After so many, a call that takes so many beats is held to be endless."""
    return MOST_PASSES + MOST_PASSES_PER_BEAT * (beats - 1)


class Kernel:
    def __init__(self, function: Callable[..., Any], ii: int | None, types: Types) -> None:
        if not isinstance(function, FunctionType):
            raise HlsError("@kernel goes on a function", hint="Write @kernel or @kernel(ii=1).")
        self.kernel_function = function
        self.location = Location(function.__code__.co_filename, function.__code__.co_firstlineno)
        if ii is not None and (type(ii) is not int or ii < 1):
            raise HlsError(
                f"ii is the number of cycles between inputs, 1 or more, and not {ii!r}", self.location
            )
        self.ii = ii
        self.name = function.__name__
        self.signature = inspect.signature(function)
        self._types = types
        self._defined_among = _enclosing_variables(function)
        functools.update_wrapper(self, function)

    @functools.cached_property
    def annotations(self) -> dict[str, Any]:
        function = self.kernel_function
        closure = self._defined_among | dict(inspect.getclosurevars(function).nonlocals)
        written = {**inspect.get_annotations(function, locals=closure, eval_str=True), **self._types}
        streams = {
            name
            for name, kind in written.items()
            if get_origin(kind) in (Iterable, Iterator) and name != "return"
        }
        return {
            name: StreamType(*get_args(kind)) if name in streams else kind for name, kind in written.items()
        }

    @functools.cached_property
    def arguments(self) -> dict[str, Any]:
        """The type of each argument, as it arrives. Arrays that do not fit in one beat come as Memories."""
        kinds = dict(self.declared)
        if any(isinstance(kind, StreamType) for kind in kinds.values()):
            return kinds
        for name in sorted(kinds, key=lambda name: -_bits_in_beat(kinds[name])):
            if sum(map(_bits_in_beat, kinds.values())) > MAX_BITS and len(shape_of(kinds[name])[1]) in (1, 2):
                kinds[name] = MemoryType(kinds[name].element, kinds[name].length)
        return kinds

    @functools.cached_property
    def declared(self) -> dict[str, Any]:
        """The type of each argument, as it is written."""
        for name, parameter in self.signature.parameters.items():
            if parameter.kind not in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
                raise HlsError(
                    f"argument '{name}' must be a plain one", self.location, "Use an Array for many values."
                )
            kind = self.annotations.get(name)
            if not is_type(kind.element if isinstance(kind, StreamType) else kind):
                others = "UInt[n], bool, Fixed[n, f], Array[T, n], Memory[T, n] or Iterable[T]"
                hint = f"Write {name}: Int[16], or {others}."
                raise HlsError(f"argument '{name}' needs a type with a width", self.location, hint)
            if _holds_memory(kind):
                hint = "Write Memory[T, rows, columns], or Memory[T, n] for a call with each n beats."
                raise HlsError(f"argument '{name}' has a Memory inside another type", self.location, hint)
            if isinstance(kind, MemoryType) and kind.is_wide:
                hint = f"Write {name}: Iterable[{kind.element}], and store each row as it comes."
                raise HlsError(f"argument '{name}' is a Memory of whole rows", self.location, hint)
        if not self.signature.parameters:
            raise HlsError(
                "a kernel needs at least one argument", self.location, "Give it one, such as go: bool."
            )
        kinds = {name: self.annotations[name] for name in self.signature.parameters}
        streamed = [type(kind) for kind in kinds.values() if isinstance(kind, (MemoryType, StreamType))]
        if StreamType in streamed and streamed[1:]:
            hint = "Read the others from it with next(), or keep them in a State."
            raise HlsError(
                "an Iterable is the whole input stream, so no other Iterable or Memory can be",
                self.location,
                hint,
            )
        return kinds

    @functools.cached_property
    def python(self) -> CheckedFunction:
        return CheckedFunction(self.kernel_function)

    @functools.cached_property
    def fixed_results(self) -> Any:
        """The fixed-point types of what it returns or yields."""
        declared = self.annotations.get("return")
        yields = inspect.isgeneratorfunction(self.kernel_function)
        return fixed_types(next(iter(get_args(declared)), None) if yields else declared)

    @functools.cached_property
    def converted_result(self) -> Callable[[Any], Any]:
        return result_converter(self.kernel_function, self.fixed_results)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        kinds = self.arguments.values()
        words = sum(lanes_of(kind) for kind in kinds if isinstance(kind, MemoryType))
        streams = StreamType in map(type, kinds) or inspect.isgeneratorfunction(self.kernel_function)
        limit = math.inf if streams else most_passes(max(1, words))  # a stream may go on for ever
        return released(self.converted_result(self.python(self.converted(*args, **kwargs), limit)))

    def converted(self, /, *args: Any, **kwargs: Any) -> list[Any]:
        """The arguments of a call, each as its type."""
        bound = self.signature.bind(*args, **kwargs)
        bound.apply_defaults()
        return [given(bound.arguments[name], kind, name) for name, kind in self.declared.items()]

    def reset(self) -> None:
        """Brings every State that it uses back to its first value."""
        for state in self.python.states:
            state.reset()


def _bits_in_beat(kind: Any) -> int:
    lanes = 1 if isinstance(kind, MemoryType) else lanes_of(kind)
    return lanes * -(-raw_range(shape_of(kind)[0]).bits // 8) * 8


def _holds_memory(kind: Any) -> bool:
    while isinstance(kind, (ArrayType, StreamType)):
        if isinstance(kind := kind.element, MemoryType):
            return True
    return False


def _enclosing_variables(function: FunctionType) -> dict[str, Any]:
    """Postponed annotations may name variables of a factory, which no closure keeps."""
    frame = inspect.currentframe()
    while frame and not any(constant is function.__code__ for constant in frame.f_code.co_consts):
        frame = frame.f_back
    return dict(frame.f_locals) if frame and frame.f_locals is not frame.f_globals else {}


@overload
def kernel(function: Callable[..., Any], *, ii: int | None = None, types: Types | None = None) -> Kernel: ...
@overload
def kernel(
    *, ii: int | None = None, types: Types | None = None
) -> Callable[[Callable[..., Any]], Kernel]: ...
def kernel(
    function: Callable[..., Any] | None = None,
    *,
    ii: int | None = None,
    types: Types | None = None,
) -> Any:
    """`ii` is the most cycles from one input to the next; by default, the fewest that the clock allows.

    `types` gives the arguments' types by name, in place of annotations, where they are computed.
    """
    if function is None:
        return lambda function: Kernel(function, ii, types or {})
    return Kernel(function, ii, types or {})

"""Lets Python itself work out what does not depend on the data, where that is certain to be safe."""

import copy
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np

from hls.compiler.frontend.reading.constants import SCALARS, Unsealed, fingerprint, own_method
from hls.compiler.frontend.reading.kinds import COMPARED
from hls.compiler.frontend.reading.paths import PathKeeper
from hls.compiler.frontend.reading.values import Num, Symbolic
from hls.compiler.ir import ops
from hls.support.errors import HlsError

MAX_ELEMENTS = 100_000
CONTAINERS = frozenset((list, tuple, dict, set, frozenset, np.ndarray))


class Folder(PathKeeper):
    def __init__(self) -> None:
        super().__init__()
        self.in_own_method = 0  # how many methods that Python calls by itself are being read

    def call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        raise NotImplementedError

    def varies(self, value: Any) -> bool:
        """Whether the circuit can change it. A dialect adds its own objects, such as signals."""
        return isinstance(value, Symbolic)

    def native(self, function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """Calls a function that is known to run none of the user's code."""
        try:
            return self.lift(function(*arguments, **keywords))
        except HlsError:
            raise
        except Exception as error:
            raise HlsError(f"this raises {type(error).__name__} in Python: {error}") from error

    def evaluate(
        self, function: Callable[..., Any], *arguments: Any, reads_elements: bool = True, **keywords: Any
    ) -> Any:
        """Calls a function on constants, whose own methods it may run. They must leave no trace."""
        given = (*arguments, *keywords.values())
        known = SCALARS if reads_elements else SCALARS | CONTAINERS
        if all(type(value) in known for value in given):
            return self.native(function, *arguments, **keywords)
        if not self.is_sealed(given):
            raise HlsError(
                "Python would work this out from something that changes as the circuit runs",
                hint="Take the elements or attributes one by one, and compute with those.",
            )
        before = fingerprint(given, self.varies)
        if any(isinstance(value, np.integer) for value in arguments):
            result = self._on_numpy_integers(function, arguments, keywords)
        elif not self._changes_copies(function, arguments, keywords):
            result = self.native(function, *arguments, **keywords)
        else:
            before = []
        if fingerprint(given, self.varies) != before:
            raise HlsError(
                "this changes a Python object as it is worked out, and no circuit keeps such state",
                hint="Work it out beforehand, outside.",
            )
        return result

    def _changes_copies(self, function: Callable[..., Any], *given: Any) -> bool:
        """A trial that leaves the user's own objects as they are."""
        try:
            arguments, keywords = copies = copy.deepcopy(given)
            before = fingerprint(copies, self.varies)
            function(*arguments, **keywords)
            return fingerprint(copies, self.varies) != before
        except Exception:
            return False  # the real call tells

    def is_sealed(self, value: Any) -> bool:
        """Whether nothing that Python can reach from it changes as the circuit runs."""
        try:
            fingerprint(value, self.varies)
        except Unsealed:
            return False
        return True

    def _on_numpy_integers(
        self, function: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> Any:
        widened = [value.item() if isinstance(value, np.integer) else value for value in arguments]
        exact = self.native(function, *widened, **keywords)
        if isinstance(exact, Symbolic):
            return exact
        try:
            with np.errstate(all="ignore"):
                plain = function(*arguments, **keywords)
            agrees = np.array_equal(np.array(plain, dtype=object), np.array(exact, dtype=object))
        except Exception:
            agrees = False
        if not agrees:
            self.widen(next(value.dtype.name for value in arguments if isinstance(value, np.integer)))
        elif isinstance(plain, np.integer):
            return plain
        elif isinstance(plain, np.bool_) and type(exact) is bool:
            return Num(ops.const(exact), COMPARED)
        return exact

    def widen(self, dtype: str) -> None:
        """NumPy's `dtype` may not hold what is computed here, so it would wrap or raise."""
        if self.in_own_method:  # which the model runs as it is
            self.refuse_overflow(dtype)
        self.note_widening(dtype)

    def note_widening(self, dtype: str) -> None:
        self.refuse_overflow(dtype)

    @staticmethod
    def refuse_overflow(dtype: str) -> None:
        raise HlsError(
            f"NumPy computes this as {dtype}, which may not hold it",
            hint="Take int() of NumPy's number first, or make its table a list with .tolist().",
        )

    def method_to_read(self, owner: Any, *names: str, beside: Any = None) -> FunctionType | None:
        """The user's own special method, unless Python can be left to run it."""
        if type(owner) in SCALARS or isinstance(owner, Symbolic):
            return None
        method = next(filter(None, (own_method(type(owner), name) for name in names)), None)
        return method if method and not self.is_sealed((owner, beside)) else None

    def call_method(self, method: FunctionType, /, *arguments: Any, **keywords: Any) -> Any:
        self.in_own_method += 1
        try:
            result = self.call(method, list(arguments), keywords)
        finally:
            self.in_own_method -= 1
        if result is NotImplemented:
            raise HlsError(f"{method.__qualname__} gives NotImplemented for this")
        return result

    @staticmethod
    def check_size(count: int, limit: int = MAX_ELEMENTS) -> None:
        if count > limit:
            raise HlsError(
                f"this would unroll into {count:,} elements, and the limit is {limit:,}",
                hint="Spread the work over several clock cycles.",
            )

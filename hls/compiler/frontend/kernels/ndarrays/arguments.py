"""A kernel's arrays are lists, and its caller may hold NumPy's in their place.

What only an array can do, such as `a @ b` or `a - 1`, has NumPy's meaning. Where both can and they differ, as
in `a + b`, it is a list's, but a kernel that uses NumPy on its data must say which it means.
"""

import ast
from typing import Any

from hls.compiler.frontend.kernels.arrays import RegisterArray
from hls.compiler.frontend.kernels.memories import RamArray
from hls.compiler.frontend.kernels.ndarrays.sharing import SharingReader
from hls.compiler.frontend.kernels.plan import Plan
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.operations import COMPARISONS
from hls.compiler.frontend.reading.values import Symbolic
from hls.support.errors import HlsError

WAY_OUT = "Write np.array(x) for NumPy's meaning, or list(x) for a list's."


class ArgumentReader(SharingReader):
    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._arguments: set[Symbolic] = set()  # with their rows and slices
        self._doubts: list[HlsError] = []  # which are raised if it turns out to use NumPy

    def execute(self, body: list[ast.stmt]) -> None:
        """Where a line fails on what a list's operator gave, NumPy's was likely meant."""
        try:
            super().execute(body)
        except HlsError as error:
            if self._doubts and self._doubts[-1].location == self.location and type(error) is HlsError:
                raise self._doubts[-1] from None
            raise

    def as_argument(self, value: Any) -> Any:
        self._arguments.add(value)
        return value

    def is_argument(self, value: Any) -> bool:
        """Arrays with a type count too."""
        if isinstance(value, Choice):
            return all(map(self.is_argument, value.options))
        has_type = isinstance(value, RegisterArray) or (isinstance(value, RamArray) and value.words.element)
        return bool(has_type) or (isinstance(value, Symbolic) and value in self._arguments)

    def get_item(self, container: Any, key: Any) -> Any:
        item = super().get_item(container, key)
        return self.as_argument(item) if isinstance(key, slice) and self.is_argument(container) else item

    def means_arrays(self, op: type, left: Any, right: Any) -> bool:
        """Whether this operator on an argument is one that only NumPy's arrays have."""
        given = [self.is_argument(side) for side in (left, right)]
        if not any(given):
            return False
        other = right if given[0] else left
        is_number = self.is_number(other) or isinstance(other, float)
        if op is ast.Mult:
            lists_can = self.is_integral(other)
        elif op in (ast.Eq, ast.NotEq):
            lists_can = True
        else:
            lists_can = (op is ast.Add or op in COMPARISONS) and not is_number
        if not lists_can:
            return is_number or self.sequence_type(other) is not None
        if all(given) or is_number:
            message = "this operator means one thing for a list and another for a NumPy array"
            self._doubts.append(HlsError(message, self.location, WAY_OUT))
            if is_number and op is not ast.Mult:
                raise self._doubts[-1]
        return False

    def note_widening(self, dtype: str) -> None:
        """Among arrays, which wrap as NumPy's do, no scalar is widened."""
        super().note_widening(dtype)
        try:
            self.refuse_overflow(dtype)
        except HlsError as error:
            error.location = self.location
            self._doubts.append(error)

    def check_arrays(self) -> None:
        super().check_arrays()
        if self._doubts and self.findings.uses_numpy:
            raise self._doubts[0]

"""The last of this package's readers, each of which adds to the one before. It says what objects put out."""

import enum
from collections.abc import Callable
from typing import Any

from hls.compiler.frontend.kernels.objects.alternatives import holds_for, holds_objects, possible
from hls.compiler.frontend.kernels.objects.classes import class_defaults, class_of
from hls.compiler.frontend.kernels.objects.patterns import PatternReader
from hls.compiler.frontend.kernels.objects.records import Instance
from hls.compiler.frontend.reading.constants import is_plain
from hls.compiler.frontend.reading.lists import Choice, ListObject
from hls.compiler.frontend.reading.values import Row
from hls.lang.records import NONE_IN_RESULT, is_users_class, output_names
from hls.support.errors import HlsError

DEEPEST_RESULT = 16


class ObjectReader(PatternReader):
    def none_or_else(self, value: Any, act: Callable[[Any], None]) -> None:
        """Acts on None where the value is that, and on the value where it is not."""
        is_none = holds_for(self, value, lambda option: option is None)
        self.branch(is_none, lambda: act(None), lambda: act(self.present(value)))

    def as_output(self, value: Any, depth: int = 0) -> Any:
        """A record as the tuple of its fields, and a member of an enum as its value."""
        value = self.settled(self.usable(self.lift(value)))
        if any(isinstance(option, str) for option in possible(value)):
            raise HlsError("a string has no circuit, so it cannot be put out", hint="Return a number for it.")
        if self.is_number(value) or not self._has_objects(value):
            return value
        if depth > DEEPEST_RESULT:
            raise HlsError("this result holds itself", hint="Return its numbers.")
        if isinstance(value, Choice) and not class_of(value):
            if any(option is None for option in possible(value)):
                return self.as_output(self.present(value, NONE_IN_RESULT), depth + 1)
            if all(isinstance(option, enum.Enum) for option in possible(value)):
                return self.as_output(self.get_attribute(value, "value"), depth + 1)
            if holds_objects(value):
                return value.each(self, lambda option: self.as_output(option, depth + 1))
        cls: Any = class_of(value) or type(value)
        if issubclass(cls, enum.Enum):
            return self.as_output(self.get_attribute(value, "value"), depth + 1)
        if is_users_class(cls) and not hasattr(cls, "__len__"):
            orders = {tuple(output_names(cls, self.stored_attributes(each))) for each in possible(value)}
            if len(orders) > 1 or class_defaults(cls):
                raise HlsError("which attributes this result has is not certain", hint="Use a dataclass.")
            return Row(tuple(self.as_output(self.get_attribute(value, n), depth + 1) for n in orders.pop()))
        if isinstance(value, Instance) and value.cls is dict:
            raise HlsError("a kernel cannot return a dict", hint="Return a tuple or a dataclass.")
        is_tuple = isinstance(value, (Row, tuple)) or self.sequence_type(value) is tuple
        if is_tuple or isinstance(value, (ListObject, Choice)) or is_plain(value, list):
            parts = [self.as_output(part, depth + 1) for part in self.iterate(value)]
            return Row(tuple(parts)) if is_tuple else self.new_list(parts)
        return value

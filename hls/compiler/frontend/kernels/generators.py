"""A call of the user's own generator function. The loop that takes its values is read at each `yield`."""

from collections.abc import Callable, Iterable
from typing import Any

from hls.compiler.frontend.reading.iterators import PARTLY_USED, Progress, PythonIterator
from hls.compiler.frontend.reading.source import Definition, Scope
from hls.compiler.frontend.reading.statements import LoopExits
from hls.compiler.frontend.reading.values import Reader
from hls.support.errors import HlsError

_CONTEXT = ("scope", "loops", "returned", "calling", "consumer", "handlers")  # of the function being read


class GeneratorCall(PythonIterator):
    description = "a generator"
    way_out = "Take its values with a for statement, with `yield from`, or with sum(), min() or max()."

    def __init__(self, reader: Reader, node: Definition, scope: Scope, arguments: dict[str, Any]) -> None:
        super().__init__(reader)
        self.node, self.scope, self.arguments = node, scope, arguments
        self.convert: Callable[[Any], Any] = lambda value: value  # what it yields, as a kernel's type does

    def referents(self) -> Iterable[Any]:
        return self.arguments.values()

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        raise HlsError("a generator function cannot be run a value at a time", hint=self.way_out)

    def run(self, reader: Reader, body: Callable[[Any], None], otherwise: Callable[[], None]) -> None:
        """As a `for` statement: `body` may break, continue and return."""
        self.contents(reader)
        reader.path.store[self] = PARTLY_USED
        exits, waiting = LoopExits(), reader.waiting
        consumer = {name: getattr(reader, name) for name in _CONTEXT}
        consumer |= {"loops": [*reader.loops, exits], "calling": list(reader.calling)}

        def take(value: Any) -> None:
            value = self.convert(value)
            producer, before, exits.continued = _switch(reader, consumer), reader.waiting, []
            try:
                ends = reader.attempt(lambda: body(value))
            finally:
                _switch(reader, producer)
            reader.arrive(exits.continued, ends, [], before)

        def exhaust() -> None:
            reader.consumer, reader.handlers = take, []
            try:
                reader.run_function(self.node, self.scope, self.arguments)
            finally:
                reader.consumer, reader.handlers = consumer["consumer"], consumer["handlers"]
            otherwise()

        ends = reader.attempt(exhaust)
        reader.arrive(exits.broke, ends, [], waiting)


def _switch(reader: Reader, context: dict[str, Any]) -> dict[str, Any]:
    """Goes on in another function. Gives the context that leads back."""
    before = {name: getattr(reader, name) for name in context}
    for name, value in context.items():
        setattr(reader, name, value)
    return before

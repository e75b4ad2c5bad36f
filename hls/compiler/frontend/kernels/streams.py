"""The input of a call as the reader sees it: an iterator that waits for each beat."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from hls.compiler.frontend.reading.iterators import NO_FILLER, Indexed, Progress, PythonIterator
from hls.compiler.frontend.reading.kinds import BOOL
from hls.compiler.frontend.reading.lists import Choice
from hls.compiler.frontend.reading.values import LengthVaries, Num, Reader
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr

ENDED = (None, "ended")  # the key of the store that says whether the packet's last beat has been taken


def has_ended(reader: Reader) -> Expr:
    return reader.number(reader.path.store[ENDED]).expr


class InputStream(PythonIterator):
    description = "the input stream"
    way_out = "Take its beats with a for statement or with next(), or add them up with sum()."
    keeps_its_place = True

    def __init__(self, reader: Reader, take: Callable[[], Any]) -> None:
        super().__init__(reader)
        self.take = take  # receives a beat unless the packet has ended, and gives its value

    def step(self, reader: Reader, progress: Progress) -> tuple[Any, tuple[Any, ...]]:
        raise LengthVaries("the length of a packet depends on the data", hint=self.way_out)

    def next(self, reader: Reader, default: Any = NO_FILLER) -> Any:
        if default is NO_FILLER and (stopped := reader.stop_handler()) is not None:
            reader.branch(has_ended(reader), lambda: reader.jump(stopped), lambda: None)
            reader.path.store[ENDED] = False
        ended, value = has_ended(reader), self.take()
        if default is NO_FILLER:
            reader.fault_if(ended, "next() after the end of the packet")
            return value
        if ended.is_const:
            return default if ended.detail else value
        return (
            reader.select(ended, [value, default])
            if reader.is_number(default)
            else Choice(ended, (value, default))
        )

    def indexed(self, reader: Reader) -> Indexed:
        def item(index: Any) -> Any:
            reader.path.store[ENDED] = False  # or there would not be this iteration
            return self.take()

        return Indexed(None, item, more=lambda index: ops.not_(has_ended(reader)))

    def give_up(self, reader: Reader) -> None:
        """How far it has come is known to the circuit, so it can be used again."""


def note_beat(reader: Reader, last: Expr) -> None:
    reader.path.store[ENDED] = reader.hold("ended", Num(ops.or_(has_ended(reader), last), BOOL))

"""Finds two writes to one word of a dual-port RAM in Python, which would let either of them win."""

from collections.abc import Iterable
from typing import Any

from hls.compiler.ir.netlist import Memory
from hls.compiler.transforms.dual_port import collision
from hls.lang.signals import Ram
from hls.myhdl_compat.watching import watch_assignments


class Collisions:
    """Once it watches the processes of a simulation, the second of two such writes raises."""

    def __init__(self, rams: Iterable[Memory]) -> None:
        self.rams = list(rams)
        self._time, self._writers = -1, dict[int, Any]()

    def watch(self, processes: Iterable[Any]) -> None:
        for process in processes if self.rams else ():
            watch_assignments(process, self._note)

    def _note(self, process: Any, assigned: list[Any], time: int) -> None:
        if time != self._time:
            self._time, self._writers = time, {}
        for signal in assigned:
            if self._writers.setdefault(id(signal), process) is not process and (word := self._word(signal)):
                raise collision(*word)

    def _word(self, signal: Any) -> tuple[str, int] | None:
        """Other signals may have several writers, each of its own bits."""
        for ram in self.rams:
            words = ram.source._words.items() if isinstance(ram.source, Ram) else enumerate(ram.source)
            for index, word in words:
                if word is signal:
                    return ram.name, index
        return None

"""What a user's bench did at a block's ports, as steps for a vector bench.

Python orders the changes of one time step by delta cycles, and HDL simulators each have an order of their
own. So whatever a clock edge must, or must not, see gets a step before or after that of the edge.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import Any

from hls.backend.bench.pins import PulledTrace
from hls.backend.rtl.hdl import Hdl
from hls.compiler.interpret.simulator import Simulator
from hls.compiler.ir.netlist import Edge, Memory, Net, Process
from hls.compiler.ir.pins import Pin
from hls.myhdl_compat.bench_recorder import PortTrace

MOST_PULLS = 16  # combinations of pull-ups and pull-downs that are tried
Row = dict[str, Any]
_Edges = frozenset[tuple[str, bool]]


class Replay:
    def __init__(self, hdl: Hdl, trace: PortTrace) -> None:
        self.trace: PortTrace | PulledTrace = trace
        source = hdl.modules[0]
        self._module = module = source.module
        named = list(zip(hdl.ports, source.ports, strict=True))
        self._inputs = {port.python_name: own.net for port, own in named if not port.output}
        self._clocks = {port.python_name for port in hdl.ports if port.name in hdl.clocks}
        edges = [edge for process in module.processes for edge in (process.clock, process.reset) if edge]
        edges += [edge for code in module.black_boxes for edge in code.resets]
        timing = {edge.net for edge in edges}
        self.triggers = self._clocks | {name for name, net in self._inputs.items() if net in timing}
        self._phases = functools.cache(self._phases_at)
        self.races: dict[str, float] = {}  # inputs that changed with an edge which sees both values, and when
        self.notes: list[str] = []
        self._only_sliced = trace.only_sliced
        self._checked_from = max(
            (trace.first_woken.get(id(each), 0) for each in module.late_starters), default=0
        )
        if self._checked_from:
            self.notes.append(
                f"outputs are not compared before time {self._checked_from:.15g}, when Python has caught up "
                "with what the circuit does at power-up"
            )
        self._pins = {port.python_name: own for port, own in named if isinstance(own, Pin)}
        self.triggers |= {name for name, pin in self._pins.items() if pin.level in timing}
        if self._pins:
            self._pull_pins(trace, [name for name, pin in self._pins.items() if pin in source.read_pins])

    def _pull_pins(self, trace: PortTrace, read: list[str]) -> None:
        """A pin that floats has a level on a board too. The block's Python shows which one it expects."""
        idle = {name: pin.net.init for name, pin in self._pins.items()}
        self.trace = PulledTrace(trace, idle)
        floating = sorted(self.trace.check().intersection(read))
        choices = [(idle[name], self._pins[name].net.shape.range.wrap(-1)) for name in floating]
        trials = itertools.islice(itertools.product(*choices), MOST_PULLS)
        for levels in trials if floating and not self._module.black_boxes else ():
            self.trace = PulledTrace(trace, idle | dict(zip(floating, levels, strict=True)))
            if self._netlist_agrees():
                break
        else:
            self.trace = PulledTrace(trace, idle)
        pulls = self.trace.pulls
        self.notes += [
            f"where the bench lets '{name}' float, it is pulled to {pulls[name]}" for name in floating
        ]

    def _netlist_agrees(self) -> bool:
        netlist = Simulator(self._module)
        outputs = [port.net for port in self._module.ports if port.output]
        unchecked = {pin.value for pin in self._pins.values()}  # it is anything while the pin is let go
        for _, row, settled in self.steps():
            values = netlist.step({name: row[name] for name in self._inputs})
            for net in outputs if settled else ():
                if net not in unchecked and (values[net.name] - row[net.name]) % (1 << net.shape.bits):
                    return False
        return True

    def steps(self) -> Iterator[tuple[float, Row, bool]]:
        """The time, all ports, and whether the outputs have settled, and so are to be checked.

        The row is one dict, which changes from step to step.
        """
        row, now = dict(self.trace.first), 0.0
        held_back, may_join = True, False  # the row has not been given yet; more data may change in it
        for time, changes in self.trace.deltas():
            if time != now:
                yield now, row, now >= self._checked_from
                now, held_back = time, False
            for part, is_edge in self._in_order(changes, time):
                if held_back and (is_edge or not may_join):
                    yield now, row, False
                row.update(part)
                held_back, may_join = True, not is_edge
            row.update(changes)
        yield now, row, self.trace.ends_settled

    def _in_order(self, changes: Row, time: float) -> Iterator[tuple[Row, bool]]:
        inputs = {name: value for name, value in changes.items() if name in self._inputs}
        edges = frozenset((name, bool(inputs[name])) for name in self.triggers.intersection(inputs))
        if not edges or len(edges) == len(inputs):
            yield from [(inputs, bool(edges))] if inputs else []
            return
        direct, through_logic = self._phases(edges)
        phases: tuple[Row, Row, Row] = ({}, {}, {})
        for name, value in inputs.items():
            both = name in direct and name in through_logic
            if both and name not in self.triggers:
                self.races.setdefault(name, time)
            phases[1 if both or name in self.triggers else 0 if name in direct else 2][name] = value
        yield from ((part, phase == 1) for phase, part in enumerate(phases) if part)

    def _phases_at(self, edges: _Edges) -> tuple[set[str], set[str]]:
        """The inputs whose new value those edges see, and those whose old value they see through logic."""
        module, ports = self._module, set(self._inputs.values())
        happening = {Edge(self._inputs[name], rising) for name, rising in edges}

        def wakes(process: Process) -> bool:
            return not happening.isdisjoint((process.clock, process.reset))

        def reads(processes: list[Process]) -> set[Net | Memory]:
            return {source for process in processes for source in process.reads}

        clocked = [process for process in module.processes if process.clock]
        direct = reads([process for process in clocked if wakes(process)])
        unknown = {
            piece for code in module.black_boxes for piece in code.pieces if not isinstance(piece, str)
        }
        drivers: dict[Net | Memory, list[Process]] = {}
        for process in module.processes:
            for target in () if process.clock else process.drives:
                drivers.setdefault(target, []).append(process)
        behind, waiting = set(unknown), [*direct, *unknown]
        while waiting:
            sources = reads(drivers.pop(waiting.pop(), []))
            behind |= sources
            waiting += sources
        # A clock that is made inside comes some delta cycles later, when the new value has arrived.
        later = reads([process for process in clocked if process.clock and process.clock.net not in ports])
        sides = (direct | unknown | later, behind)
        sensed = self._inputs | {name: pin.level for name, pin in self._pins.items()}
        new, old = ({name for name, net in sensed.items() if net in side} for side in sides)
        return new - self._only_sliced, old

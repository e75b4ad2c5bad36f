"""Modules as one Python generator, whose local variables are their nets."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from hls.compiler.interpret.coverage import Coverage
from hls.compiler.interpret.expressions import literal
from hls.compiler.interpret.order import settling_order
from hls.compiler.interpret.statements import StatementWriter
from hls.compiler.ir.netlist import Edge, For, Memory, Module, Net, Process, Table
from hls.compiler.recursion import deep_recursion
from hls.compiler.transforms.dual_port import collision, dual_port_rams
from hls.support.errors import HlsError

MOST_ROUNDS = 10_000  # of clocks and resets that set each other off
DEEPEST_REGISTERS = 256  # words. A deeper memory is a RAM, which changes only as the registers tell it.

Step = Callable[[Sequence[int]], tuple[int, ...]]


class Program:
    """A step takes a value for each of `inputs`, within its bits, and gives that of each of `probes`.

    `joined` maps an input of one module to the net that drives it. With a `clock`, a step is a whole
    cycle: the clock falls as the inputs change, the probes are read, and the clock rises.
    """

    @deep_recursion()
    def __init__(
        self,
        modules: Sequence[Module],
        inputs: Sequence[Net],
        probes: Sequence[Net],
        joined: Mapping[Net, Net] | None = None,
        clock: Net | None = None,
        coverage: Coverage | None = None,
        traced: Sequence[Net | Memory] = (),
    ) -> None:
        for code in (code for module in modules for code in module.black_boxes):
            raise HlsError(
                "this block has hand-written HDL, which the engine netlist cannot run",
                code.location,
                "The engine myhdl runs its Python, and verilator, icarus and ghdl run its HDL.",
            )
        writer = _ProgramWriter([p for module in modules for p in module.processes], joined or {}, coverage)
        self.text = writer.text(inputs, probes, clock, traced)
        self._names = writer.names
        self._take = coverage.taken.add if coverage else None
        namespace: dict[str, Any] = {"never_settles": _never_settles, "collision": collision}
        exec(compile(self.text, "<hlsflow netlist>", "exec"), namespace)
        self._run = namespace["run"]

    def start(self, trace: Callable[[tuple[int, ...]], None] | None = None) -> Step:
        """A circuit at power-up. `trace` is given the traced nets and words whenever they have settled."""
        arrays: dict[str, Sequence[int]] = {}
        for thing, name in self._names.items():
            if isinstance(thing, Memory):
                arrays[name] = [*thing.init, *[0] * (thing.depth - len(thing.init))]
            elif isinstance(thing, Table):
                arrays[name] = thing.values
        running = self._run(arrays, self._take, trace)
        next(running)
        return running.send


def state_of(step: Step) -> list[object]:
    """The values in a running program. While they and its inputs stand still, nothing happens in it."""
    values = cast(Any, step).__self__.gi_frame.f_locals.values()
    return [v if type(v) is not list else v[:] if len(v) <= DEEPEST_REGISTERS else None for v in values]


def _never_settles() -> None:
    raise HlsError("the signals never settle: clocks or asynchronous resets keep setting each other off")


class _ProgramWriter(StatementWriter):
    def __init__(
        self, processes: list[Process], joined: Mapping[Net, Net], coverage: Coverage | None
    ) -> None:
        super().__init__(joined, coverage)
        self.logic = settling_order([process for process in processes if not process.clock], joined)
        self.registers = [process for process in processes if process.clock]
        self.rams = dual_port_rams(self.registers)
        self.reads = {process: process.reads for process in self.logic}
        self.first_values: dict[str, str] = {}
        # Logic that is worth skipping while its inputs stand still has a flag, which a memory's writer sets.
        self.flags = {p: f"stale{n}" for n, p in enumerate(self.logic) if self._is_costly(p)}
        self.woken: dict[Memory, list[str]] = {}
        for process, flag in self.flags.items():
            self.first_values[flag] = "True"
            for source in self.reads[process]:
                if isinstance(source, Memory):
                    self.woken.setdefault(source, []).append(flag)

    def _is_costly(self, process: Process) -> bool:
        steps = list(process.statements)
        by_lanes = any(isinstance(step, For) for step in steps)
        touches_array = any(isinstance(each, Memory) for each in (*process.drives, *self.reads[process]))
        return by_lanes or touches_array or len(steps) > 2 * len(self.reads[process])

    def text(
        self, inputs: Sequence[Net], probes: Sequence[Net], clock: Net | None, traced: Sequence[Net | Memory]
    ) -> str:
        sample = f"probes = ({self._listed(probes)})"
        with self.under("def run(arrays, take, trace)"), self.under("while True"):
            self.line(f"[{self._listed(inputs)}] = yield probes")
            if clock and not traced and self._has_one_edge(clock):
                self._settle()
                self.line(sample)
                self._run_registers()
                self._commit()
            else:
                with self.under(f"for {self.name(clock)} in (0, 1)" if clock else "if True"):
                    self._propagate()
                    self.line(f"if not {self.name(clock)}: {sample}" if clock else sample)
                    if traced:
                        self.line(f"trace(({self._listed(traced)}))")
        values = {"probes": "None"}
        for thing, name in self.names.items():
            is_array = isinstance(thing, (Memory, Table))
            values[name] = f"arrays['{name}']" if is_array else literal(getattr(thing, "init", 0))
        declarations = [f" {name} = {value}" for name, value in (values | self.first_values).items()]
        return "\n".join([self.lines[0], *declarations, *self.lines[1:], ""])

    def _listed(self, things: Sequence[Net | Memory]) -> str:
        return "".join(f"{'*' * isinstance(thing, Memory)}{self.name(thing)}, " for thing in things)

    def _has_one_edge(self, clock: Net) -> bool:
        """Then nothing happens between a rising edge and the next inputs that anything could see."""
        name = self.name(clock)
        if any(self.name(source) == name for sources in self.reads.values() for source in sources):
            return False
        edges = {(self.name(e.net), e.rising) for p in self.registers for e in (p.clock, p.reset) if e}
        self.first_values[name] = "1"  # as the processes see it
        if edges <= {(name, True)}:
            return True
        del self.first_values[name]
        return False

    def _propagate(self) -> None:
        """As in the HDL, an edge acts before the logic has followed what changed together with it."""
        edges = {flag: edge for process in self.registers for flag, edge in self._edges(process).items()}
        self.line("settled = False")
        with self.under(f"for _ in range({MOST_ROUNDS})"):
            for flag, edge in edges.items():
                net = self.name(edge.net)
                # A reset that is active at power-up acts at once.
                self.first_values[f"{flag}_level"] = str(int(not edge.rising)) if "reset" in flag else net
                self.line(f"{flag} = {net} {'>' if edge.rising else '<'} {flag}_level; {flag}_level = {net}")
            with self.under(f"if {' or '.join(edges) or False}"):
                self._run_registers(on_edges=True)
                self._commit()
                self.line("settled = False")
            self.line("elif settled: break")
            with self.under("else"):
                self._settle()
                self.line("settled = True")
        self.line("else: never_settles()")

    def _edges(self, process: Process) -> dict[str, Edge]:
        """By the name of a flag that says that the edge has come."""
        edges = {"clock": process.clock, "reset": process.reset}
        return {f"{self.name(e.net)}_{role}{e.rising:d}": e for role, e in edges.items() if e}

    def _settle(self) -> None:
        self.clocked = False
        for process in self.logic:
            if not (flag := self.flags.get(process)):
                self.block(process.body)
                continue
            nets = [self.name(source) for source in self.reads[process] if isinstance(source, Net)]
            self.first_values |= {f"{flag}_{net}": "0" for net in nets}
            with self.under("if " + " or ".join([flag, *(f"{net} != {flag}_{net}" for net in nets)])):
                self.line("; ".join([f"{flag} = False", *(f"{flag}_{net} = {net}" for net in nets)]))
                self.block(process.body)
                for target in process.drives:
                    self._wake_readers(target)

    def _wake_readers(self, target: Net | Memory) -> None:
        if isinstance(target, Memory) and target in self.woken:
            self.line(f"{' = '.join(self.woken[target])} = True")

    def _run_registers(self, on_edges: bool = False) -> None:
        self.clocked = True
        for process in self.registers:
            self.second_port = {ram for ram, ports in self.rams.items() if process is ports[1]}
            if not on_edges:
                self.block(process.body)
                continue
            with self.under(f"if {' or '.join(self._edges(process))}"):
                if not process.reset:
                    self.block(process.body)
                    continue
                with self.under(f"if {self.name(process.reset.net)} == {int(process.reset.rising)}"):
                    self.block(process.on_reset)
                with self.under("else"):
                    self.block(process.body)

    def _join_ports(self, ram: str, label: str) -> None:
        self.first_values[f"{ram}_second"] = "{}"
        with self.under(f"if {ram}_second"):
            self.line(f"for index in {ram}_next.keys() & {ram}_second: raise collision({label!r}, index)")
            self.line(f"{ram}_next.update({ram}_second); {ram}_second.clear()")

    def _commit(self) -> None:
        for target in dict.fromkeys(target for process in self.registers for target in process.drives):
            name = self.name(target)
            self.first_values[f"{name}_next"] = name if isinstance(target, Net) else "{}"
            if isinstance(target, Net):
                self.line(f"{name} = {name}_next")
                continue
            if target in self.rams:
                self._join_ports(name, target.name)
            with self.under(f"if {name}_next"):
                self.line(f"for index, word in {name}_next.items(): {name}[index] = word")
                self.line(f"{name}_next.clear()")
                self._wake_readers(target)

"""The handshakes of a kernel's two streams, and the stalls that they cause."""

from hls.compiler.ir import ops
from hls.compiler.ir.expr import Expr
from hls.compiler.ir.netlist import Block, Drive, If, Net, Process
from hls.compiler.ir.program import EndPacket, Receive, Send, register
from hls.compiler.rtlgen.control import any_of, first_of
from hls.compiler.rtlgen.datapath import Wires
from hls.compiler.rtlgen.interface import Interface
from hls.compiler.rtlgen.region import RegionCircuit
from hls.compiler.schedule.units import span
from hls.lang.numbers import BIT


def _steps(circuit: RegionCircuit, kind: type) -> list:
    return [step for step in circuit.region.steps if isinstance(step, kind)]


class StreamCircuit:
    """An iteration that lacks its first beat does not start. Any other wait stops its whole region."""

    def __init__(self, circuits: list[RegionCircuit], ports: Interface, wires: Wires) -> None:
        self.circuits, self.ports, self.wires = circuits, ports, wires
        self.sends = [(circuit, send) for circuit in circuits for send in _steps(circuit, Send)]
        self.looks_ahead = any(send.last is None for _, send in self.sends)
        self.held, self.closing, self.sent = (register(name, BIT) for name in ("held", "closing", "sent"))
        self._nets: dict[RegionCircuit, tuple[Net, Net]] = {}
        for circuit in circuits:
            control, cycles = circuit.control, circuit.schedule.cycles
            starting, advance = self._nets[circuit] = (
                control.net("starting", BIT),
                control.net("advance", BIT),
            )
            for receive in _steps(circuit, Receive):
                for net, value in ports.words(receive).items():
                    circuit.datapath.sources[ops.read(net)] = lambda as_wire, value=value: value  # type: ignore[misc]
            if any(cycles[step] == 0 for step in _steps(circuit, Receive)):
                control.starting = ops.read(starting)
            if _steps(circuit, Send) or any(cycles[step] for step in _steps(circuit, Receive)):
                control.advance = ops.read(advance)

    def processes(self) -> list[Process]:
        ports, offers, takes, may_wait = self.ports, [], [], False
        missing = ops.not_(ops.read(ports.s_valid))
        for circuit in self.circuits:
            control, (starting, advance) = circuit.control, self._nets[circuit]
            opening = [step for step in _steps(circuit, Receive) if circuit.schedule.cycles[step] == 0]
            wanted = {step: circuit.issues(step) for step in _steps(circuit, Receive) if step not in opening}
            waiting = ops.and_(any_of(list(wanted.values())), missing)
            if opening:
                needed = any_of([circuit.operand(step, step.when) for step in opening])
                self.wires.drive(starting, ops.and_(control.running, ops.not_(ops.and_(needed, missing))))
                due = ops.and_(control.running, control.in_phase(0))
                wanted |= {step: ops.and_(due, circuit.operand(step, step.when)) for step in opening}
            offering = self.wires.of(
                control.name("offering"), any_of(list(map(circuit.issues, _steps(circuit, Send))))
            )
            if waiting is not ops.ZERO and offering is not ops.ZERO and not self.looks_ahead:
                offering, may_wait = ops.and_(offering, ops.not_(ops.read(self.sent))), True
            blocked = ops.and_(offering, ops.not_(ops.read(ports.m_ready)))
            blocked = ops.and_(blocked, ops.read(self.held)) if self.looks_ahead else blocked
            if control.advance is not ops.ONE:
                # Not as the negation of a stall, from which Yosys makes an inverter for each register.
                free = [ops.not_(offering), ops.read(ports.m_ready)]
                free += [ops.not_(ops.read(self.held))] * self.looks_ahead
                self.wires.drive(advance, ops.and_(any_of(free), ops.not_(waiting)))
            offers.append(offering)
            takes += [ops.and_(when, ops.not_(blocked)) for step, when in wanted.items() if step.consumes]
        self.wires.drive(ports.s_ready, any_of(takes))
        lanes = zip(*(send.values for _, send in self.sends), strict=True)
        values = [self._chosen(list(lane)) for lane in lanes]
        if self.looks_ahead:
            return self._look_ahead(values, any_of(offers))
        self.wires.drive(ports.m_valid, any_of(offers))
        results = ports.results(values, self._chosen([send.last for _, send in self.sends]))
        return [results, *([self._remember_sent()] if may_wait else [])]

    def _chosen(self, values: list[Expr]) -> Expr:
        return first_of(
            [
                (circuit.control.active(circuit.schedule.cycles[send]), circuit.operand(send, value))
                for (circuit, send), value in zip(self.sends, values, strict=True)
            ]
        )

    def _moves(self) -> Expr:
        return ops.and_(ops.read(self.ports.m_valid), ops.read(self.ports.m_ready))

    def _remember_sent(self) -> Process:
        """A beat may leave while its region still waits for input. It must not leave twice."""
        stalled = any_of([ops.not_(circuit.control.advance) for circuit in self.circuits])
        sent = ops.and_(stalled, ops.or_(ops.read(self.sent), self._moves()))
        return self.ports.clocked("output", [Drive(self.sent, sent), self.ports.reset([self.sent])])

    def _look_ahead(self, values: list[Expr], offering: Expr) -> list[Process]:
        """Each beat waits in a register until the next is sent, or the packet ends."""
        ports, held, closing = self.ports, ops.read(self.held), ops.read(self.closing)
        nets = [register("beat", span([value, ops.ZERO])) for value in values]
        sending, ending = (
            any_of(
                [
                    ops.and_(c.control.advance, c.issues(step))
                    for c in self.circuits
                    for step in _steps(c, kind)
                ]
            )
            for kind in (Send, EndPacket)
        )
        self.wires.drive(ports.m_valid, ops.and_(held, ops.or_(closing, offering)))
        keep: Block = [Drive(net, value) for net, value in zip(nets, values, strict=True)]
        body: Block = [
            If(self._moves(), [Drive(self.held, ops.ZERO), Drive(self.closing, ops.ZERO)]),
            If(sending, [*keep, Drive(self.held, ops.ONE), Drive(self.closing, ops.ZERO)]),
            If(ending, [Drive(self.closing, ops.or_(sending, ops.and_(held, ops.not_(self._moves()))))]),
            ports.reset([self.held, self.closing]),
        ]
        return [ports.clocked("output", body), ports.results(list(map(ops.read, nets)), closing)]

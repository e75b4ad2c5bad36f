"""A memory that two clocked processes write is a true dual-port RAM, with a port for each."""

from collections.abc import Iterator

from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import Block, Drive, For, If, Memory, Module, Process, flatten, operands
from hls.compiler.transforms.dead_code import remove_dead_code
from hls.support.errors import HlsError


def dual_port_rams(processes: list[Process]) -> dict[Memory, list[Process]]:
    """Each with the processes that write it."""
    writers: dict[Memory, list[Process]] = {}
    for process in processes:
        for target in process.drives if process.clock else ():
            if isinstance(target, Memory):
                writers.setdefault(target, []).append(process)
    return {memory: ports for memory, ports in writers.items() if len(ports) > 1}


class Collision(HlsError):
    """Two writers have met on one word or one pin. An input that leads to that has no meaning."""


def collision(name: str, index: int) -> Collision:
    return Collision(
        f"both ports write word {index} of '{name}' at once, and what a RAM then holds is undefined",
        hint="Let one port wait, or give each its own addresses.",
    )


def arrange_ports(module: Module, reset: set[object]) -> None:
    """Refuses what no such RAM does, and lets each port read before it writes, as a VHDL variable needs.

    `reset` holds what any @always_seq resets.
    """
    rams = dual_port_rams(module.processes)
    for memory, ports in rams.items():
        if len(ports) > 2:
            raise HlsError(
                f"{len(ports)} processes write '{memory.name}', and a RAM has two ports",
                ports[2].drives[memory].location,
                "Write it in two processes at most, and choose the address and the data in them.",
            )
        loads = [step for port in ports for step in flatten(port.on_reset) if isinstance(step, Drive)]
        if memory in reset or any(step.target is memory for step in loads):
            raise HlsError(
                f"a reset clears '{memory.name}', which two processes write, and a RAM has no reset",
                ports[0].location,
                "Write it under @always(clk.posedge), or make it an hls.Ram, which a reset leaves alone.",
            )
        for code in (code for code in module.black_boxes if memory in code.pieces):
            raise HlsError(
                f"hand-written HDL cannot name '{memory.name}', which two processes write",
                code.location,
                "Read the word into a signal.",
            )
    for port in dict.fromkeys(port for ports in rams.values() for port in ports):
        _read_first(port, set(rams))


def limits_of_rams(module: Module) -> Iterator[str]:
    """Notes on where a chip's RAM can do less than Python's list."""
    for memory, ports in dual_port_rams(module.processes).items():
        name = f"'{memory.name}'"
        if ports[0].clock != ports[1].clock:
            yield f"{name} has two clocks: a chip may misread a word while the other port writes it"
        if any(memory in process.reads for process in module.processes if not process.clock):
            yield f"logic reads {name}, which a block RAM allows only at an address that is a register"


def _read_first(port: Process, rams: set[Memory]) -> None:
    if not _late_read(port.body, rams, set()):
        return
    others = remove_dead_code(port.body, lambda drive: drive.target not in rams)
    port.body = others + remove_dead_code(port.body, lambda drive: drive.target in rams)
    if memory := _late_read(port.body, rams, set()):
        raise HlsError(
            f"this process writes '{memory.name}', and then reads it for another write, all through one port",
            port.drives[memory].location,
            "Read the word into a variable first.",
        )


def _late_read(block: Block, rams: set[Memory], written: set[Memory]) -> Memory | None:
    """A RAM that some path reads after it has written it. `written` grows."""
    for step in block:
        for expr in walk(operands(step)):
            if expr.op is Op.LOAD and expr.detail in written:
                return expr.detail
        if isinstance(step, Drive) and isinstance(step.target, Memory) and step.target in rams:
            written.add(step.target)
        elif isinstance(step, If):
            other = set(written)
            if late := _late_read(step.then, rams, written) or _late_read(step.otherwise, rams, other):
                return late
            written |= other
        elif isinstance(step, For) and (late := _late_read(step.body * 2, rams, written)):
            return late
    return None

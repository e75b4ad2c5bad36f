"""An elaborated MyHDL block into a checked module of the IR."""

import inspect
from collections.abc import Iterator
from typing import Any

from hls.compiler.frontend.processes.black_boxes import driven_by_model, read_black_box
from hls.compiler.frontend.processes.hierarchy import Hierarchy, block_place, port_signals, survey
from hls.compiler.frontend.processes.reader import Lessons, ProcessReader
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.translate import Translator
from hls.compiler.frontend.processes.triggers import source_of
from hls.compiler.frontend.processes.wires import is_shadow
from hls.compiler.ir import ops
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.linear import follows_counters
from hls.compiler.ir.netlist import Drive, Memory, Module, Net, Port, Process
from hls.compiler.recursion import deep_recursion
from hls.compiler.transforms.clocks import Clocks
from hls.compiler.transforms.combinational import refuse_loops, split_self_readers
from hls.compiler.transforms.drivers import check_single_drivers, writers_of
from hls.compiler.transforms.power_up import settle
from hls.lang.numbers import Range
from hls.myhdl_compat import objects
from hls.support.errors import HlsError, Location


@deep_recursion()
def read_block(
    instance: Any,
    ports: dict[str, Any],
    name: str,
    language: str | None = None,
    outputs: set[str] | None = None,
    unprefixed_levels: int = 1,
) -> Module:
    """`language` selects user-defined HDL. A port is an output if it is driven, or in `outputs`."""
    try:
        hierarchy = survey(instance, language, unprefixed_levels)
        signals = port_signals(ports)
        hierarchy.names.update((id(signal), port) for port, signal in signals.items())
        storage = Storage(hierarchy.names)
        nets = _port_nets(signals, storage)
        module = Module(name, [], [], summary=(inspect.getdoc(instance.func) or "").partition("\n")[0])
        assigned = driven_by_model(instance) if hierarchy.black_boxes else set()
        assigned |= {id(signal) for signal in hierarchy.signals if _follows(signal)}
        translators = _translate(module, hierarchy, storage, language, assigned)
        module.processes += [_joined(net, storage) for net in _whole_vectors(module, nets, storage)]
        _note_owners(module, hierarchy, translators, storage)
        writers = writers_of(module)
        module.ports = [Port(net, net in writers or net.name in (outputs or ())) for net in nets]
        _check(module, translators, outputs)
    except HlsError as error:
        error.location = error.location or block_place(instance)
        raise
    module.overflows = _overflows(translators)
    return module


def _port_nets(signals: dict[str, Any], storage: Storage) -> list[Net]:
    seen: dict[int, str] = {}
    for name, signal in signals.items():
        if seen.setdefault(id(signal), name) != name:
            raise HlsError(
                f"the ports '{seen[id(signal)]}' and '{name}' are one signal", hint="Make one for each."
            )
        if is_shadow(signal):
            raise HlsError(f"the port '{name}' is a shadow signal", hint="Make the port a plain Signal.")
    return [storage.net(signal) for signal in signals.values()]


def _translate(
    module: Module, hierarchy: Hierarchy, storage: Storage, language: str | None, assigned: set[int]
) -> list[Translator]:
    """Reads every process, again if need be, until it is settled which lists are arrays."""
    translators = [Translator(name, source_of(process), storage) for name, process in hierarchy.processes]
    storage.stale = True
    while storage.stale:
        storage.stale = False
        module.black_boxes = [
            read_black_box(*b, str(language), storage, assigned) for b in hierarchy.black_boxes
        ]
        module.processes = [process for translator in translators for process in translator.translate()]
        module.processes += [_assigned(signal, storage) for signal in hierarchy.signals if _follows(signal)]
        for target, writers in writers_of(module).items():
            if isinstance(target, Memory) and storage.members(target) and _needs_own_nets(target, writers):
                storage.keep_apart(target)
            elif isinstance(target, Net) and _needs_own_bits(target, writers):
                storage.split(target)
    return translators


def _note_owners(
    module: Module, hierarchy: Hierarchy, translators: list[Translator], storage: Storage
) -> None:
    owners = hierarchy.tree.owners
    hierarchy.tree.resolve(storage.made())
    for translator, (_, written) in zip(translators, hierarchy.processes, strict=True):
        translator.process.owner, translator.process.label = owners[id(written)], written.name
    for code, (instance, _) in zip(module.black_boxes, hierarchy.black_boxes, strict=True):
        code.owner = owners.get(id(instance))


def _needs_own_nets(array: Memory, writers: list[Any]) -> bool:
    """HDL gives an array one driver, and sees a loop where one of its words is made from another."""
    processes = [writer for writer in writers if isinstance(writer, Process)]
    if len(writers) == 1:
        return any(process.clock is None and array in process.reads for process in processes)
    drives = [step for process in processes for step in process.statements if isinstance(step, Drive)]
    indices = [drive.index for drive in drives if drive.target is array]
    return all(index is None or index.is_const or follows_counters(index) for index in indices)


def _needs_own_bits(net: Net, writers: list[Any]) -> bool:
    """The same holds for the bits of a vector."""

    def drives_part(writer: Any) -> bool:
        steps = writer.statements if isinstance(writer, Process) else ()
        return any(isinstance(step, Drive) and step.target is net and step.offset for step in steps)

    shared = len(writers) > 1 or (isinstance(writers[0], Process) and not writers[0].clock)
    return shared and all(map(drives_part, writers)) and (len(writers) > 1 or net in writers[0].reads)


def _whole_vectors(module: Module, ports: list[Net], storage: Storage) -> list[Net]:
    """The split vectors that something outside the processes needs in one piece."""
    named = [*ports, *(piece for code in module.black_boxes for piece in code.pieces)]
    return [net for net in storage.bits if net in named]


def _joined(net: Net, storage: Storage) -> Process:
    return Process(f"{net.name}_wiring", [Drive(net, storage.value(net))])


def _follows(signal: Any) -> bool:
    return not is_shadow(signal) and "toVerilog" in dir(signal) and objects.follows_another(signal)


def _assigned(signal: Any, storage: Storage) -> Process:
    """`signal.assign(other)` is a wire."""
    other = inspect.getclosurevars(signal.toVerilog).nonlocals["sig"]
    net = storage.net(signal)
    value = ProcessReader(storage, Lessons(), {}, True).number(other).expr
    return Process(f"{net.name}_wiring", [Drive(net, ops.wrap(value, net.shape.range))])


def _check(module: Module, translators: list[Translator], outputs: set[str] | None) -> None:
    check_single_drivers(module)
    writers = writers_of(module)
    for port in module.ports:
        if outputs is not None and port.output and port.net.name not in outputs:
            raise HlsError(
                f"'{port.net.name}' is an input, and cannot be assigned", writers[port.net][0].location
            )
    _check_shared_variables(translators)
    _check_resets(translators, writers)
    split_self_readers(module)
    refuse_loops(module)
    clocks = Clocks(module)
    for translator in translators:
        clocks.check(translator.process, _behind_shadows(translator))
    moved = settle(module)
    for translator in translators:
        process = translator.process
        if process.reset and process.reset.net not in moved:
            _check_reset_at_power_up(process)
        if (
            process.clock is None
            and not translator.source.runs_at_start
            and not moved.intersection(process.reads)
        ):
            for target in moved.intersection(process.drives):
                raise HlsError(
                    f"MyHDL first runs this when an input changes, so until then '{target.name}' differs "
                    "from what the circuit gives",
                    translator.source.location,
                    "Use @always_comb, which also runs at power-up.",
                )


def _behind_shadows(translator: Translator) -> Iterator[Net | Memory]:
    for signal, _ in translator.reader.reads.values():
        if is_shadow(signal):
            value = ProcessReader(translator.storage, Lessons(), {}, True).number(signal).expr
            yield from (expr.detail for expr in walk([value]) if expr.op in (Op.READ, Op.LOAD))


def _check_reset_at_power_up(process: Process) -> None:
    """A reset that is active from the start has no edge to wake Python, but it does hold a flip-flop."""
    assert process.reset
    if process.reset.net.init != process.reset.rising:
        return
    for step in process.on_reset:
        if isinstance(step, Drive) and isinstance(step.target, Net) and not step.offset:
            if step.value.detail != step.target.init:
                raise HlsError(
                    f"'{process.reset.net.name}' is active at power-up, so the circuit starts with "
                    f"{step.value.detail} in '{step.target.name}', and Python with {step.target.init}",
                    step.location,
                    "Declare it with its reset value, or declare the reset as inactive.",
                )


def _check_shared_variables(translators: list[Translator]) -> None:
    for owner in (translator for translator in translators if translator.registers):
        for other in translators:
            for key in owner.registers.keys() & other.reader.outer_cells.keys() if other is not owner else ():
                raise HlsError(
                    f"'{owner.registers[key].name}' is an intbv that '{owner.name}' changes, so what this "
                    "process sees depends on which of them Python runs first",
                    other.source.location,
                    "Make it a Signal.",
                )


def _check_resets(translators: list[Translator], writers: dict[Any, list[Any]]) -> None:
    """always_seq resets a whole list even if it assigns one word. That is harmless under one reset."""
    by_process = {translator.process: translator for translator in translators}
    for translator in translators:
        for target in translator.resets:
            for writer in writers.get(target, []):
                other = by_process.get(writer)
                same = other and other.source.reset is translator.source.reset and target in other.resets
                if not (same and writer.clock == translator.process.clock):
                    raise HlsError(
                        f"@always_seq resets '{target.name}' here, but another process drives it",
                        translator.source.location,
                        "Give this process a name for just the signals that it assigns.",
                    )


def _overflows(translators: list[Translator]) -> list[str]:
    worst: dict[tuple[Location | None, Range], tuple[str, Range]] = {}
    for translator in translators:
        for location, target, values, bounds in translator.reader.overflows:
            first, seen = worst.get((location, bounds), (target, values))
            worst[location, bounds] = (first, seen | values)
    return [
        f"{location}: {target} holds {bounds}, and can be given {values}"
        for (location, bounds), (target, values) in worst.items()
    ]

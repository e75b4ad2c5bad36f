"""Whether the processes together are a circuit that does what their Python does.

Constants and dead code go first, so that only what would really differ is refused.
"""

from collections.abc import Iterable
from typing import Any

from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.translate import Translator
from hls.compiler.frontend.processes.wires import is_shadow
from hls.compiler.ir.netlist import Memory, Module, Net, Process
from hls.compiler.transforms.clock_copies import merge_clock_copies, unpack_clocks
from hls.compiler.transforms.clocks import Clocks, Signal
from hls.compiler.transforms.combinational import refuse_loops
from hls.compiler.transforms.constants import Constants, propagate_constants, stays_as_declared
from hls.compiler.transforms.drivers import check_single_drivers, writers_of
from hls.compiler.transforms.dual_port import arrange_ports
from hls.compiler.transforms.feedback import signals_in_loops, split_feedback
from hls.compiler.transforms.full_case import FullCase
from hls.compiler.transforms.liveness import remove_unused, used_bits
from hls.compiler.transforms.power_up import obey_resets, settle
from hls.compiler.transforms.reachable_values import ReachableValues
from hls.compiler.transforms.split_bits import split_into_bits
from hls.lang.signals import Ram
from hls.support.errors import HlsError

WARNING = "warning: "


def simplify_and_check(module: Module, translators: list[Translator], storage: Storage) -> None:
    """Leaves the storage `stale` if the processes must be read again."""
    writers = writers_of(module)
    _check_shared_variables(translators)
    _check_next_reads(module, translators, writers)
    listed = {t.process: set(t.storage_behind(t.source.levels)) for t in translators if _starts_late(t)}
    inputs = {translator: translator.process.reads for translator in translators}
    known = propagate_constants(module, listed)
    remove_unused(module)
    _check_flip_flops(translators, known, storage)
    for translator in translators:  # the default that stands in for a latch must not count as a driver
        if any(len(writers.get(latch.target, ())) > 1 for latch in translator.latches):
            storage.stale |= translator.tie_off(known)
    if storage.stale:
        return
    check_single_drivers(module)
    arrange_ports(module, {target for translator in translators for target in translator.resets})
    _check_resets(translators, writers)
    alive = [
        translator for translator in translators if translator.process.body or translator.process.on_reset
    ]
    for translator in alive:
        _check_sensitivity(translator, known)
    _check_latches(module, alive, known)
    _untangle(module, storage)
    if storage.stale:
        return
    refuse_loops(module)
    _check_clocks(module, alive)
    split_feedback(module)
    moved = settle(module)
    changed = moved | {signal for signal in known if not stays_as_declared(signal, known)}
    for translator in filter(_starts_late, alive):
        if changed.isdisjoint(inputs[translator]):
            _warn_of_late_logic(module, translator, moved)
    _warn_of_active_resets(module, alive, moved)
    lost = {location: None for translator in translators for location in translator.reader.lost_assignments}
    module.notes += [
        f"{WARNING}{location}: this assigns .next of a copy of the bits, which changes nothing in Python, "
        "and so nothing in the circuit. Write x.next[high:low] = value."
        for location in lost
    ]


def _starts_late(translator: Translator) -> bool:
    return not translator.source.edges and not translator.source.runs_at_start


def _check_flip_flops(translators: list[Translator], known: Constants, storage: Storage) -> None:
    """A third edge or an asynchronous load is no fault where it is tied off."""
    faults = {translator: translator.no_flip_flop for translator in translators if translator.no_flip_flop}
    for translator in faults:
        storage.stale |= translator.tie_off(known)
    for translator, fault in faults.items() if not storage.stale else ():
        edges = translator.storage_behind(signal for signal, _ in translator.source.edges)
        if translator.process.body or any(
            net in known and not stays_as_declared(net, known) for net in edges
        ):
            raise fault


def _check_sensitivity(translator: Translator, known: Constants) -> None:
    reads = set(translator.process.reads) if translator.unwatched else set()
    for read, location in translator.unwatched:
        for source in translator.storage_behind([read]):
            if (source in reads or source in known) and not stays_as_declared(source, known):
                hint = "Name it in the process itself, as an argument of the function, or in @always(...)."
                raise HlsError(
                    f"'{translator.storage.name(read, 'a signal')}' is read here, but MyHDL does not run "
                    "this process when it changes, and a circuit would",
                    location,
                    "Read a Ram in a clocked process." if isinstance(read, Ram) else hint,
                )


def _check_latches(module: Module, translators: list[Translator], known: Constants) -> None:
    suspects = [translator for translator in translators if translator.latches]
    if not suspects:
        return
    used, late = used_bits(module), {t.process for t in translators if _starts_late(t)}
    full_case = FullCase(p for p in module.processes if p.clock is None and p not in late)
    reachable = ReachableValues(module)
    for translator in suspects:
        for latch in translator.latches_given(known, reachable.facts_about(translator.process.reads)):
            bits = 0 if stays_as_declared(latch.target, known) else latch.bits & used.get(latch.target, 0)
            if bits and not full_case.always_assigns(latch.body, (latch.target, latch.word), bits):
                raise HlsError(
                    f"'{latch.target.name}' is not assigned on every path, so it would be a latch, "
                    "which catches glitches",
                    latch.location,
                    "Assign a default at the top of the process, or keep the value in a clocked one.",
                )


def _untangle(module: Module, storage: Storage) -> None:
    """What looks like a loop may be none, word by word or bit by bit."""
    looped = signals_in_loops(module)
    for array in (signal for signal in looped if isinstance(signal, Memory) and storage.members(signal)):
        storage.keep_apart(array)
    vectors = [net for net in looped if isinstance(net, Net) and net.shape.bits > 1 and not net.enum]
    if vectors and not storage.stale:
        split_into_bits(module, vectors, looped)
        remove_unused(module)


def _check_clocks(module: Module, translators: list[Translator]) -> None:
    delayed = {
        t: t.storage_behind(s for s, _ in t.reader.reads.values() if is_shadow(s)) for t in translators
    }
    shadowed = {source for sources in delayed.values() for source in sources}
    for translator in translators:
        shadowed.update(translator.storage_behind(s for s, _ in translator.source.edges if is_shadow(s)))
    unpack_clocks(module, shadowed)
    if merge_clock_copies(module, shadowed):
        remove_unused(module)
    clocks = Clocks(module)
    for translator in translators:
        clocks.check(translator.process, delayed[translator])


def _warn(module: Module, translator: Translator, text: str) -> None:
    module.notes.append(f"{WARNING}{translator.source.location}: {text}")
    module.late_starters.append(translator.source.process)


def _named(signals: Iterable[Signal]) -> str:
    return ", ".join(f"'{signal.name}'" for signal in signals)


def _warn_of_late_logic(module: Module, translator: Translator, moved: set[Signal]) -> None:
    if stale := [target for target in translator.process.drives if target in moved]:
        _warn(
            module,
            translator,
            f"MyHDL first runs this when an input changes, so until then Python and the circuit differ in "
            f"{_named(stale)}, and in any register that stores it. @always_comb also runs at power-up.",
        )


def _warn_of_active_resets(module: Module, translators: list[Translator], moved: set[Signal]) -> None:
    """A reset that is active from the start has no edge to wake Python, but it does hold a flip-flop."""
    by_process = {translator.process: translator for translator in translators}
    for process, loaded in obey_resets(module).items():
        if (reset := process.reset) and reset.net not in moved:
            _warn(
                module,
                by_process[process],
                f"'{reset.net.name}' is active at power-up, which the circuit obeys at once and Python at "
                f"the first edge, so until then they differ in {_named(loaded)}. "
                "Declare the reset values, or declare the reset as inactive.",
            )


def _check_next_reads(module: Module, translators: list[Translator], writers: dict[Any, list[Any]]) -> None:
    """Logic runs again once the signal has changed, and has settled when a port's edge comes."""
    inputs = {port.net for port in module.ports if not port.output}
    for translator in translators:
        process = translator.process
        for target, location in translator.reader.next_reads.items() if process.clock else ():
            others = [writer for writer in writers.get(target, ()) if writer is not process]
            from_port = process.clock and process.clock.net in inputs
            settled = from_port and all(isinstance(other, Process) and not other.clock for other in others)
            if target in inputs or (others and not settled):
                raise HlsError(
                    f"'{target.name}' is assigned elsewhere, so what reading .next gives depends on which "
                    "process Python runs first",
                    location,
                    "Read the signal itself, or compute its next value in logic that both can read.",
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

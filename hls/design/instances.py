"""A bare block as the user's own code has built it: in a bench, or for a call of the Python API."""

import ast
import copy
import dataclasses
import functools
import inspect
import random
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from myhdl import Constant, ResetSignal, Signal, SignalType, intbv

from hls.compiler.frontend.processes.hierarchy import MAX_NESTING, parts, port_signals
from hls.compiler.ir.pins import Pin
from hls.design.bench_script import run_bench, syntax_of
from hls.design.built_block import BuiltBlock, processes_of
from hls.design.circuit import blamed_on_user
from hls.design.design import BenchRecord, BlockDesign
from hls.design.randomness import as_after_import
from hls.design.user_code import import_object
from hls.myhdl_compat import objects
from hls.myhdl_compat.bench_recorder import Definition, PortTrace, Watched, has_run, watching
from hls.myhdl_compat.callers_state import set_aside
from hls.myhdl_compat.elaboration import scratch_signals
from hls.myhdl_compat.plain_functions import as_tree, build, function_of
from hls.support.errors import HlsError, Location


def arguments_of(instance: Any) -> dict[str, Any]:
    """By name. A method that takes no signal has those of its object as its ports."""
    signature = inspect.signature(instance.func)
    arguments: dict[str, Any] = {}
    for name, value in signature.bind_partial(*instance.args, **instance.kwargs).arguments.items():
        arguments |= (
            value if signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD else {name: value}
        )
    if inspect.ismethod(instance.func) and not port_signals(arguments):
        return arguments | getattr(instance.func.__self__, "__dict__", {})
    return arguments


def built_by_caller(name: str, given: Any) -> BuiltBlock:
    """`given` is a block's instance, or a `functools.partial` that makes one."""
    with set_aside() as signals:
        if isinstance(given, functools.partial):
            return _built_again(name, given, signals)
        instance = as_tree(given)
        if any(map(has_run, processes_of(instance))) and _is_spent(instance):
            return _built_again(name, functools.partial(_build_like, instance), signals)
        return BuiltBlock(instance, arguments_of(instance), signals, shared=True)


def _is_spent(instance: Any) -> bool:
    """A simulation changes a block's variables for good, and makes MyHDL forget what own HDL drives."""
    if not isinstance(instance, objects.Block):
        return any(
            isinstance(held, intbv) for held in inspect.getclosurevars(instance.funcobj).nonlocals.values()
        )
    return bool(instance.verilog_code or instance.vhdl_code) or any(map(_is_spent, instance.subs))


def _build_like(instance: Any, change: Callable[[str, Any], Any] = lambda name, value: value) -> Any:
    signature = inspect.signature(instance.func)
    bound = signature.bind_partial(*instance.args, **instance.kwargs)
    for name, value in bound.arguments.items():
        is_keywords = signature.parameters[name].kind is inspect.Parameter.VAR_KEYWORD
        bound.arguments[name] = change("" if is_keywords else name, value)
    again = build(instance.func, *bound.args, **bound.kwargs)
    again.verilog_code, again.vhdl_code = instance.verilog_code, instance.vhdl_code
    return again


def _built_again(name: str, make: functools.partial[Any], signals: list[Any]) -> BuiltBlock:
    with scratch_signals(signals) as made, blamed_on_user(f"'{name}' cannot be built"):
        instance = make() if make.func is _build_like else build(make.func, *make.args, **make.keywords)
    return BuiltBlock(instance, arguments_of(instance), made, shared=True)


def definition_of(target: Any) -> Definition:
    """`target` is `file.py:name`, or the function itself. A file is imported only to follow an alias."""
    if isinstance(target, str):
        file, _, name = target.rpartition(":")
        path = Path(file).expanduser()
        if not target.endswith(".py") and name in _defined(syntax_of(path).body):
            return Definition(str(path.resolve()), name)
        with set_aside(), scratch_signals():
            _, target = import_object(target, Path())
    function = function_of(target.func if isinstance(target, (functools.partial, objects.Block)) else target)
    if not (code := getattr(inspect.unwrap(function), "__code__", None)):
        raise HlsError(f"a bench can test a MyHDL block, and not an object of type {type(target).__name__}")
    return Definition(str(Path(code.co_filename).resolve()), code.co_qualname)


def _defined(body: list[ast.stmt]) -> Iterator[str]:
    for node in body:
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.ClassDef):
            yield from (f"{node.name}.{name}" for name in _defined(node.body))


def from_bench(
    design: BlockDesign, definition: Definition, bench: Path, seed: int, guess_widths: bool
) -> list[BlockDesign]:
    """`design` once for each instance that the bench simulates, with what its ports did."""
    found: list[tuple[BuiltBlock, Watched, Location]] = []

    def on_instance(instance: Any, place: Location) -> Watched:
        ports = arguments_of(instance)
        signals, processes = port_signals(ports), list(processes_of(instance))
        watched = Watched(signals | _own_drivers(signals, processes), processes)
        found.append((BuiltBlock(instance, ports, [], shared=True), watched, place))
        return watched

    with set_aside(), scratch_signals(), as_after_import(""), watching(definition, on_instance):
        random.seed(seed)
        np.random.seed(seed % 2**32)
        run_bench(bench, Path(definition.file), lambda: bool(found))
    if not any(watched.traces for _, watched, _ in found):
        name = definition.qualified_name
        problem = f"makes '{name}', but never simulates it" if found else f"never makes '{name}'"
        hint = (
            f"It must call the '{name}' of {Location(definition.file)}, and run the instance in a Simulation."
        )
        raise HlsError(f"the bench {problem}", Location(str(bench)), hint)
    designs, notes = [], []
    for built, watched, place in found:
        traces = [trace for trace in watched.traces if trace.has_settled]
        if watched.traces and not traces:
            notes.append(f"the instance at {place} is left out, as the bench stops before its outputs settle")
        if traces:
            built.rewind()
            record = BenchRecord(traces, place)
            overrides = _parameters(built.ports)
            built = _with_plain_ports(design.name, built, record, guess_widths)
            designs.append(dataclasses.replace(design, given=built, record=record, overrides=overrides))
    if not designs:
        raise HlsError("the bench stops at time 0, before the block's outputs settle", Location(str(bench)))
    assert designs[0].record
    designs[0].record.notes += notes
    return designs


def _own_drivers(ports: dict[str, Any], processes: list[Any]) -> dict[str, Any]:
    """Those of each tristate port's drivers that the block uses, and not the bench."""
    pins = {name: port for name, port in ports.items() if isinstance(port, objects.TristateSignal)}
    named = (each.symdict[name] for each in processes if pins for name in (*each.outputs, *each.inputs))
    used = {id(held) for value in named for _, held in parts("", value)}
    return {
        Pin.driver_name(name, number): driver
        for name, pin in pins.items()
        for number, driver in enumerate(objects.drivers_of(pin))
        if id(driver) in used
    }


def _parameters(arguments: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if isinstance(value, (int, float, str))}


def _with_plain_ports(name: str, built: BuiltBlock, record: BenchRecord, guess_widths: bool) -> BuiltBlock:
    """A bench may pass one signal twice, a slice of one, or one with no width. No port can be that."""
    stand_ins, first_use, signals = {}, dict[int, str](), port_signals(built.ports)
    for port, signal in signals.items():
        value = objects.initial_value(signal)
        is_shared = first_use.setdefault(id(signal), port) != port
        is_argument = port in built.ports or port.rpartition("_")[2].isdigit()
        if guess_widths and not len(signal) and isinstance(value, (int, intbv)):
            value = _wide_enough(port, record.traces)
            record.notes.append(f"'{port}' has no width, so it was given that of its values in the bench")
        elif not (
            (is_shared and is_argument)
            or objects.follows_another(signal)
            or isinstance(signal, objects.DelayedSignal)
        ) or isinstance(signal, objects.TRISTATES):
            continue
        stand_ins[port] = (signal, value)
    if not stand_ins:
        return built

    def change(name: str, value: Any, depth: int = 0) -> Any:
        if name in stand_ins:
            return _signal_like(*stand_ins[name])
        prefix = f"{name}_" if name else ""
        if (
            depth >= MAX_NESTING
            or isinstance(value, SignalType)
            or not any(p.startswith(prefix) for p in stand_ins)
        ):
            return value
        if isinstance(value, (list, tuple)):
            items = [change(f"{prefix}{n}", item, depth + 1) for n, item in enumerate(value)]
            return items if isinstance(value, list) else tuple(items)
        if isinstance(value, dict) or hasattr(value, "__dict__"):
            value = copy.copy(value)
            held = value if isinstance(value, dict) else vars(value)
            held.update({key: change(f"{prefix}{key}", item, depth + 1) for key, item in held.items()})
        return value

    return _built_again(name, functools.partial(_build_like, built.instance, change), [])


def _signal_like(signal: Any, value: Any) -> Any:
    if isinstance(signal, ResetSignal):
        return ResetSignal(value, signal.active, signal.isasync)
    return Constant(value) if isinstance(signal, Constant) else Signal(value)


def _wide_enough(port: str, traces: list[PortTrace]) -> Any:
    values = {trace.first[port] for trace in traces}
    values.update(changes[port] for trace in traces for _, changes in trace.deltas() if port in changes)
    first = traces[0].first[port]
    return bool(first) if values <= {0, 1} else intbv(first, min=min(0, *values), max=max(values) + 1)

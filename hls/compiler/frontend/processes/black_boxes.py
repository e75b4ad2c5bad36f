"""Blocks that bring their own HDL, in `verilog_code` or `vhdl_code`."""

import inspect
import re
import string
from collections.abc import Iterator
from typing import Any

from myhdl import SignalType

from hls.compiler.frontend.processes.hierarchy import block_place, is_signal_list, parts, user_code
from hls.compiler.frontend.processes.storage import Storage
from hls.compiler.frontend.processes.wires import is_shadow
from hls.compiler.ir.netlist import BlackBox, Edge, Memory, Net
from hls.compiler.transforms.clocks import CLOCK_NAME
from hls.myhdl_compat import objects
from hls.support.errors import HlsError

_INSTANCES = (objects.VerilogInstance, objects.VhdlInstance)
_SIGNAL = r"\$\{?(\w+)\}?"
_COMMENT = re.compile(r"(?://|--).*|/\*(?s:.*?)\*/")
_VERILOG_EDGE = re.compile(rf"\b(posedge|negedge)[\s(]*{_SIGNAL}")
_VERILOG_RESET_TEST = re.compile(
    rf"@\s*\([^)]*edge[^)]*edge[^)]*\)\s*(?:begin\b\s*(?::\s*\w+\s*)?)?if[\s(!~]*{_SIGNAL}"
)
_VHDL_EDGE = re.compile(rf"\b(?:rising|falling)_edge\s*\(\s*{_SIGNAL}|{_SIGNAL}\s*'\s*event\b", re.IGNORECASE)


def read_black_box(
    instance: Any, scope: dict[str, Any], language: str, storage: Storage, assigned: set[int]
) -> BlackBox:
    """`assigned` holds the signals that any Python of the design drives: `.driven` does not say by whom."""
    code, location = user_code(instance, language), block_place(instance)
    text = _instantiation(instance, code, scope) if isinstance(code, _INSTANCES) else code.code
    names = {part: held for name in list(scope) if name in text for part, held in parts(name, scope[name])}
    modelled = driven_by_model(instance)
    box, position = BlackBox([], {}, location), 0
    nets: dict[str, Net] = {}
    for match in string.Template.pattern.finditer(text):
        name = match["named"] or match["braced"]
        box.pieces.append(text[position : match.start()])
        position = match.end()
        if match["escaped"]:
            box.pieces.append("$")
        elif name not in names:
            raise HlsError(
                f"{language}_code uses {match[0]!r}, which the block does not define",
                location,
                "Write $$ for a dollar sign.",
            )
        elif isinstance(names[name], SignalType) or is_signal_list(names[name]):
            signals = names[name] if isinstance(names[name], list) else [names[name]]
            target: Net | Memory | None
            target = storage.memory(signals) if signals is names[name] else storage.net(signals[0])
            if target is None or is_shadow(signals[0]):
                raise HlsError(
                    f"{language}_code cannot name '{name}'", location, "Copy it into a plain signal."
                )
            box.pieces.append(target)
            if id(signals[0]) in modelled or (
                objects.driven_as(signals[0]) and id(signals[0]) not in assigned
            ):
                box.drives[target] = objects.driven_as(signals[0]) == "reg"
                if modelled.isdisjoint(map(id, signals)) and target not in box.unmodelled:
                    box.unmodelled.append(target)
            if isinstance(target, Net):
                nets[name] = target
        else:
            box.pieces.append(str(names[name]))
    box.pieces.append(text[position:])
    clocks, resets = _edges(instance, text, {name: names[name] for name in nets})
    box.clocks = [nets[name] for name in clocks if nets[name] not in box.drives]
    box.resets = [Edge(nets[name], rising) for name, rising in resets.items()]
    return box


def _edges(instance: Any, text: str, signals: dict[str, Any]) -> tuple[list[str], dict[str, bool]]:
    """Its clocks, and its asynchronous resets with their active levels, as its HDL and its Python show."""
    name_of = {id(signal): name for name, signal in signals.items()}
    text = _COMMENT.sub("", text)
    edges = [(name, edge == "posedge") for edge, name in _VERILOG_EDGE.findall(text)]
    edges += [(called or attributed, True) for called, attributed in _VHDL_EDGE.findall(text)]
    # Of a process's several edges, the reset is the one whose level it tests.
    tested = set(_VERILOG_RESET_TEST.findall(text))
    for process in _processes(instance):
        waits = [wait for wait in getattr(process, "senslist", ()) if isinstance(wait, objects.AnyEdge)]
        named = [(name_of.get(id(wait.sig), ""), isinstance(wait, objects.RisingEdge)) for wait in waits]
        edges += named
        read = [getattr(process, "reset", None), *(process.symdict.get(name) for name in process.inputs)]
        tested |= {name_of.get(id(signal), "") for signal in read if len(waits) > 1}
    resets = {name: rising for name, rising in edges if name in signals and name in tested}
    # An instance of a primitive, over a Python stub, shows nothing but the name.
    clocks = [name for name, _ in edges] or [name for name in signals if CLOCK_NAME.fullmatch(name)]
    return [n for n in signals if n in clocks and n not in resets and len(signals[n]) == 1], resets


def _processes(instance: Any) -> Iterator[Any]:
    for sub in instance.subs:
        yield from _processes(sub) if hasattr(sub, "subs") else (sub,)


def driven_by_model(instance: Any) -> set[int]:
    outputs = ((name, each.symdict[name]) for each in _processes(instance) for name in each.outputs)
    return {id(held) for output in outputs for _, held in parts(*output)}


def _instantiation(instance: Any, code: Any, scope: dict[str, Any]) -> str:
    ports = [
        name for name in inspect.signature(instance.func).parameters if isinstance(scope[name], SignalType)
    ]
    if isinstance(code, objects.VerilogInstance):
        return f"{code.funcname} {code.code} ({', '.join(f'.{port}(${port})' for port in ports)});"
    return f"{code.code}: entity work.{code.funcname} port map ({', '.join(f'{p} => ${p}' for p in ports)});"

"""A VHDL-93 entity: our declarations round MyHDL's processes."""

import re

from hls.compiler.emit.converter import convert_processes
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.names import comment_text
from hls.compiler.ir.netlist import Memory, Net, Shape
from hls.myhdl_compat.conversion import VHDL_PACKAGE, VHDL_PACKAGE_NAME

PACKAGE_NAME = VHDL_PACKAGE_NAME
PACKAGE_TEXT = f"-- The support package that MyHDL's converter writes.\n\n{VHDL_PACKAGE}"
LIBRARIES = ["library ieee;", "use ieee.std_logic_1164.all;", "use ieee.numeric_std.all;"]


def declared(shape: Shape) -> str:
    if shape.is_bit:
        return "std_logic"
    return f"{'signed' if shape.signed else 'unsigned'}({shape.bits - 1} downto 0)"


def literal(value: int, shape: Shape) -> str:
    if shape.is_bit:
        return f"'{value}'"
    if value == 0:
        return "(others => '0')"
    if abs(value) < 1 << 31:
        return f"to_{'signed' if shape.signed else 'unsigned'}({value}, {shape.bits})"
    return f'"{value % (1 << shape.bits):0{shape.bits}b}"'


def write_vhdl(source: ModuleSource) -> str:
    names, name = source.names, source.name
    summary = [f"-- {comment_text(source.module.summary)}"] if source.module.summary else []
    lines = [f"-- {name}: written by hlsflow. Edit the Python, not this file.", *summary, ""]
    lines += [*LIBRARIES, f"use work.{PACKAGE_NAME}.all;", "", f"entity {name} is"]
    ports = [
        f"        {names[port.net]}: {'out' if port.output else 'in'} {declared(port.net.shape)}"
        + (f" := {literal(port.net.init, port.net.shape)}" if port.output else "")
        for port in source.ports
    ]
    lines += ["    port (", ";\n".join(ports), "    );"] if ports else []
    lines += [f"end entity {name};", "", f"architecture rtl of {name} is", ""]
    for enum, items in source.items.items():
        lines.append(f"type {source.type_names[enum]} is ({', '.join(items.values())});")
        if enum.encoding:
            bits = next(n.shape.bits for n in source.storage if isinstance(n, Net) and n.enum is enum)
            codes = " ".join(f"{code:0{bits}b}" for code in items)
            lines.append(f'attribute enum_encoding of {source.type_names[enum]}: type is "{codes}";')
    lines += [
        _net(source, item) if isinstance(item, Net) else _memory(source, item) for item in source.storage
    ]
    lines += ["", "begin", ""]
    lines += [f"{names[net]} <= {literal(net.init, net.shape)};" for net in source.constant_outputs]
    lines.append(_with_sensitivity(source, convert_processes(source, "vhdl")))
    for code in source.module.black_boxes:
        lines.append(f"-- User-defined in {comment_text(code.location.short)}")
        lines += ["".join(p if isinstance(p, str) else names[p] for p in code.pieces).strip("\n"), ""]
    return "\n".join([*lines, "end architecture rtl;", ""])


def _with_sensitivity(source: ModuleSource, text: str) -> str:
    """MyHDL lists what a process reads in no fixed order."""
    lists = {source.names[p]: ", ".join(source.sensitivity(p)) for p in source.processes if p.clock is None}
    return re.sub(
        r"^(\w+): process \((.*)\) is$",
        lambda match: f"{match[1]}: process ({lists.get(match[1], match[2])}) is",
        text,
        flags=re.MULTILINE,
    )


def _net(source: ModuleSource, net: Net) -> str:
    if net.enum and net.enum in source.items:
        item = source.items[net.enum][net.init]
        return f"signal {source.names[net]}: {source.type_names[net.enum]} := {item};"
    return f"signal {source.names[net]}: {declared(net.shape)} := {literal(net.init, net.shape)};"


def _memory(source: ModuleSource, memory: Memory) -> str:
    kind = source.type_names[memory]
    words = [f"{index} => {literal(value, memory.shape)}" for index, value in enumerate(memory.init) if value]
    words.append(f"others => {literal(0, memory.shape)}")
    contents = words[0] if len(words) == 1 else "\n    " + ",\n    ".join(words)
    return (
        f"type {kind} is array (0 to {memory.depth - 1}) of {declared(memory.shape)};\n"
        f"signal {source.names[memory]}: {kind} := ({contents});"
    )


def raw(shape: Shape) -> str:
    """The type of a port that other vendors' blocks connect to."""
    return "std_logic" if shape.is_bit else f"std_logic_vector({shape.bits - 1} downto 0)"


def raw_literal(value: int, shape: Shape) -> str:
    return (
        literal(value, shape)
        if shape.is_bit or not value
        else f'"{value % (1 << shape.bits):0{shape.bits}b}"'
    )

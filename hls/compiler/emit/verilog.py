"""A Verilog-2001 module: our declarations round MyHDL's processes."""

import re

from hls.compiler.emit.converter import convert_processes
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.emit.names import comment_text
from hls.compiler.ir.netlist import Memory, Net, Shape

# XST gives up on a loop of more than 10,000 passes.
LONGEST_LOOP = 4096
# Verilator has no x, and under a C++ harness its time may never advance.
AFTER_POWER_UP = """
`ifndef VERILATOR
    // synthesis translate_off
    if ($realtime > 0{})  // the clock's first value is no edge
    // synthesis translate_on
`endif
"""


def declared(shape: Shape) -> str:
    return ("signed " if shape.signed else "") + ("" if shape.is_bit else f"[{shape.bits - 1}:0] ")


def literal(value: int, shape: Shape) -> str:
    if shape.is_bit:
        return f"1'b{value}"
    return (
        f"{shape.bits}'d{value}" if 0 <= value < 1 << 16 else f"{shape.bits}'h{value % (1 << shape.bits):x}"
    )


def write_verilog(source: ModuleSource) -> str:
    names = source.names
    ports = [
        f"    {'output' if p.output else 'input '} {_net(source, p.net, p.output)}" for p in source.ports
    ]
    summary = [f"// {comment_text(source.module.summary)}"] if source.module.summary else []
    lines = [f"// {source.name}: written by hlsflow. Edit the Python, not this file.", *summary, ""]
    lines += ["`timescale 1ns/10ps", "", f"module {source.name} (", ",\n".join(ports), ");", ""]
    memories = [item for item in source.storage if isinstance(item, Memory)]
    lines += [f"{_net(source, item, True)};" for item in source.storage if isinstance(item, Net)]
    for memory in memories:
        kind = "wire" if memory in source.wires else "reg"
        lines.append(f"{kind} {declared(memory.shape)}{names[memory]} [0:{memory.depth - 1}];")
    if filled := [line for m in memories if m not in source.wires for line in _contents(source, m)]:
        lines += ["", f"integer {source.loop_name};", "initial begin", *filled, "end"]
    lines += [f"assign {names[net]} = {literal(net.init, net.shape)};" for net in source.constant_outputs]
    # MyHDL lists what a process reads in no fixed order, and a memory word by word.
    body = re.sub(r"always @\((?!(?:pos|neg)edge )[^)]*\)", "always @*", convert_processes(source, "verilog"))
    body = re.sub(r"\[(\d+)-1:", lambda match: f"[{int(match[1]) - 1}:", body)
    lines += ["", _without_false_edges(source, body)]
    for code in source.module.black_boxes:
        lines.append(f"// User-defined in {comment_text(code.location.short)}")
        lines += ["".join(p if isinstance(p, str) else names[p] for p in code.pieces).strip("\n"), ""]
    return "\n".join([*lines, "endmodule", ""])


def _without_false_edges(source: ModuleSource, body: str) -> str:
    """To Verilog, a clock's step from x to its first value is an edge. To Python and a chip it is none."""
    guards = {}
    for process in source.processes:
        if process.clock and process.clock.net.init == process.clock.rising:
            reset = process.reset
            resetting = f" || {source.names[reset.net]} == {int(reset.rising)}" if reset else ""
            guards[source.names[process]] = AFTER_POWER_UP.format(resetting)
    return re.sub(r" (?=begin: (\w+)$)", lambda match: guards.get(match[1], " "), body, flags=re.MULTILINE)


def _net(source: ModuleSource, net: Net, driven_here: bool) -> str:
    text = declared(net.shape) + source.names[net]
    if not driven_here or net in source.wires or net in source.constant_outputs:
        return f"wire {text}"
    return f"reg {text} = {literal(net.init, net.shape)}"


def _contents(source: ModuleSource, memory: Memory) -> list[str]:
    name, word = source.names[memory], source.loop_name
    listed = memory.init if any(memory.init) else ()
    lines = [f"    {name}[{index}] = {literal(value, memory.shape)};" for index, value in enumerate(listed)]
    for start in range(len(listed), memory.depth, LONGEST_LOOP):
        end = min(memory.depth, start + LONGEST_LOOP)
        lines.append(f"    for ({word} = {start}; {word} < {end}; {word} = {word} + 1) {name}[{word}] = 0;")
    return lines

"""A module of the IR as a file of MyHDL."""

import textwrap
from collections.abc import Iterator

from hls.compiler.emit.module_source import EnumEscapes, ModuleSource
from hls.compiler.emit.myhdl.process_source import ProcessWriter, initial_value
from hls.compiler.emit.names import comment_text
from hls.compiler.ir.netlist import EnumType, Memory, Net
from hls.compiler.recursion import deep_recursion

IMPORTS = "from myhdl import Signal, always, always_comb, block, concat, enum, intbv, modbv"
Codes = dict[EnumType, dict[int, str]]


@deep_recursion()
def write_myhdl(source: ModuleSource) -> str:
    names, (writers, codes) = source.names, _processes(source)
    imports = IMPORTS.replace("Signal", "Signal, TristateSignal") if source.pins else IMPORTS
    head = [f'"""{source.name}: written by hlsflow, with every width explicit."""', "", imports, ""]
    for enum in codes:
        encoding = f', encoding="{enum.encoding}"' if enum.encoding else ""
        head.append(f"{names[enum]} = enum({', '.join(map(repr, source.items[enum].values()))}{encoding})")
    head += [f"{names[table]} = {_tuple(table.values, '')}" for table in source.tables]
    body = ["", "", "@block", f"def {source.name}({', '.join(names[port.net] for port in source.ports)}):"]
    body += [f'    """{comment_text(source.module.summary)}"""'] if source.module.summary else []
    body += [f"    {names[item]} = {_declaration(item, codes)}" for item in source.storage]
    for writer in writers:
        body += ["", *writer.source()]
    pads = dict(_pads(source))
    body += [line for lines in pads.values() for line in ("", *lines)]
    body += ["", f"    return [{', '.join([*(writer.name for writer in writers), *pads])}]", "", ""]
    body += ["def ports():", "    return {"]
    for net in (port.net for port in source.ports):
        body.append(f'        "{names[net]}": {"Tristate" * (net in source.pins)}{_declaration(net, codes)},')
    return "\n".join([*head, *body, "    }", ""]).replace("\n\n\n\n", "\n\n\n")


def _pads(source: ModuleSource) -> Iterator[tuple[str, list[str]]]:
    """The processes between the tristate ports and the rest, by name."""
    names = source.names
    for pin in source.driven_pins:
        driver, name = (source.scope.claim(f"{names[pin.net]}_{role}") for role in ("driver", "drive"))
        step = f"        {driver}.next = {names[pin.value]} if {names[pin.enable]} else None"
        made = f"    {driver} = {names[pin.net]}.driver()"
        yield name, [made, "", "    @always_comb", f"    def {name}():", step]
    for pin in source.read_pins:
        port, name = names[pin.net], source.scope.claim(f"{names[pin.net]}_sense")
        step = f"        {names[pin.level]}.next = {pin.net.init} if {port}.val is None else {port}"
        yield name, ["    @always_comb", f"    def {name}():", step]


def _processes(source: ModuleSource) -> tuple[list[ProcessWriter], Codes]:
    """With the enums that keep their names."""
    codes = {
        enum: {code: f"{source.names[enum]}.{item}" for code, item in source.items[enum].items()}
        for enum in source.private_enums
    }
    while True:
        try:
            return [
                ProcessWriter(each, source.scope, source.names, codes) for each in source.processes
            ], codes
        except EnumEscapes as escape:
            del codes[escape.enum]


def _declaration(item: Net | Memory, codes: Codes) -> str:
    if isinstance(item, Net):
        named = item.enum and codes.get(item.enum)
        return f"Signal({named[item.init] if named else initial_value(item.shape, item.init)})"
    word = f"Signal({initial_value(item.shape)})"
    if not any(item.init):
        return f"[{word} for _ in range({item.depth})]"
    word = "Signal(bool(v))" if item.shape.is_bit else word.replace("modbv(0", "modbv(v")
    return f"[{word} for v in {_tuple(tuple(map(item.word, range(item.depth))), '    ')}]"


def _tuple(values: tuple[int, ...], indent: str) -> str:
    if len(repr(values)) < 80:
        return repr(values)
    inside = indent + "    "
    rows = textwrap.fill(repr(values)[1:-1], 100, break_long_words=False)
    return f"(\n{textwrap.indent(rows, inside)}\n{indent})"

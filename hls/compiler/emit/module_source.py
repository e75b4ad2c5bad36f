"""A module of the IR as a file of MyHDL that converts correctly."""

import textwrap
from typing import Any

from hls.compiler.emit.names import Names, comment_text, legal
from hls.compiler.emit.operands import EnumEscapes
from hls.compiler.emit.process_source import ProcessWriter, initial_value
from hls.compiler.ir.expr import Op, walk
from hls.compiler.ir.netlist import EnumType, Memory, Module, Net, Process, Table, operands
from hls.compiler.recursion import deep_recursion
from hls.compiler.transforms.outputs import buffer_outputs

IMPORTS = "from myhdl import Signal, always, always_comb, block, concat, enum, intbv, modbv"


class ModuleSource:
    """Holds the names, too: the declarations of the HDL are written from them."""

    @deep_recursion()
    def __init__(self, module: Module) -> None:
        self.module = buffer_outputs(module)
        self.name = legal(module.name)
        self.ports = self.module.ports
        self.storage = self.module.storage
        # A process that reads nothing never runs. Its targets keep their settled power-up values.
        self.processes = [process for process in self.module.processes if process.reads and process.drives]
        steps = (step for process in self.processes for step in process.statements)
        roots = [expr for step in steps for expr in operands(step)]
        self.tables: list[Table] = list(dict.fromkeys(e.detail for e in walk(roots) if e.op is Op.TABLE))
        visible = [port.net for port in self.ports] + [p for code in module.black_boxes for p in code.pieces]
        numbered = {net.enum for net in visible if isinstance(net, Net)}
        enums = [net.enum for net in self.storage if isinstance(net, Net) and net.enum]
        while True:
            try:
                self._write([enum for enum in dict.fromkeys(enums) if enum not in numbered])
                return
            except EnumEscapes as escape:
                numbered.add(escape.enum)

    def _write(self, enums: list[EnumType]) -> None:
        scope = Names()
        nets = [port.net for port in self.ports]
        self.names: dict[Any, str] = dict(zip(nets, scope.claim_all([net.name for net in nets]), strict=True))
        scope.claim(self.name)
        for thing in (*self.storage, *self.tables, *enums):
            self.names[thing] = scope.claim(thing.name)
        self.items = {enum: {code: scope.claim(item) for code, item in enum.items.items()} for enum in enums}
        self.type_names: dict[Any, str] = {e: scope.claim(f"t_enum_{self.names[e]}") for e in enums}
        self.type_names |= {
            m: scope.claim(f"t_{self.names[m]}") for m in self.storage if isinstance(m, Memory)
        }
        self.loop_name = scope.claim("word")
        for process in self.processes:
            self.names[process] = scope.claim(process.name.lower())
        codes = {
            e: {c: f"{self.names[e]}.{item}" for c, item in items.items()} for e, items in self.items.items()
        }
        self.writers = [ProcessWriter(process, scope, self.names, codes) for process in self.processes]
        self.wires: set[Net | Memory] = {t for w in self.writers if w.is_wiring for t in w.process.drives}
        self.wires |= {
            t for code in self.module.black_boxes for t, is_reg in code.drives.items() if not is_reg
        }
        driven = {target for process in self.processes for target in process.drives}
        self.constant_outputs = [port.net for port in self.ports if port.output and port.net not in driven]

    def sensitivity(self, process: Process) -> list[str]:
        return [self.names[source] for source in process.reads]

    @deep_recursion()
    def text(self) -> str:
        return self._text(self.writers, self.storage, for_converter=False)

    def text_for_converter(self, writers: list[ProcessWriter]) -> str:
        """Only these processes. A memory is a stand-in: making thousands of signals would take seconds."""
        used: dict[Any, None] = {}
        for process in (writer.process for writer in writers):
            edges = [edge.net for edge in (process.clock, process.reset) if edge]
            used |= dict.fromkeys([*edges, *process.reads, *process.drives])
        ports = {port.net for port in self.ports}
        return self._text(writers, [item for item in used if item not in ports], for_converter=True)

    def _text(self, writers: list[ProcessWriter], storage: list[Net | Memory], for_converter: bool) -> str:
        arguments = ", ".join(self.names[port.net] for port in self.ports)
        head = [f'"""{self.name}: written by hlsflow, with every width explicit."""', "", IMPORTS, ""]
        for enum, items in self.items.items():
            encoding = f', encoding="{enum.encoding}"' if enum.encoding else ""
            head.append(f"{self.names[enum]} = enum({', '.join(map(repr, items.values()))}{encoding})")
        head += [f"{self.names[table]} = {_tuple(table.values, '')}" for table in self.tables]
        body = ["", "", "@block", f"def {self.name}({arguments}):"]
        body += [f'    """{comment_text(self.module.summary)}"""'] if self.module.summary else []
        body += [f"    {self.names[item]} = {self._declaration(item, for_converter)}" for item in storage]
        for writer in writers:
            body += ["", *writer.source(for_converter)]
        body += ["", f"    return [{', '.join(writer.name for writer in writers)}]", "", ""]
        body += ["def ports():", "    return {"]
        body += [
            f'        "{self.names[p.net]}": {self._declaration(p.net, for_converter)},' for p in self.ports
        ]
        return "\n".join([*head, *body, "    }", ""]).replace("\n\n\n\n", "\n\n\n")

    def _declaration(self, item: Net | Memory, for_converter: bool) -> str:
        if isinstance(item, Net):
            if item.enum in self.items:
                assert item.enum
                return f"Signal({self.names[item.enum]}.{self.items[item.enum][item.init]})"
            return f"Signal({initial_value(item.shape, item.init)})"
        word = f"Signal({initial_value(item.shape)})"
        if for_converter:
            return f"_StandIn([{word}])"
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

"""Has MyHDL's converter write the processes.

Its declarations are left out: they are not VHDL-93, and give an output port no power-up value.
"""

import itertools
import linecache
import re
import tempfile
import warnings
from pathlib import Path
from typing import Any

from myhdl import _extractHierarchy, _simulator
from myhdl.conversion._toVerilog import _ToVerilogConvertor
from myhdl.conversion._toVHDL import _ToVHDLConvertor

from hls.compiler.emit.lines import DROP, FROM, INLINE
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.python_versions import supply_removed_names
from hls.compiler.quick_elaboration import GENERATED, speed_up_elaboration
from hls.compiler.recursion import deep_recursion
from hls.support.cache import digest
from hls.support.termination import cleaning_up

COMMENT = {"verilog": "//", "vhdl": "--"}
BATCH = 16  # MyHDL takes time in proportion to processes times signals, so it gets a few at once


class _StandIn(list):
    """One signal that answers to every index."""

    def __getitem__(self, index: Any) -> Any:
        return super().__getitem__(0)


def load_source(text: str, name: str) -> dict[str, Any]:
    """Runs generated Python, which MyHDL must be able to read again."""
    file = f"{GENERATED}{name} {digest(text)[:12]}>"
    linecache.cache[file] = (len(text), None, text.splitlines(keepends=True), file)
    namespace = {"__name__": name, "_StandIn": _StandIn}
    exec(compile(text, file, "exec"), namespace)
    return namespace


def _without_declarations(base: type) -> Any:
    class Converter(base):
        def _convert_filter(
            self, hierarchy: Any, interface: Any, signals: list, memories: list, _: Any
        ) -> None:
            for name, signal in hierarchy.top.sigdict.items():
                signal._name = name
            for name, memory in hierarchy.top.memdict.items():
                memory.name = memory.mem[0]._name = name
            signals.clear()
            memories.clear()
            interface.argnames = []

    return Converter()


@deep_recursion()
def convert_processes(source: ModuleSource, language: str) -> str:
    speed_up_elaboration()
    supply_removed_names()
    writers = source.writers
    batches = (writers[start : start + BATCH] for start in range(0, len(writers), BATCH))
    return "\n".join(_convert(source.text_for_converter(batch), source.name, language) for batch in batches)


@cleaning_up()
def _convert(python: str, name: str, language: str) -> str:
    signals, blocks, memories = (
        len(_simulator._signals),
        len(_simulator._blocks),
        dict(_extractHierarchy._memInfoMap),
    )
    namespace = load_source(python, name)
    converter = _without_declarations(_ToVerilogConvertor if language == "verilog" else _ToVHDLConvertor)
    try:
        with tempfile.TemporaryDirectory(prefix="hlsflow-") as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            converter.directory, converter.name = folder, "body"
            converter(namespace[name](**namespace["ports"]()))
            text = (Path(folder) / ("body.v" if language == "verilog" else "body.vhd")).read_text()
    finally:
        del _simulator._signals[signals:], _simulator._blocks[blocks:]
        _extractHierarchy._memInfoMap.clear()
        _extractHierarchy._memInfoMap.update(memories)
    comment = COMMENT[language]
    start = re.search(rf"^{comment} (From |Wiring)", text, re.MULTILINE)
    assert start
    body = text[start.start() : text.rindex("endmodule" if language == "verilog" else "end architecture")]
    return "\n".join(_tidy(body.splitlines(), comment)).strip() + "\n"


def _without_double_brackets(line: str) -> str:
    match = re.fullmatch(r"(\s*(?:else )?if )\((\((.*)\))\) begin", line)
    if not match:
        return line
    depths = itertools.accumulate((letter == "(") - (letter == ")") for letter in match[3])
    return line if min(depths) < 0 else f"{match[1]}{match[2]} begin"


def _tidy(lines: list[str], comment: str) -> list[str]:
    """Acts on the marks that `lines` left, each of which is about the line after it."""
    kept: list[str] = []
    offsets: set[str] = set()
    source, remark, offset = iter(lines), "", None
    for line in source:
        mark = line.strip().removeprefix(f"{comment} ")
        if mark == DROP:
            next(source)
        elif mark == INLINE:
            name, value = re.split(" :?= ", next(source).strip().rstrip(";"))
            offset = (name, value.removeprefix("(").removesuffix(" + 0)"))
            offsets |= {f"integer {name};", f"variable {name}: integer;"}
        elif mark.startswith(FROM):
            remark = f"  {comment} {mark.removeprefix(FROM)}"
        elif line.strip() or (kept and kept[-1] and not kept[-1].startswith(comment)):
            if offset:
                line, offset = re.sub(rf"\b{offset[0]}\b", offset[1], line), None
            kept.append(_without_double_brackets(line.rstrip()) + remark)
            remark = ""
    return [line for line in kept if line.strip() not in offsets]

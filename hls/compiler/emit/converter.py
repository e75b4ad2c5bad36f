"""Has MyHDL's converter write the processes.

Its declarations are left out: they are not VHDL-93, and give an output port no power-up value.
"""

import itertools
import re

from hls.compiler.emit.lines import DROP, FROM, INLINE
from hls.compiler.emit.module_source import ModuleSource
from hls.compiler.recursion import deep_recursion
from hls.myhdl_compat.conversion import convert_source
from hls.support.termination import cleaning_up

COMMENT = {"verilog": "//", "vhdl": "--"}
BATCH = 16  # MyHDL takes time in proportion to processes times signals, so it gets a few at once


@deep_recursion()
def convert_processes(source: ModuleSource, language: str) -> str:
    writers = source.writers
    batches = (writers[start : start + BATCH] for start in range(0, len(writers), BATCH))
    return "\n".join(_convert(source.text_for_converter(batch), source.name, language) for batch in batches)


@cleaning_up()
def _convert(python: str, name: str, language: str) -> str:
    text = convert_source(python, name, language)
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

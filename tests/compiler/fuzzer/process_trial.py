"""A random MyHDL process of the same forms, and its trial: the circuit against the process's own Python."""

import itertools
import random
import re
import textwrap

from hls import HlsError
from hls.backend.rtl.hdl import convert_design
from hls.compiler.interpret.program import Program
from hls.design.design import BlockDesign
from hls.myhdl_compat.elaboration import scratch_signals
from hls.sim.verify.run import verify
from tests.compiler.fuzzer import grammar
from tests.compiler.fuzzer.trial import Failed, check_refusal, imported, limited, shown

GRAMMAR = grammar.Grammar(*"core containers aliasing closures iterators effects identity numpy intbv".split())
ROWS, RESULT_BITS = 16, 64
INPUTS = {"word": range(64), "signed_word": range(-8, 8), "lanes": range(1 << 16)}
ARGUMENTS = {
    "a": "int(signed_word)",
    "b": "int(word[3:])",
    "k": "int(word[5:3])",
    "f": "bool(word[5])",
    "v": "[int(lanes[4 * n + 4 : 4 * n].signed()) for n in range(4)]",
}
RESULTS = {"t": "[t]", "u": "[u]", "m": "m", "v": "v", "g": "[*g[0], *g[1]]"}
FILE = """\
from myhdl import Signal, always, block, concat, intbv, modbv
{definitions}
@block
def top(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
{body}
    return logic
def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, {bits}))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)
"""
program, smaller, risky_forms = GRAMMAR.program, GRAMMAR.smaller, grammar.risky_forms


def source_of(tree, seed):
    body = tree.source(itertools.count())
    body = "\n".join([*GRAMMAR.needed("local", body, seed), body])
    used = set(re.findall(r"(?<![\w.])\w+", body))
    lines = [f"{name} = {value}" for name, value in ARGUMENTS.items() if name in used]
    results = ", ".join(f"*{value}" for name, value in RESULTS.items() if name in used)
    lines += [body, "digest = 0", f"for part in [{results}]:", "    digest = 9 * digest + int(part)"]
    body = textwrap.indent("\n".join([*lines, "result.next = digest"]), " " * 8)
    return FILE.format(
        definitions="\n".join(GRAMMAR.needed("global", body, seed)), body=body, bits=RESULT_BITS
    )


def trial(source, seed, seconds, in_hdl=False):
    """Whether it compiles. Raises Failed."""
    with limited(seconds), imported(source) as names:
        design = BlockDesign(name="top", clock_hz=1e8, block=names["top"], ports=names["ports"])
        try:
            module = convert_design(design, "myhdl").modules[0].module
        except HlsError as error:
            check_refusal(error, names["__file__"])
            return False
        nets = {port.net.name: port.net for port in module.ports}
        step = Program([module], [nets[name] for name in INPUTS], [nets["result"]], clock=nets["clk"]).start()
        calls, rest = _run_python(source, random.Random(seed)), [0] * len(INPUTS)
        results = [step(row)[0] for row in [*(row for row, _ in calls), *[rest][: len(calls)]]]
        for (row, right), got in zip(calls, results[1:], strict=True):
            if got != right:
                raise Failed("circuit", f"for {shown(INPUTS, row)} it gives {got}, and Python {right}")
    if in_hdl and len(calls) == ROWS:
        with limited(seconds, memory=False), imported(source) as names:
            found = verify(
                BlockDesign(name="top", clock_hz=1e8, block=names["top"], ports=names["ports"]), ROWS
            )
        for language, failure in found.failures.items():
            if failure:
                raise Failed(language, failure)
    return True


def _run_python(source, rng):
    """Each cycle's input and result. An input on which a process raises has no meaning, and is left out."""
    calls = []
    with scratch_signals(), imported(source) as names:
        ports = names["ports"]()
        process = names["top"](**ports).subs[0].func
        for _ in range(ROWS):
            row = [rng.choice(values) for values in INPUTS.values()]
            for name, value in zip(INPUTS, row, strict=True):
                ports[name].next = value
                ports[name]._update()
            try:
                process()
            except Exception:
                continue
            calls.append((row, int(ports["result"].next)))
    return calls

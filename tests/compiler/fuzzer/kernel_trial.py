"""A random kernel, and its trial: its circuit, its model and its callable against the oracle."""

import copy
import itertools
import random
import re
import textwrap
from fractions import Fraction

import numpy as np

from hls import HlsError
from hls.backend.bench.stream import stream_bench
from hls.backend.rtl.hdl import convert_design
from hls.compiler.kernel_stage import UserKernel
from hls.design.design import StreamDesign
from hls.design.reference import run_models
from hls.design.test_plan.traffic import Traffic
from hls.lang.beats import Beats
from hls.lang.fixed import FixedValue
from hls.lang.packing import unpack
from hls.lang.stage import Context
from hls.sim.engines.hdl_simulators import SIMULATORS, bench_folder, verdict
from hls.sim.job import Job
from hls.sim.run import run_engine
from tests.compiler.fuzzer import grammar
from tests.compiler.fuzzer.oracle import Endless, Oracle, numbers_in
from tests.compiler.fuzzer.trial import Failed, check_refusal, imported, limited, shown

GRAMMAR = grammar.Grammar(
    *"core containers aliasing closures iterators effects identity numpy library fixed reals kernels".split()
)
HEADER = "from hls import Array, Fixed, Int, State, UInt, kernel, saturate, wrap"
ROWS, CLOCK_HZ = 16, 20e6
FAULT = "a fault"
# Each argument's type, and how to draw one. Small values make equal ones common.
ARGUMENTS = {
    "a": ("Int[4]", lambda rng: rng.choice([rng.randint(-8, 7), rng.randint(-1, 3)])),
    "b": ("UInt[3]", lambda rng: rng.choice([rng.randint(0, 7), rng.randint(0, 2)])),
    "k": ("UInt[2]", lambda rng: rng.randrange(4)),
    "f": ("bool", lambda rng: rng.random() < 0.5),
    "v": (
        "Array[Int[4], 4]",
        lambda rng: [rng.choice([rng.randint(-8, 7), rng.randrange(3)]) for _ in "1234"],
    ),
    "x": ("Fixed[6, 2]", lambda rng: FixedValue(rng.choice([rng.randint(-32, 31), rng.randint(-2, 8)]), 2)),
    "z": ("Fixed[4, 1]", lambda rng: FixedValue(rng.randint(-8, 7), 1)),
}
program, smaller, risky_forms = GRAMMAR.program, GRAMMAR.smaller, grammar.risky_forms


def source_of(tree, seed):
    body = tree.source(itertools.count())
    body = "\n".join([*GRAMMAR.needed("local", body, seed), body])
    used = set(re.findall(r"(?<![\w.])\w+", body))
    arguments = [name for name in ARGUMENTS if name in used] or ["a"]
    body += f"\nreturn {', '.join(name for name in 'tuymvg' if name in used) or arguments[0]}"
    definitions = GRAMMAR.needed("global", body, seed)
    lines = [
        HEADER,
        *definitions,
        random.Random(seed).choice(["@kernel"] * 6 + ["@kernel(ii=3)", "@kernel(ii=60)"]),
    ]
    lines += [f"def top({', '.join(f'{name}: {ARGUMENTS[name][0]}' for name in arguments)}):"]
    lines += [textwrap.indent(body, "    ")]
    if "GAIN = 5" in definitions and "while" not in body:  # a constant that changes after the first call
        ones = ", ".join("[1] * 4" if name == "v" else "1" for name in arguments)
        lines += ["try:", f"    top({ones})", "except Exception:", "    pass", "top.reset()", "GAIN = 7"]
    return "\n".join([*lines, ""])


def trial(source, seed, seconds, in_hdl=False, rows=None):
    """Whether it compiles. Raises Failed."""
    with limited(seconds), imported(source) as names:
        kernel, rng = names["top"], random.Random(seed)
        arguments = list(kernel.arguments)
        rows, wanted = _run_oracle(
            source, rows or [[ARGUMENTS[n][1](rng) for n in arguments] for _ in range(ROWS)]
        )

        def hold(kind, results, wanted):
            for row, right, got in itertools.zip_longest(
                *zip(*wanted, strict=True), results, fillvalue="nothing"
            ):
                if got != right:
                    given = row if row == "nothing" else shown(arguments, row)
                    raise Failed(kind, f"for {given} it gives {_text(got)}, and Python {_text(right)}")

        calls = list(zip(rows, wanted, strict=True))
        outputs = [call for call in calls if call[1] is not None]
        try:
            design = _design(kernel, arguments, rows)
        except HlsError as error:
            check_refusal(error, names["__file__"])
            design = None
        if design and rows:
            payload = design.links[-1]
            try:
                modelled = run_models(design, design.stimulus)
            except HlsError as error:
                modelled = error
            emitted = design.stimulus.take(np.flatnonzero([result is not None for result in wanted]))
            trace = run_engine("netlist", Job(design, [design.stimulus, emitted]))
            if outputs or len(trace.links[-1]):
                results = _results(payload, unpack(payload, trace.links[-1].rows))
                hold("circuit", results, outputs or [("nothing", "nothing")])
            if isinstance(modelled, HlsError):
                raise Failed("model", str(modelled))
            if outputs:
                hold("model", _results(payload, modelled[-1].fields), outputs)
        if calls:
            hold("callable", [_outcome(kernel, row) for row in rows], calls)
    if design and outputs and in_hdl:
        _run_hdl(design, modelled, seed)
    return design is not None


def _run_oracle(source, rows):
    """Leaves out the rows on which a loop goes on and on."""
    while True:
        oracle, results = Oracle(source), []
        try:
            for row in rows:
                results.append(_outcome(oracle, row))
            return rows, results
        except Endless:
            rows = rows[: len(results)] + rows[len(results) + 1 :]


def _outcome(function, row):
    try:
        result = function(*map(copy.copy, row))
        return None if result is None else numbers_in(result)
    except Exception:
        return FAULT


def _design(kernel, arguments, rows):
    """As `load_design` makes it, but with our rows, and with no exception put down to the user's code."""
    stage = UserKernel.of(kernel)()
    stage.name, stage.context = "top", Context(clock_hz=CLOCK_HZ)
    stage.attach(stage.takes())
    stage.facts()
    columns = {name: [getattr(row[n], "raw", row[n]) for row in rows] for n, name in enumerate(arguments)}
    beats = Beats.of({name: np.array(column, dtype=np.int64) for name, column in columns.items()})
    return StreamDesign(name="top", clock_hz=CLOCK_HZ, stages=[stage], stimulus=beats)


def _results(payload, columns):
    fields = [field for field in payload if field.name != "fault"]
    results = []
    for row in range(len(columns[fields[0].name])):
        lanes = [(int(raw), field.fraction) for field in fields for raw in np.ravel(columns[field.name][row])]
        numbers = [Fraction(raw, 1 << fraction) if fraction else raw for raw, fraction in lanes]
        faulted = "fault" in columns and columns["fault"][row]
        results.append(numbers if not faulted else [FAULT, *numbers] if any(numbers) else FAULT)
    return results


def _text(result):
    return f"[{', '.join(map(str, result))}]" if isinstance(result, list) else result


def _run_hdl(design, expected, seed):
    for language in SIMULATORS:
        hdl = convert_design(design, language)
        with bench_folder(hdl, stream_bench(hdl, expected, Traffic(64, 96, reset_at=9, seed=seed))) as bench:
            if failure := verdict(bench.run()):
                raise Failed(language, failure)

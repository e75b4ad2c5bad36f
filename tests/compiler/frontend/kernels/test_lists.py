"""Lists whose length, bounds or identity the data decides, held to CPython."""

import re
import textwrap
from pathlib import Path

import pytest

from hls import HlsError
from tests.compiler.frontend.reading.test_meaning import rows_for
from tests.compiler.fuzzer import kernel_trial, loop_trial
from tests.compiler.fuzzer.trial import imported

HEADER = """\
import collections, functools, itertools, math
from collections.abc import Iterable
from hls import Array, Fixed, Int, Memory, State, UInt, kernel, saturate, wrap
CLOCK_MHZ = 20
"""
CONSTANTS = {
    "TUPLE": "(3, 1, 4, 1, 5, 9, 2, 6)",
    "LIST": "[2, 7, 1, 8, 2, 8]",
    "OTHER": "[1, 4, 1, 4, 2, 1, 3, 5]",
    "LONG": "[n * n % 97 for n in range(90)]",
    "NUMPY": "__import__('numpy').array([5, -3, 8, 1, 0])",
    "RAGGED": "[[1, 2], [], [0, 1, 3], [2]]",
    "LINE": "State(Array[Int[4], 5])",
    "SPARE": "State(Array[Int[4], 5], 1)",
    "GRID": "State(Array[Array[Int[4], 2], 3], [[1, 2], [3, 4], [5, 6]])",
}
ARGUMENTS = {
    "v": "Array[Int[4], 6]",
    "m": "Array[Array[Int[4], 3], 3]",
    "ram": "Memory[Int[4], 40]",
    "rows": "Memory[Int[4], 4, 3]",
    "stream": "Iterable[Int[4]]",
    "a": "Int[4]",
    "b": "UInt[3]",
    "k": "UInt[2]",
    "f": "bool",
    "x": "Fixed[6, 2]",
    "lo": "UInt[5]",
    "hi": "UInt[6]",
}
_, *_PARTS = re.split(
    r"^== (.*)\n", Path(__file__).with_name("list_cases.txt").read_text(), flags=re.MULTILINE
)
CASES = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))


def source_of(body):
    used = set(re.findall(r"\w+", body)) - ({*"fvm"} if body.startswith("f, v, m =") else set())
    constants = "".join(f"{name} = {value}\n" for name, value in CONSTANTS.items() if name in used)
    arguments = ", ".join(f"{name}: {kind}" for name, kind in ARGUMENTS.items() if name in used)
    return (
        f"{HEADER}{constants}@kernel\ndef case({arguments}):\n{textwrap.indent(body, '    ')}\ntop = case\n"
    )


@pytest.mark.parametrize("name", CASES)
def test_case_does_what_cpython_does(name):
    source = source_of(CASES[name])
    if re.search(r"(Iterable|Memory)\[", source):
        assert loop_trial.on_netlist(source, seed=1, seconds=30)
    elif not kernel_trial.trial(source, seed=1, seconds=30, rows=(rows := rows_for(source))):
        with imported(source) as names:
            kernel_trial._design(names["top"], list(names["top"].arguments), rows)  # shows the refusal
        pytest.fail("it is refused")


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("kept = [e for e in v if e]\nreturn kept", 2, r"length of this depends on the data \(0 to 6\)"),
        ("out = []\nfor e in stream:\n    out.append(e)\nreturn len(out)", 2, "'out' grows in this loop"),
        ("row = GRID[k]\nGRID[0] = [a, a]\nreturn row", 3, "may be a row of 'GRID' that has been replaced"),
        ("return v[::0][k]", 1, "step cannot be zero"),
        (
            "found = (e for e in v if e)\nreturn next(found, 0) + next(found, 0)",
            2,
            "used up depends on the data",
        ),
    ],
)
def test_what_is_not_known_is_refused_at_its_line(body, line, cause):
    source = source_of(body)
    with imported(source) as names, pytest.raises(HlsError, match=cause) as caught:
        kernel_trial._design(names["top"], [], [])
    assert caught.value.location.line == source[: source.index("def case")].count("\n") + 1 + line

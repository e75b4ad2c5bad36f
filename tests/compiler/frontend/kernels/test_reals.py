"""Division of fixed-point numbers, and floats on the data, as people write them. CPython is the judge."""

import itertools
import json
import random
import re
import textwrap
from fractions import Fraction

import pytest
from click.testing import CliRunner

from hls import Fixed, HlsError
from hls.cli.sim import sim
from hls.lang.fixed import OVERFLOWS, ROUNDINGS, FixedValue
from tests.compiler.fuzzer import kernel_trial
from tests.compiler.fuzzer.trial import imported

HEADER = f"""{kernel_trial.HEADER}
import math
import numpy as np
Q = Fixed[16, 8]
GAINS, ODD_GAINS = [0.25, 0.5, 1.0, 1.5], np.array([0.1, 0.7, -1.3, 2.0])
SINE = [math.sin(n / 10) for n in range(256)]
level, history = State(Q), State(Array[Q, 4])
"""
TYPES = {"a": "Int[16]", "b": "Int[16]", "p": "UInt[8]", "q": "UInt[8]", "k": "UInt[2]", "w": "Int[32]"}
TYPES |= {"x": "Q", "y": "Q", "v": "Array[Int[12], 6]"}
KINDS = {
    "binary fractions": """round(a * 0.75); int(a / 4); math.floor((a + b) / 2); math.ceil(w * 1.5)
        math.trunc(-w * 0.375 + 0.5); round(0.25 * a + 0.75 * b); round(abs(a * 0.5 - b))
        round(float(a) / 8); round((a * 0.5) ** 2); round(a * GAINS[k])
        round(sum(g * e for g, e in zip(GAINS, v))); int(a * 2**-4)""",
    "one division": """round(a / 3); round(w / 10); math.ceil(p / 6); round(sum(v) / len(v))
        int(a / 10 + 0.5); round(p * 9 / 5 + 32)
        round(100 * a / (p + 1)); int(w / (q + 1)); Q(a / 1000); round(w * 0.1)""",
    "a divisor that may be zero": "round(a / b); math.ceil(a / b); int(a / b + 0.5); a / b > 0.1; Q(p / q)",
    "every value tried": """int(p * 0.7); round(a * 1.8 + 32); round(p * 0.707); round(p / 255 * 100)
        int(p * 3.3 / 256 * 1000); round(p * math.pi); Q(p * 0.01); round(SINE[p] * 127); Q(SINE[p])
        round(k * ODD_GAINS[k]); round(0.2 * p + 0.8 * q); Q(x * 0.5 / 3); round(float(x) * 0.3)""",
    "comparisons": """a > 0.5 * b; a < 2.7; p * 3.3 / 255 > 1.65; p < 0.1 * a; p >= 0.7 * q; a / 3 == b / 6
        0.25 < p / 256 <= 0.75; w / 3 < math.inf; x > 0.5 * y; x / 3 < y; x / 10 == 0.1; bool(a / 4)
        a / 4 in (0.5, 1); abs(a - b) > 0.125 * abs(b)""",
    "choices": """round(a * (0.5 if k else 0.25)); round(max(a * 0.5, b)); int(min(max(a / 4, -100.0), 100.0))
        round(a / b if b else 0); Q(x / y if y else 0); Q(x / y if y else 0.0); Q(max(x, 0.5))
        min(max(x, -1.0), 1.0); sorted([a, b, p], key=lambda e: e / 2)[0]""",
    "fixed with floats": """x * 0.75; 0.5 * (x + y); x - 0.125; 1.0 - x; (x * 1.5).raw; x * GAINS[k]
        (x + y) / 2""",
    "quotients": """Q(x / y); Q(x / b); Q(a / y); Q(1 / y); Q(x / 3); Q(x / Q(2.5)); Q(x / 0.75); round(x / y)
        Q((x - y) / (x + y)); Q(x / y * 100 + 1); Q(-(x / y)); Q(abs(x / y) / 3)
        x / y > 1; wrap(x / y, Q)""",
}
STATEMENTS = {
    "a typed variable": ("", "r: Q = x / y\nr /= 3\nr += r * a / 7\ng: Q = 0.707\nreturn r, g * x"),
    "a result": (" -> Q", "if y == 0:\n    return 0.0\nreturn x / y"),
    "results": (" -> tuple[Q, Array[Q, 2], Int[16]]", "return a / b, [x / 3, x / y], a"),
    "states": (
        "",
        "level.value += (x - level.value) / 10\nhistory[k] = x / y\nreturn level.value, history[0]",
    ),
    "a loop": (" -> Q", "r: Q = 1\nfor _ in range(3):\n    r = (r + abs(x) / r) / 2\nreturn r"),
    "a mean": (" -> Q", "total = 0.0\nfor e in v:\n    total += e * 0.5\nreturn total / len(v)"),
}


def source_of(body, result=""):
    names = [name for name in TYPES if re.search(rf"\b{name}\b", body)]
    head = ", ".join(f"{name}: {TYPES[name]}" for name in names)
    return f"{HEADER}@kernel\ndef top({head}){result}:\n{textwrap.indent(body, '    ')}\n", names


def drawn(name, rng):
    """Round and small numbers are common, since ties lie there."""
    if name == "v":
        return [rng.randint(-2048, 2047) for _ in range(6)]
    bits, low = {"p": (8, 0), "q": (8, 0), "k": (2, 0), "w": (32, -(2**31))}.get(name, (16, -(2**15)))
    raw = rng.choice([rng.getrandbits(bits), rng.randint(-6, 6), 5 * rng.randint(-50, 50), low, low - 1])
    raw = (raw - low) % 2**bits + low
    return FixedValue(raw, 8) if name in "xy" else raw


def assert_right(source, names, count=200):
    rng = random.Random(0)
    rows = [[drawn(name, rng) for name in names] for _ in range(count)]
    if not kernel_trial.trial(source, 0, 60, rows=rows):
        compile_it(source, names)


def compile_it(source, names):
    with imported(source) as found:
        kernel_trial._design(found["top"], names, [])


@pytest.mark.parametrize("kind", KINDS)
def test_expressions_are_cpythons(kind):
    expressions = [each.strip() for line in KINDS[kind].splitlines() for each in line.split(";")]
    assert_right(*source_of(f"return {', '.join(expressions)}"))


@pytest.mark.parametrize("place", STATEMENTS)
def test_a_stated_type_rounds(place):
    result, body = STATEMENTS[place]
    assert_right(*source_of(body, result), count=60)


def test_every_rule_on_every_pair():
    types = [f"Fixed[4, {n}, {r!r}, {o!r}]" for r in ROUNDINGS for o in OVERFLOWS for n in (0, 3)]
    results = ", ".join(f"{each}(x / y)" for each in types)
    source = f"{HEADER}@kernel\ndef top(x: Fixed[5, 3], y: Fixed[4, 1]):\n    return {results}\n"
    rows = [[FixedValue(x, 3), FixedValue(y, 1)] for x, y in itertools.product(range(-16, 16), range(-8, 8))]
    assert kernel_trial.trial(source, 0, 60, rows=rows)


def test_ties_go_the_way_of_pythons_own_rounding():
    source, _ = source_of(
        "return p > 0.7 * q, p < 0.1 * 3 * q, p == q / 10, int(q * 0.7), math.ceil(q * 1.1)"
    )
    rows = [[tenths * q // 10, q] for q in range(0, 256, 10) for tenths in (1, 3, 7)]
    assert 63 > 0.7 * 90 and kernel_trial.trial(source, 0, 60, rows=rows)


def test_a_quotient_is_exact_until_it_is_converted():
    wide = Fixed[100, 90]
    assert wide(wide(1) / 3).raw == 2**90 // 3
    assert (1 / wide(3) * 3, wide(1) - wide(1) / 4, 0.5 * wide(3)) == (1, Fraction(3, 4), 1.5)
    halves = [Fixed[8, 0, rounding](Fixed[8, 0](n) / 2).raw for rounding in ROUNDINGS for n in (5, -5)]
    assert halves == [3, -2, 2, -2, 2, -3, 2, -2]
    with pytest.raises(ZeroDivisionError):
        wide(1) / 0
    with pytest.raises(TypeError, match="convert it first"):
        wide(1) * 0.1


@pytest.mark.parametrize(
    "body, message, hint",
    [
        ("return a * 0.75", "a float", "Fixed[18, 2](...)"),
        ("return x / y", "a quotient", "Fixed[25, 8](...)"),
        ("return Q(x * 0.1)", "the float 0.1", "Fixed[18, 20](0.1)"),
        ("return int(w * 0.7)", "53 bits", "Fixed[18, 17](0.7)"),
        ("return round(0.299 * p + 0.587 * q + 0.114 * a)", "53 bits", "Fixed[18, 18](0.299)"),
        ("return int(p / (q + 1) * 100)", "53 bits", "Divide once and last"),
        ("return int(w * w * 0.5)", "53 bits", "Fixed"),
        ("return int(float(a + 2**53))", "53 bits", "Fixed"),
        ("return a * 0.1 + b * 0.2 == w * 0.3", "this comparison", "Fixed[18, 20](0.1)"),
        ("return int(np.float64(2) / a)", "infinity", "float()"),
        ("n: Int[16] = a / 2\nreturn n", "a float", "round()"),
        ("r: Q = x / y if y else x * x\nreturn r", "16 fraction bits", "Round it"),
        ("r = 0.0\nwhile r < a:\n    r += 0.5\nreturn int(r)", "'r'", "Fixed"),
    ],
)
def test_what_is_not_certain_is_refused(body, message, hint):
    with pytest.raises(HlsError) as raised:
        compile_it(*source_of(body))
    assert message in raised.value.message and hint in raised.value.hint


LOSSY = """from hls import Fixed, Int, State, kernel, saturate
Q = Fixed[8, 4]
TAPS = [Q(tap) for tap in (0.5, 0.01, -0.02, 0)]
GAIN = Q(9.5)
UNUSED = Q(100)
total = State(Q, 0.001)
@kernel
def top(x: Q) -> Q:
    total.value = Q(x * GAIN + sum(TAPS) * Q(0.03))
    n = saturate(x.raw, Int[7])
    return (x + n - n) / 0.25
"""


def test_sim_tells_of_lost_constants_and_counts_saturations(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lossy.py").write_text(LOSSY)
    (tmp_path / "x.csv").write_text("x\n0\n1.5\n-3\n7\n")
    command = ["lossy.py:top", "--data", "x.csv"]
    lines = [" ".join(line.split()) for line in CliRunner().invoke(sim, command).stdout.splitlines()]
    assert sorted(line.removeprefix("note ") for line in lines if "Fixed[8, 4]" in line) == [
        "lossy.py:3: Fixed[8, 4] rounds 0.01 to 0.0, and loses 1 more on this line",
        "lossy.py:4: Fixed[8, 4] clips 9.5 to 7.9375",
        "lossy.py:6: Fixed[8, 4] rounds 0.001 to 0.0",
        "lossy.py:9: Fixed[8, 4] rounds 0.03 to 0.0",
    ]
    assert "saturated lossy.py:9: 3 values" in lines
    counts = json.loads(CliRunner().invoke(sim, [*command, "--json"]).stdout)["saturations"]
    assert counts == {"lossy.py:9": 3, "lossy.py:10": 1, "lossy.py:11": 2}

"""What a kernel can say, and what it is told when it says more."""

import math

import numpy as np
import pytest

from hls import Array, Beats, Fixed, HlsError, Int, State, UInt, kernel, saturate, wrap
from hls.sim.run import simulate
from tests.compiler.kernels import assert_agrees, kernel_design

KERNELS = {
    "numpy tables never overflow": """
        TAPS = np.array([[100, -100], [127, 3]], dtype=np.int8)
        @kernel
        def top(x: Int[12], row: UInt[1]):
            return TAPS[row, 0] * x + TAPS[1][row] * x
    """,
    "bool in and out": """
        @kernel(ii=1)
        def top(valid: bool, x: UInt[8]):
            return valid and x > 3, not valid, x.bit_count(), x.bit_length()
    """,
    "typed counter in a while loop": """
        @kernel
        def top(n: UInt[6]):
            x: UInt[12] = n
            steps: UInt[6] = 0
            while x > 1:
                x = 3 * x + 1 if x & 1 else x >> 1
                steps += 1
            return steps
    """,
    "while true": """
        @kernel
        def top(n: UInt[10]):
            guess = n
            while True:
                if guess == 0:
                    return 0
                better = (guess + n // guess) >> 1
                if better >= guess:
                    return guess
                guess = better
    """,
    "bounded while at ii 1": """
        @kernel(ii=1)
        def top(x: UInt[8]):
            ones = 0
            while x:
                ones += x & 1
                x >>= 1
            return ones
    """,
    "range that depends on the data": """
        @kernel
        def top(n: UInt[5], x: Int[8]):
            total = 0
            for i in range(n):
                total += i * x
            return total
    """,
    "list carried round a while loop": """
        @kernel
        def top(v: Array[UInt[4], 4]):
            while v[0] < max(v):
                v = v[1:] + v[:1]
            return v
    """,
    "insertion sort": """
        @kernel
        def top(v: Array[Int[6], 5]):
            for i in range(1, 5):
                j = i
                while j > 0 and v[j - 1] > v[j]:
                    v[j - 1], v[j] = v[j], v[j - 1]
                    j -= 1
            return v
    """,
    "histogram in RAM": """
        @kernel(ii=200)
        def top(v: Array[UInt[4], 8]):
            counts: Array[UInt[4], 16] = [0] * 16
            for x in v:
                counts[x] += 1
            best = 0
            for count in counts:
                best = max(best, count)
            return best
    """,
    "delay line in block RAM": """
        line, head = State(Array[Int[8], 200], init=range(-100, 100)), State(UInt[8])
        @kernel(ii=30)
        def top(x: Int[8]):
            total = 0
            for age in range(4):
                total += line[(head.value + 50 * age) % 200]
            line[head.value % 200] = x
            head.value = (head.value + 1) % 200
            return total
    """,
    "a function reads the state": """
        phase, total = State(UInt[2]), State(Int[10])
        @kernel(ii=1)
        def top(x: Int[8]):
            total.value = wrap((total.value if phase.value else 0) + x, Int[10])
            phase.value = wrap(phase.value + 1, UInt[2])
            return done(x)
        def done(x):
            return total.value - x
    """,
    "no result for some inputs": """
        @kernel
        def top(x: Int[8]):
            if x % 3:
                return x * x
    """,
    "shared dividers": """
        @kernel(ii=3)
        def top(a: Int[8], b: Int[6], c: UInt[5]):
            return a // (b | 1), c % (b | 1), divmod(a, c + 1)[1]
    """,
    "wide product": """
        @kernel(ii=4)
        def top(a: Int[40], b: UInt[37]):
            return a * b + a ** 2
    """,
    "every rounding": """
        @kernel
        def top(x: Fixed[8, 4], y: Fixed[6, 5]):
            z = x * y - 1
            modes = [Fixed[6, 2, mode](z) for mode in ("nearest", "even", "floor", "zero")]
            return modes, wrap(z, Fixed[4, 2]), int(z), abs(z).raw, max(x, y) if x else 0, z >> 2 < y
    """,
    "a kernel calls a kernel": """
        @kernel
        def square(x: Int[8]):
            return x * x
        @kernel
        def top(x: Int[4]) -> UInt[8]:
            assert x != 5
            return square(x) + 1
    """,
}


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("name", KERNELS)
def test_kernel_agrees(tmp_path, name):
    assert_agrees(kernel_design(tmp_path, KERNELS[name]))


def run(design, **columns):
    design.stimulus = Beats.of(columns)
    result = simulate(design, "myhdl")
    assert result.mismatches == 0, result.difference
    return result


@pytest.mark.parametrize(
    ("expression", "result", "reason"),
    [
        ("100 // k", [-34, 0, 50, 14], "a zero divisor"),
        ("[5, 6, 7][k]", [5, 5, 7, 0], "an index out of range"),
    ],
)
def test_where_python_raises_the_circuit_gives_zero_and_a_fault(tmp_path, expression, result, reason):
    design = kernel_design(tmp_path, f"@kernel\ndef top(k: Int[4]):\n    return {expression}")
    output = run(design, k=[-3, 0, 2, 7]).output
    assert output["result"].tolist() == result
    assert output["fault"].tolist() == [value == 0 for value in result]
    assert list(design.stages[0].facts()["faults"].values()) == [reason]


def test_a_guard_leaves_no_fault(tmp_path):
    source = (
        "@kernel\ndef top(k: UInt[4]):\n    return (100 // k if k else 0) + ([5, 6, 7][k] if k < 3 else 0)"
    )
    assert str(kernel_design(tmp_path, source).links[-1]) == "result: 0..107"


@pytest.mark.parametrize(
    ("body", "output"),
    [
        ("return sum(abs(a - b) for _ in range(16))", "0..4080"),
        ("return a - b if a > b else 0", "UInt[8]"),
        ("return min(max(a, -3), 9)", "-3..9"),
        ("return a & 0x30", "0..48"),
        ("return a * a", "0..16384"),
        ("return saturate(a * b, Int[5])", "Int[5]"),
    ],
)
def test_ranges_give_the_width(tmp_path, body, output):
    design = kernel_design(tmp_path, f"@kernel\ndef top(a: Int[8], b: Int[8]):\n    {body}")
    assert str(design.links[-1]) == f"result: {output}"


@pytest.mark.parametrize(
    ("body", "line", "rule", "way_out"),
    [
        ("return x * 0.5", 1, "a float", "Fixed["),
        ("return x / 2", 1, "a float", "// is division"),
        ("return {x: 2}[1]", 1, "keys that a dict has", "list"),
        ("return f'{x}'", 1, "a string has no circuit", "integers"),
        ("return 'big' if x else 'small'", 1, "a string has no circuit", "number"),
        ("return top(x - 1) if x > 0 else 0", 1, "recursion", "loop"),
        ("return np.sqrt(x)", 1, "takes only constants", "table"),
        ("return np.random.randint(4) + x", 1, "has no circuit", "outside"),
        ("y: Int[8] = x + 1\n    return y", 1, "does not fit 'y'", "wrap(..., Int[8])"),
        ("kept.value += x\n    return x", 1, "does not fit 'kept'", "saturate(..., Int[8])"),
        ("seen.append(x)\n    return x", 1, "has no circuit", "outside"),
        ("seen[0] = x\n    return x", 1, "outside the kernel", "State"),
        (
            "n = 0\n    while x > 0:\n        x = x * 3 % 101\n        n += 1\n    return n",
            2,
            "'n' is carried",
            "n: UInt",
        ),
        ("if x:\n        y = 1\n    return y", 3, "not assigned on every path", "before the branch"),
        ("return 1 << (x * x)", 1, "shift left by", "Bound the amount"),
    ],
)
def test_refusals_give_the_line_the_rule_and_the_way_out(tmp_path, body, line, rule, way_out):
    with pytest.raises(HlsError) as caught:
        kernel_design(tmp_path, f"kept, seen = State(Int[8]), [0]\n@kernel\ndef top(x: Int[8]):\n    {body}")
    assert caught.value.location.line == 5 + line
    assert rule in caught.value.message
    assert way_out in caught.value.hint
    assert "^" in str(caught.value)


def test_an_argument_needs_a_width(tmp_path):
    with pytest.raises(HlsError, match="argument 'x' needs a type with a width"):
        kernel_design(tmp_path, "@kernel\ndef top(x: int):\n    return x")


def test_an_endless_loop_in_the_model_names_its_input(tmp_path):
    design = kernel_design(
        tmp_path, "@kernel\ndef top(x: UInt[2]):\n    while x == 3:\n        x |= 1\n    return x"
    )
    assert "left out" in design.notes[0]
    with pytest.raises(HlsError, match="has not ended .* for input 1: x=3"):
        run(design, x=[1, 3])


def test_a_kernel_stays_a_python_function():
    total = State(Int[8])

    @kernel
    def add(values: Array[Int[8], 2]):
        total.value = saturate(total.value + sum(values), Int[8])
        return total.value

    assert [add(np.array([100, 20], dtype=np.int8)), add(values=[100, 0])] == [120, 127]
    add.reset()
    assert add([1, 2]) == 3
    with pytest.raises(OverflowError, match="values = 200 does not fit Int"):
        add([200, 0])


def test_fixed_point_rounds_and_overflows_as_stated():
    values = [-2.5, -1.5, -0.75, 0.5, 1.5, 2.5]
    rounded = {m: [Fixed[4, 0, m](v).raw for v in values] for m in ("nearest", "even", "floor", "zero")}
    assert rounded == {
        "nearest": [-2, -1, -1, 1, 2, 3],
        "even": [-2, -2, -1, 0, 2, 2],
        "floor": [-3, -2, -1, 0, 1, 2],
        "zero": [-2, -1, 0, 0, 1, 2],
    }
    assert (Fixed[4, 2](9), Fixed[4, 2, "wrap"](2.25), wrap(300, UInt[8])) == (1.75, -1.75, 44)
    assert math.isclose(float(Fixed[16, 14](0.707) * Fixed[16, 14](0.5) + 1), 1.3535, abs_tol=1e-4)

"""Kernels as people write them who know Python, and not this compiler."""

import itertools
import math

import pytest

from hls import Beats, HlsError
from hls.compiler.frontend.kernels import intrinsics
from hls.design.load import load_design
from hls.sim.run import simulate
from tests.compiler.kernels import HEADER, kernel_design
from tests.harness import BACK_PRESSURE

IDIOMS = {
    "branches that always raise": """
        TABLE = (4, 5)
        @kernel
        def top(c: UInt[3], v: Array[Int[4], 2]):
            if c == 7:
                return v[c - 2]
            if c == 6:
                return TABLE[c]
            return v[0] // (c - 5) if c == 5 else v[1] << c - 2 if c == 1 else 9 % c if c == 0 else c
    """,
    "ones of bin": """
        @kernel
        def top(x: UInt[16]):
            return bin(x).count("1")
    """,
    "median": """
        @kernel
        def top(v: Array[Int[8], 5]):
            return sorted(v)[2]
    """,
    "sort in place": """
        @kernel
        def top(v: Array[Int[8], 4]):
            v.sort(reverse=True)
            return v
    """,
    "stable sort by a key": """
        @kernel
        def top(v: Array[Int[3], 4]):
            return sorted(v, key=abs), sorted(range(4), key=lambda i: v[i], reverse=True)
    """,
    "index of the largest": """
        @kernel
        def top(v: Array[Int[4], 5]):
            return v.index(max(v))
    """,
    "max with a key": """
        @kernel
        def top(v: Array[Int[3], 5]):
            return max(range(5), key=lambda i: v[i])
    """,
    "max of tuples": """
        @kernel
        def top(v: Array[Int[3], 4]):
            return max((x, i) for i, x in enumerate(v))[1]
    """,
    "filters on the data": """
        @kernel
        def top(v: Array[Int[4], 5]):
            return sum(1 for x in v if x > 0), sum([x for x in v if x & 1]), len([x for x in v if x])
    """,
    "any stops before a fault": """
        @kernel
        def top(v: Array[UInt[2], 3]):
            return any(6 // x == 3 for x in v)
    """,
    "weights in a dict": """
        W = {"a": np.array([[100, -3], [7, 90]], dtype=np.int8), "b": np.array([3, -100], dtype=np.int8)}
        def relu(v): return v if v > 0 else 0
        @kernel
        def top(x: Array[Int[8], 2]):
            h = [relu(sum(w * v for w, v in zip(row, x))) for row in W["a"]]
            return sum(w * v for w, v in zip(W["b"], h))
    """,
    "table and state in an object": """
        class F:
            def __init__(self):
                self.t = np.array([100, 99], dtype=np.int8)
                self.s = State(Int[8])
            def step(self, x):
                y = self.t[0] * self.s.value
                self.s.value = x
                return y
        f = F()
        @kernel
        def top(x: Int[8]):
            return f.step(x)
    """,
    "whole tables keep NumPy's arithmetic": """
        T = np.array([100, 100], dtype=np.int8)
        @kernel
        def top(x: Int[8]):
            return (T + T)[0] + x + T.sum()
    """,
    "transpose": """
        @kernel
        def top(p: Array[Array[UInt[4], 2], 2]):
            return [list(r) for r in zip(*p)]
    """,
    "modular power": """
        @kernel
        def top(b: UInt[6], e: UInt[4]):
            return pow(b, e, 61), pow(b, 17, 61)
    """,
    "powers": """
        @kernel
        def top(x: Int[5], n: UInt[3]):
            return x ** 2, x ** 3, 2 ** n, (-1) ** n
    """,
    "isqrt": """
        import math
        @kernel
        def top(n: UInt[10]):
            return math.isqrt(n)
    """,
    "rounding functions": """
        import math
        @kernel
        def top(x: Fixed[8, 2]):
            return round(x), math.floor(x), math.ceil(x)
    """,
    "power of a fixed-point number": """
        @kernel
        def top(x: Fixed[8, 4]):
            return x ** 2
    """,
    "search from infinity": """
        @kernel
        def top(v: Array[Int[4], 3]):
            best = float("inf")
            for x in v:
                if x < best: best = x
            return best
    """,
    "nonlocal": """
        @kernel
        def top(a: Int[6], b: Int[6]):
            t = 0
            def add(v, k=2):
                nonlocal t
                t += v * k
            add(a); add(b, k=3)
            return t
    """,
    "keyword-only default": """
        @kernel
        def top(a: Int[6]):
            def f(v, *, k=2): return v * k
            return f(a) + f(a, k=3)
    """,
    "map": """
        @kernel
        def top(v: Array[Int[4], 3]):
            return sum(map(abs, v)), list(map(lambda a, b: a - b, v, v[1:]))
    """,
    "reduce": """
        from functools import reduce
        from operator import xor
        @kernel
        def top(v: Array[UInt[4], 3]):
            return reduce(xor, v), reduce(lambda a, b: a * 2 + b, v, 0)
    """,
    "itertools": """
        import itertools
        @kernel
        def top(v: Array[UInt[4], 3]):
            products = sum(v[i] * v[j] for i, j in itertools.product(range(3), repeat=2))
            return products, list(itertools.accumulate(v)), [b - a for a, b in itertools.pairwise(v)]
    """,
    "lists compare": """
        @kernel
        def top(v: Array[UInt[1], 3]):
            return v == v[::-1], v == [0, 1, 0]
    """,
    "state joins a list": """
        s = State(Array[Int[4], 3])
        @kernel
        def top(x: Int[4]):
            return [x] + s + [100 // x]
    """,
    "a fault keeps earlier writes": """
        s = State(UInt[4])
        @kernel
        def top(x: UInt[2]):
            s.value = wrap(s.value + 1, UInt[4])
            y = 9 // x
            s.value = wrap(s.value + y, UInt[4])
            return s.value
    """,
    "sum of digits with no type": """
        @kernel
        def top(x: UInt[10]):
            t = 0
            while x > 0:
                t += x % 10
                x //= 10
            return t
    """,
    "arguments named like wires": """
        @kernel
        def top(last: bool, valid: bool, result: Int[4], fault: UInt[2]):
            return result // fault if last or valid else 0
    """,
    "aliased lists": """
        @kernel
        def top(v: Array[Int[4], 2], c: bool):
            w = v
            w[0] = 1
            m = [[0] * 2] * 2
            m[c][0] = v[1]
            return v, m
    """,
}


def assert_circuit_is_model(design):
    design.stimulus = design.stimulus.take(slice(None, None, max(1, len(design.stimulus) // 24)))
    result = simulate(design, "myhdl", traffic=BACK_PRESSURE)
    assert result.mismatches == 0, result.difference


@pytest.mark.parametrize("name", IDIOMS)
def test_idiom_agrees_with_python(tmp_path, name):
    assert_circuit_is_model(kernel_design(tmp_path, IDIOMS[name]))


@pytest.mark.parametrize(
    ("body", "rule", "way_out"),
    [
        ("g = (x for x in v)\n    return any(g) + sum(g)", "used up depends on the data", "list"),
        ("return [x for x in v if x]", "length of this depends on the data", "Pad it"),
        ("return v[v[0]:]", "length of this depends on the data", "Pad it"),
        ("return Fixed[8, 4](v[0]) * 0.7", "no stated precision", "Fixed[18, 17](0.7)"),
        ("return v.index(1, 2)", "too many", "arguments"),
        ("return sorted(v, key=lambda x: x**0.5)", "floats and quotients have only", "isqrt"),
    ],
)
def test_refusal_points_at_the_users_line(tmp_path, body, rule, way_out):
    with pytest.raises(HlsError, match=rule) as caught:
        kernel_design(tmp_path, f"@kernel\ndef top(v: Array[UInt[2], 3]):\n    {body}")
    assert way_out in caught.value.hint
    assert caught.value.location.file.startswith(str(tmp_path))


def test_postponed_annotations_see_a_factorys_variables(tmp_path):
    factory = "def make(n):\n    @kernel\n    def f(v: Array[Int[4], n]): return sum(v)\n    return f\n"
    (tmp_path / "k.py").write_text(f"from __future__ import annotations\n{HEADER}{factory}top = make(3)\n")
    assert str(load_design(f"{tmp_path}/k.py:top").links[-1]) == "result: -24..21"


@pytest.mark.parametrize(
    ("second", "results", "faults"),
    [("x + 1", [1, 7, 3], [1, 0, 0]), ("8 // (x - 2)", [-4, 2, 0], [1, 0, 1])],
)
def test_a_fault_goes_on_through_the_next_kernel(tmp_path, second, results, faults):
    kernels = (
        f"@kernel\ndef a(k: UInt[2]):\n    return 6 // k\n@kernel\ndef b(x: UInt[3]):\n    return {second}\n"
    )
    (tmp_path / "k.py").write_text(HEADER + kernels)
    (tmp_path / "d.yaml").write_text("version: 1\nname: d\nclock: 100 MHz\nstages: [k.py:a, k.py:b]\n")
    design = load_design(str(tmp_path / "d.yaml"))
    design.stimulus = Beats.of({"k": [0, 1, 3]})
    run = simulate(design, "myhdl")
    assert (run.mismatches, run.output["result"].tolist(), run.output["fault"].tolist()) == (
        0,
        results,
        faults,
    )


def test_a_mistake_in_the_python_is_not_taken_for_a_fault(tmp_path):
    design = kernel_design(tmp_path, "@kernel\ndef top(x: UInt[2]):\n    print(x + '')\n    return 6 // x")
    with pytest.raises(HlsError, match="TypeError"):
        simulate(design, "model")


def test_the_sorting_network_sorts_every_row_of_bits():
    for count in range(11):
        for bits in itertools.product((0, 1), repeat=count):
            assert intrinsics.sorted_(bits) == sorted(bits)


def test_the_square_root_that_is_written_out_is_pythons():
    assert [intrinsics.isqrt(n) for n in range(5000)] == [math.isqrt(n) for n in range(5000)]

"""Random expressions in floats and quotients, on every value of their inputs, against CPython.

The inputs are small enough for the compiler to try them all too, so half the runs leave it only its proofs.
"""

import os
import random

import pytest

from hls.compiler.frontend.kernels import real_rounding
from hls.lang.fixed import OVERFLOWS, ROUNDINGS, FixedValue
from tests.compiler.fuzzer import kernel_trial

PROGRAMS = int(os.environ.get("HLSFLOW_FUZZ_REALS", 40))
CONSTANTS = "0.5 0.75 -1.25 4 3 10 -6 100 49 0.1 0.2 0.3 0.7 1.1 1.8 3.3 0.01 (1/3) 2.0**-50 2**51".split()
INPUTS = {
    "a: Int[9]": [[a] for a in range(-256, 256)],
    "a: Int[5], b: UInt[4]": [[a, b] for a in range(-16, 16) for b in range(16)],
    "a: Int[5], b: Fixed[4, 1]": [[a, FixedValue(b, 1)] for a in range(-16, 16) for b in range(-8, 8)],
}


def term(rng, names, depth):
    if depth == 0:
        return rng.choice([*names, *names, "(5 * a)", "(a + 2**52)"][: None if rng.random() < 0.3 else -1])
    inner, other = (
        term(rng, names, depth - 1),
        rng.choice([term(rng, names, rng.randrange(depth)), *rng.sample(CONSTANTS, 3)]),
    )
    left, right = (inner, other) if rng.random() < 0.75 else (other, inner)
    forms = [f"({left} {op} {right})" for op in "+-***///"]
    return rng.choice([*forms, f"max({left}, {right})", f"({left} if a & 1 else {right})", f"abs(-{inner})"])


def expression(rng, names):
    value = term(rng, names, rng.choice([1, 2, 2, 3]))
    if rng.random() < 0.4:
        other = rng.choice([term(rng, names, rng.randrange(2)), rng.choice(CONSTANTS)])
        return f"{value} {rng.choice(['<', '<=', '==', '>', '>='])} {other}"
    fixed = f"Fixed[8, {rng.randrange(4)}, {rng.choice(ROUNDINGS)!r}, {rng.choice(OVERFLOWS)!r}]"
    return f"{rng.choice(['int', 'round', 'math.floor', 'math.ceil', fixed])}({value})"


@pytest.mark.parametrize("most_tried", [real_rounding.MOST_TRIED, 0], ids=["tried", "proven"])
def test_what_compiles_is_cpythons(monkeypatch, most_tried):
    monkeypatch.setattr(real_rounding, "MOST_TRIED", most_tried)
    compiled = 0
    for seed in range(PROGRAMS // 2):
        rng = random.Random(f"{seed} {most_tried}")
        head, rows = rng.choice(list(INPUTS.items()))
        result = expression(rng, "ab"[: len(rows[0])])
        source = f"{kernel_trial.HEADER}\nimport math\n@kernel\ndef top({head}):\n    return {result}\n"
        try:
            compiled += kernel_trial.trial(source, seed, 20, rows=rows)
        except kernel_trial.Failed as failure:
            pytest.fail(f"{result}, with {head}: {failure}")
    assert compiled > PROGRAMS // 4

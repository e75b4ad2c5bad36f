"""Random NumPy kernels, held to the undecorated function with NumPy's own types.

Each statement is tried in NumPy as it is written, and is kept if it works. So the shapes fit, and the writer
knows none of NumPy's rules. Run `python -m tests.compiler.fuzzer.arrays FIRST STOP` for a long campaign.
"""

import copy
import dataclasses
import random
import re
import sys
import textwrap
import warnings
from collections import Counter

import numpy as np

import hls
from hls.data.stimulus.given_inputs import given_calls
from hls.design.reference import run_models
from hls.design.test_plan.traffic import Traffic
from tests.compiler.fuzzer.loop_trial import Run
from tests.compiler.fuzzer.trial import Failed, check_refusal, imported, limited

HEADER = """import numpy as np
from hls import Array, Int, Memory, UInt, kernel
W = np.int8([[3, -2, 5, 1, 0, 9], [-4, 7, 0, 2, -128, 1], [1, 1, -6, 3, 127, 2], [8, 0, 0, -1, 4, 4]])
T = np.array([200, 3, 77, 255, 0, 9], np.uint8)
V = np.array([5, -300, 2, 1])
"""
SHAPES = {"v": (6,), "m": (4, 6)}
CALLS = 4  # one for each k, so that every line has run
# A is an array, N a number, E either, I an index, S a slice, X an axis, D a type, and Y a variable's array.
FORMS = {
    "A": """
        A + E; E - A; A * E; A // E; A % N; A & E; A | E; A ^ E; A >> 1; A << k; A ** 2; -A; ~A; abs(A);
        A > E; A == E; E <= A; A @ A; np.dot(A, A); A.dot(A); A.T; A[S]; A[S, S]; A[I]; A[:, I]; A[I, S];
        A[:, None]; A[k : k + 2]; A[[1, 0, 1]]; A[A & 1]; A.reshape(-1, 2); A.reshape(3, -1); A.ravel();
        A.flatten(); A.copy(); A.astype(D); np.array(A); np.asarray(A); np.array([N, N, N, N]);
        np.array([A, A]); np.zeros(6, D); np.zeros((4, 6), int); np.arange(4); np.zeros_like(A);
        np.full(4, N); A.sum(X); np.max(A, axis=X); A.min(X, keepdims=True); A.argmax(X); np.argmin(A, X);
        np.abs(A); np.sign(A); np.clip(A, -3, 100); A.clip(0, E); np.where(A > N, E, E); np.minimum(A, E);
        np.maximum(E, A); np.cumsum(A); A.cumsum(X); np.diff(A); np.diff(A, axis=0); np.convolve(A, A);
        np.convolve(A, A, 'same'); np.convolve(A, A, 'valid'); np.concatenate((A, A));
        np.concatenate([A, A], X); np.concatenate(([N], A[:-1])); np.stack([A, A], 1); np.vstack([A, A]);
        np.append(A, N); np.roll(A, 1); np.flip(A); np.tile(A, 2); np.pad(A, 1); np.outer(A, A);
        np.logical_and(A, A); A.any(X); np.sort(A); A if k > 1 else A; np.array(A.tolist())
    """,
    "N": """
        A.sum(); np.max(A); A.min(); np.argmax(A); A.argmin(); int(A[I]); A[I, I]; A @ A; len(A);
        np.clip(N, 0, 9)
    """,
    "statement": """
        Y[I] = E; Y[S] = E; Y[:, I] = E; Y[I, I] += N; Y += E; Y *= E; Y >>= 1; Y[Y < 0] = N; Y = A;
        Y = Y + E; Y[1:] = Y[:-1]; Y[S] += Y[S]; Y = np.roll(Y, 1); Y = np.maximum(Y, E); Y, Y = Y, Y;
        v[I] = k
    """,
}
FORMS = {name: [form.strip() for form in text.split(";")] for name, text in FORMS.items()}
LEAVES = {
    "A": ["np.array(v)", "np.array(m)", "np.asarray(v)", "W", "T", "V"],
    "N": ["k", "2", "-3", "v[1]", "True", "np.int16(7)"],
    "I": ["k", "0", "-1", "k - 2"],
    "S": [":", "1:", ":-1", "::2", "::-1", "1:3", ":4"],
    "X": ["0", "-1"],
    "D": ["np.int8", "np.uint8", "np.int16", "int", "int", "bool"],
}


class Writer:
    def __init__(self, seed):
        self.rng, self.names, self.lines, self.indices = random.Random(seed), [], [], []
        draw = np.random.default_rng(seed).integers
        self.calls = [
            {"k": k, **{name: draw(-spread, spread, shape).tolist() for name, shape in SHAPES.items()}}
            for k, spread in enumerate(self.rng.sample([128, 128, 20, 3], CALLS))
        ]

    def expanded(self, symbol, depth):
        rng = self.rng
        symbol = rng.choice("AN") if symbol == "E" else symbol
        if symbol == "Y" or (symbol == "A" and depth <= 0 and self.names and rng.random() < 0.7):
            return rng.choice(self.names)
        if symbol in FORMS and (depth > 0 or symbol == "statement"):
            form = rng.choice(FORMS[symbol])
            text = re.sub(
                r"(?<![\w.])[ANEISXDY]\b", lambda m: self.expanded(m[0], depth - rng.choice([1, 1, 2])), form
            )
            return text if symbol == "statement" else f"({text})"
        return rng.choice(LEAVES[symbol] + self.indices * 3 * (symbol in "IN"))

    def body(self, lines, names):
        return textwrap.indent("\n".join([*lines, f"return {', '.join(names)},"]), "    ")

    def results(self, lines, names):
        scope = {}
        exec(f"{HEADER}def top(k, v, m):\n{self.body(lines, names)}", scope)
        tables = [scope[name].copy() for name in "WTV"]
        with warnings.catch_warnings(action="ignore"):
            results = [scope["top"](**copy.deepcopy(call)) for call in self.calls]
        assert all((scope[name] == table).all() for name, table in zip("WTV", tables, strict=True))
        assert len({tuple(map(np.shape, parts)) for parts in results}) == 1
        assert all(np.asarray(part).dtype.kind in "biu" and 0 < np.size(part) < 50 for part in results[0])
        return results

    def add(self, write, name=None):
        for _ in range(40):
            lines, names = [*self.lines, *write()], [*self.names, *filter(None, [name])]
            try:
                self.results(lines, names)
            except Exception:
                continue
            self.lines, self.names = lines, names
            return

    def change(self):
        head = self.rng.choice(["", "", "if k > 1:", "for i in range(4):", "for i in range(k):"])
        self.indices = ["i"] * head.startswith("for")
        lines = [self.expanded("statement", 1) for _ in range(self.rng.choice([1, 2]))]
        self.indices = []
        return [head, *(f"    {line}" for line in lines)] if head else lines

    def program(self):
        for name in "abc"[: self.rng.choice([2, 3])]:
            symbol = "N" if name == "c" else "A"
            self.add(lambda: [f"{name} = {self.expanded(symbol, 2)}"], name)  # noqa: B023
            if name != "c" and self.names and self.rng.random() < 0.6:
                self.add(self.change)
        ii = self.rng.choice(["", "", "ii=5000", "ii=5000", "ii=60"])
        matrix = self.rng.choice(
            ["Array[Array[Int[8], 6], 4]"] * 2 + ["Memory[Int[8], 4, 6]"] * (ii != "ii=60")
        )
        head = f"@kernel({ii})\ndef top(k: UInt[2], v: Array[Int[8], 6], m: {matrix}):"
        return f"{HEADER}{head}\n{self.body(self.lines, self.names)}\n"


def trial(seed):
    """A run that the HDL can be held to, or the refusal. Raises Failed."""
    writer = Writer(seed)
    source, inputs = writer.program(), {name: [call[name] for call in writer.calls] for name in "kvm"}
    wanted = writer.results(writer.lines, writer.names)
    with limited(60), imported(source) as names, warnings.catch_warnings(action="ignore"):
        try:
            design = hls.load(names["top"])
        except hls.HlsError as error:
            check_refusal(error, names["__file__"])
            return error
        run = hls.simulate(design, inputs, engine="netlist")
        for n, parts in enumerate(zip(*wanted, strict=True)):
            right = [np.ravel(part).astype(object).tolist() for part in parts]
            got = np.reshape(run.outputs[f"result_{n}"], (CALLS, -1)).tolist()
            if got != right or run.mismatches:
                raise Failed("circuit", f"{writer.names[n]} is {got}, and in NumPy {right}. {run.difference}")
        beats = given_calls(design.stages[0].input_framing, inputs)
        design = dataclasses.replace(design, name=f"arrays{seed}", stimulus=beats)
        return Run(design, run_models(design, beats), Traffic(64, 96, reset_at=9))


if __name__ == "__main__":
    tally = Counter()
    for seed in range(*map(int, sys.argv[1:])):
        try:
            outcome = trial(seed)
            tally[
                re.sub(r"-?\d+", "n", outcome.message) if isinstance(outcome, hls.HlsError) else "agrees"
            ] += 1
        except Failed as error:
            tally["FAILED"] += 1
            print(f"seed {seed}: {error!s:.900}\n{Writer(seed).program().removeprefix(HEADER)}", flush=True)
    print(*(f"{count:5} {what}" for what, count in tally.most_common()), sep="\n")

"""The fuzzer's own checks: each kind of fault that it looks for is planted, and must be found."""

import pytest

from hls import HlsError
from hls.lang.kernel import Kernel
from tests.compiler.fuzzer import campaign, kernel_trial, process_trial
from tests.compiler.fuzzer.grammar import HOLE
from tests.compiler.fuzzer.oracle import Oracle
from tests.compiler.fuzzer.trial import Failed

SOURCE = f"{kernel_trial.HEADER}\n@kernel\ndef top(a: Int[4], k: UInt[2]):\n    return a ^ 12 // k\n"


def misread(monkeypatch, module, name):
    """One side of the comparison takes ^ for |."""
    original = getattr(module, name)
    monkeypatch.setattr(module, name, lambda source, *rest: original(source.replace("^", "|"), *rest))


def kind_of_failure(seconds=10):
    with pytest.raises(Failed) as raised:
        kernel_trial.trial(SOURCE, 0, seconds)
    return raised.value.kind


@pytest.mark.parametrize("dialect", [kernel_trial, process_trial], ids=["kernels", "processes"])
def test_every_hole_has_forms_and_every_sort_a_place(dialect):
    grammar = dialect.GRAMMAR
    forms = [*grammar.risky, *(form for forms in grammar.plain.values() for form in forms)]
    assert {sort for form in forms for sort in HOLE.findall(form.text)} == {form.sort for form in forms}


def test_the_oracle_widens_and_converts_as_the_docs_say():
    oracle = Oracle(
        "import numpy as np\nW = np.array([100, 100], np.int8)\n"
        "@kernel\ndef halve(p: Fixed[8, 2]):\n    return p >> 1\n"
        "@kernel\ndef top(k: UInt[2]):\n    n: UInt[2] = k\n    n += 1\n"
        "    return sum(W), W[0] * 3, halve(n)\n"
    )
    assert oracle(2) == (200, 300, 1.5)
    with pytest.raises(OverflowError):
        oracle(3)


def test_a_right_kernel_passes():
    assert kernel_trial.trial(SOURCE, 0, 10)


@pytest.mark.parametrize("dialect, side", [(kernel_trial, "imported"), (process_trial, "_run_python")])
def test_a_wrong_circuit_is_found_and_shrunk(monkeypatch, dialect, side):
    misread(monkeypatch, dialect, side)
    sources = {seed: dialect.source_of(campaign.program(dialect, seed), seed) for seed in range(200)}
    seeds = [seed for seed, source in sources.items() if "^" in source and "while" not in source][:8]
    reports = [report.split("\n", 1) for report in campaign.run(dialect, seeds).reports]
    assert any(
        "circuit" in head and "^" in shrunk and len(shrunk) < len(sources[int(head[5:].partition(",")[0])])
        for head, shrunk in reports
    )


def test_a_wrong_callable_is_found(monkeypatch):
    monkeypatch.setattr(Kernel, "__call__", lambda *_: 0)
    assert kind_of_failure() in ("callable", "model")


def spin(*_):
    while True:
        pass


def refuse(*_):
    raise HlsError("no")


@pytest.mark.parametrize(
    "fault, kind", [(spin, "hang"), (refuse, "no line"), (lambda *_: [][0], "traceback")]
)
def test_a_compiler_that_gives_no_answer_is_found(monkeypatch, fault, kind):
    monkeypatch.setattr(kernel_trial, "_design", fault)
    assert kind_of_failure(seconds=0.5) == kind

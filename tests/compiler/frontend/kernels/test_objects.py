"""Records, enums, dicts, None, functions and match. The variants are in objects.txt, after their classes."""

import re
from pathlib import Path

import pytest

from hls import HlsError
from tests.compiler.frontend.reading.test_meaning import rows_for
from tests.compiler.fuzzer import kernel_trial, loop_trial
from tests.compiler.kernels import kernel_design

CLASSES, *PARTS = re.split(
    r"^#- (.*)\n", Path(__file__).with_name("objects.txt").read_text(), flags=re.MULTILINE
)
VARIANTS = dict(zip(PARTS[::2], PARTS[1::2], strict=True))


@pytest.mark.parametrize("name", VARIANTS)
def test_variant_does_what_cpython_does(name):
    source = f"{CLASSES}{VARIANTS[name]}\nCLOCK_MHZ = 20\n"
    if re.search(r"def top.*(Iterable|Memory)\[", source):
        assert loop_trial.on_netlist(source, seed=1, seconds=30)
    else:
        assert kernel_trial.trial(source, seed=1, seconds=30, rows=rows_for(source))


def design_of(folder, body, outside=""):
    return kernel_design(folder, f"{CLASSES}{outside}\n@kernel\ndef top(x: Int[8], k: UInt[2]):\n    {body}")


@pytest.mark.parametrize(
    ("body", "faults"),
    [
        ("return {0: 1, 1: 4, 2: 2, 3: 9}[k]", 0),
        ("return {0: 1, 1: 4, 3: 9}[k]", 1),
        ("d = {0: 1, 90: 4}\n    return d[x] if x in d else 0", 0),
        ("return Way(k % 3).value", 0),
        ("return Way(k).value", 1),
        ("y = x if k else None\n    return 0 if y is None else y + 1", 0),
        ("y = x if k else None\n    return (y or 3) + 1", 0),
        ("y = x if k else None\n    return y + 1", 1),
        ("y = x if k else None\n    return y", 0),
        ("y = x if k else None\n    return y, k", 1),
    ],
)
def test_there_is_a_fault_field_only_where_python_can_raise(tmp_path, body, faults):
    assert ("fault" in design_of(tmp_path, body).links[-1]) == faults


@pytest.mark.parametrize(
    ("outside", "body", "cause", "place"),
    [
        (
            "def f(a, b): return f(b, a % b) if b else a",
            "return f(x, x * x + k)",
            "depends on the data",
            "def f",
        ),
        ("def f(n): return f(n + 1)", "return f(0) + x", "has not ended", "def f"),
        ("", "z = C(x)\n    z.re = 1\n    return z", "cannot be changed", "z.re = 1"),
        ("ONE = M()", "ONE.add(x)\n    return x", "outside the kernel", "self.n += 1"),
        ("", "m = M()\n    if x:\n        m.other = 1\n    return m.n", "which attributes", "m.n"),
        ("", "return C(x) is C(x)", "one object is not known", "is C"),
        ("", "y: Int[8] | None = None\n    return x", "cannot also be None", "y: Int"),
        ("", "return M(x) < M(k)", "have no order", "< M"),
        ("", "return M(x) + 1", "does not apply to M and int", "+ 1"),
        ("", "d = {}\n    d[x] = 1\n    return x", "must be constants", "d[x]"),
        ("", "return {1: 2}.get([x])", "cannot be a key", "get"),
        ("", "return Way.UP if x else 'up'", "a string", "return"),
        ("@functools.cache\ndef f(n): return [n]", "return f(x * x)", "would share", "f(x"),
        (
            "s = State(Int[8])\n@functools.cache\ndef f(): return s.value",
            "return f() + x",
            "is cached",
            "f()",
        ),
        (
            "",
            "a = b = M()\n    while x:\n        a.n = x\n        a = b = M(x)"
            "\n        x = x * 3 % 7\n    return b.n",
            "cannot be changed",
            "a.n = x",
        ),
    ],
)
def test_what_is_not_certain_is_refused_with_cause_and_place(tmp_path, outside, body, cause, place):
    with pytest.raises(HlsError, match=cause) as caught:
        design_of(tmp_path, body, outside)
    location = caught.value.location
    assert place in Path(location.file).read_text().splitlines()[location.line - 1]

"""NumPy on a kernel's data gives what NumPy gives, unrolled or rolled, or is refused."""

import functools
import inspect
from dataclasses import replace

import numpy as np
import pytest

import hls
from hls.data.stimulus.given_inputs import given_calls
from hls.design.reference import run_models
from hls.design.test_plan.traffic import Traffic
from hls.lang.numbers import StreamType, shape_of
from hls.lang.values import raw_range
from hls.sim.engines.hdl_simulators import SIMULATORS
from tests.compiler.frontend.kernels.ndarrays import cases
from tests.compiler.fuzzer import batches
from tests.compiler.fuzzer.loop_trial import Run
from tests.compiler.fuzzer.oracle import numbers_in
from tests.compiler.fuzzer.trial import imported

pytestmark = pytest.mark.filterwarnings("ignore:divide by zero")
CASES = {
    name: each
    for name, each in vars(cases).items()
    if getattr(each, "__module__", "") == cases.__name__ and not name.startswith("_")
}
TAKE_ARRAYS = ("product_of_memories", "arguments_as_arrays")
IN_HDL = ("int8_wraps", "emg_features", "edges", "recurrent", "peaks_of_channels")
ROWS, ROLLED = 4, 5000


def drawn(kind, rng):
    scalar, shape = shape_of(kind.element if isinstance(kind, StreamType) else kind)
    raw = rng.integers(raw_range(scalar).lo, raw_range(scalar).hi + 1, (ROWS, *shape))
    return np.frompyfunc(scalar.from_raw, 1, 1)(raw) if hasattr(scalar, "from_raw") else raw


@functools.cache
def run_of(name, ii):
    function, rng = CASES[name], np.random.default_rng(1)
    kernel = hls.kernel(function, ii=ii)
    inputs = {name: drawn(kind, rng) for name, kind in kernel.arguments.items()}
    plain = [column if name in TAKE_ARRAYS else column.tolist() for column in inputs.values()]

    def results(call):
        cases.history.reset()
        if inspect.isgeneratorfunction(function):
            return [numbers_in(beat) for beat in call(*plain)]
        return [numbers_in(call(*row)) for row in zip(*plain, strict=True)]

    inputs = {
        name: column.astype(float) if column.dtype == object else column for name, column in inputs.items()
    }
    design = hls.load(kernel)
    run, wanted = hls.simulate(design, inputs, engine="netlist"), results(function)
    fields = [np.reshape(column, (ROWS, -1)) for name, column in run.outputs.items() if name != "fault"]
    assert np.hstack(fields).tolist() == wanted
    assert run.mismatches == 0 and results(kernel) == wanted
    design = replace(design, stimulus=given_calls(design.stages[0].input_framing, inputs))
    return Run(design, run_models(design, design.stimulus), Traffic(64, 96, reset_at=9))


@pytest.mark.parametrize("ii", [None, ROLLED])
@pytest.mark.parametrize("name", CASES)
def test_case_gives_what_numpy_gives(name, ii):
    assert len(run_of(name, ii).expected[-1]) >= ROWS


@pytest.mark.needs("iverilog", "ghdl")
@pytest.mark.parametrize("language", SIMULATORS)
def test_cases_give_the_same_in_hdl(language):
    assert batches._pass_together([run_of(name, ROLLED).bench(language) for name in IN_HDL])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("return np.maximum(x + y, 0)", "one thing for a list and another for a NumPy array"),
        ("return np.sum(x == 0)", "one thing for a list and another for a NumPy array"),
        ("x -= 1; return x", "changed in place"),
        ("a = np.zeros(4); a[k] = 1; return a", "dtype=int"),
        ("return np.array(x) * 0.5", "float64"),
        ("return np.array(x) / 2", "array of floats"),
        ("return np.mean(x)", r"mean\(\) has no circuit"),
        ("a = np.array(x); return a[a > 0].sum()", "what a mask selects"),
        ("return np.array(x)[k:]", "shape of this slice"),
        ("return 1 if np.array(x) > 0 else 0", "neither true nor false"),
        ("return np.array(x) @ T[:3]", r"shapes \(4,\) and \(3,\)"),
        ("return T + x[0] * 2", "int8 does not hold"),
        ("return T * np.array(x)[0]", "may compute this as int64 or int8"),
        ("a = T ^ np.int16(7); return (a + a)[k]", "may compute this as int16 or int8"),
        ("a = np.array(x, np.int8); return a[0] * a[1]", "NumPy computes this as int8"),
        ("return np.array(x) << y", "only 0 to 63 is certain"),
        ("T[k] = 1; return k", "constant table"),
        ("a = x.reshape(2, 2); x[0] = 1; return a", "may be a view of an array or a copy"),
        ("a = np.array(x); return (a + 1) * (lambda: a.__setitem__(0, 1))()", "__setitem__"),
        ("a = np.array(x); return (a + 1) * cleared(a)", "changed in the midst of an expression"),
    ],
)
def test_what_is_not_certain_is_refused_at_its_line(body, cause):
    source = f"""import numpy as np
from hls import Array, Int, UInt, kernel
T = np.array([1, 2, 3, 100], np.int8)
def cleared(a):
    a[:] = 0
    return 1
@kernel
def top(x: Array[Int[8], 4], y: Array[Int[8], 4], k: UInt[2]):
    {body}
"""
    with imported(source) as names, pytest.raises(hls.HlsError, match=cause) as refusal:
        hls.load(names["top"])
    assert refusal.value.location.line == 9


def test_lists_still_join_where_no_numpy_is_used():
    @hls.kernel
    def joined(x: hls.Array[hls.Int[4], 2], y: hls.Array[hls.Int[4], 2]):
        return x + y * 2

    assert type(joined(np.array([1, 2]), [3, 4])) is list
    run = hls.simulate(joined, {"x": [[1, 2]], "y": [[3, 4]]}, engine="netlist")
    assert run.outputs["result"].tolist() == [[1, 2, 3, 4, 3, 4]]

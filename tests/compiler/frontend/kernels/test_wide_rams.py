"""`Memory[Array[T, n], rows]`, whose words are whole rows."""

import pytest

import hls
from hls import Array, HlsError, Int, Memory
from hls.compiler.ir.program import Load, Store
from hls.sim.run import simulate
from tests.compiler.kernels import assert_agrees, kernel_design

HEADER = "from hls import Memory, Range\n"

EVERY_FORM = """
Q = Fixed[8, 4]
table = State(Memory[Array[Range(-100, 300), 3], 70], [[n, -n, 4 * n] for n in range(70)])
scaled, flags = State(Memory[Array[Q, 2], 4], 0.5), State(Memory[Array[bool, 3], 2])

@kernel
def top(at: UInt[7], lane: UInt[2], x: Array[Int[8], 3]):
    row = table[at]
    before = row[:]
    table[at & 3][:] = [a + b for a, b in zip(x, row)]  # a fault must leave all of the row as it was
    live = row[0] + int(np.dot(row, x))
    table[at & 3, lane % 3] = x[0] >> 1
    table[at >> 1][1:] = row[:2]
    scaled[0], scaled[lane] = scaled[lane], scaled[0]
    scaled[lane][at & 1] = Q.from_raw(x[1])
    flags[at & 1] = [value < 0 for value in x]
    old: Memory[Array[Int[8], 3], 4] = [[n] * 3 for n in range(4)]
    new: Memory[Array[Int[8], 3], 4] = [x] * 4
    if at & 4:
        old, new = new, old
    chosen = list(old[lane]) if at & 8 else new[0].copy()
    return before, live, max(table[lane]), row[-1], scaled[at & 3][0], sum(flags[1]), chosen, row == before
"""


def compiled(folder, source):
    return kernel_design(folder, HEADER + source)


def test_every_form_agrees_with_python_in_both_languages(tmp_path):
    assert_agrees(compiled(tmp_path, EVERY_FORM), count=60)


@pytest.mark.parametrize(
    "update",
    [
        "sums[r] = [a + b for a, b in zip(sums[r], x)]",
        "new = [sums[r][j] + x[j] for j in range(32)]; sums[r] = new",
        "for j in range(32): sums[r][j] += x[j]",
    ],
)
def test_a_row_is_one_load_and_one_store_however_it_is_written(tmp_path, update):
    source = f"""
sums = State(Memory[Array[Int[7], 32], 66])

@kernel
def top(x: Array[Int[4], 32]):
    total = 0
    for r in range(66):
        total += sums[r][0]
        {update}
    return total
"""
    design = compiled(tmp_path, source)
    stage = design.stages[0]
    (loop,) = stage.compiled.program.calls.inner or [stage.compiled.program.calls]
    assert [type(step) for step in loop.body if isinstance(step, (Load, Store))] == [Load, Store]
    assert stage.compiled.schedules.interval < (3 if update.startswith("for") else 2) * 66
    design.stimulus = hls.Beats.of({"x": [[1] * 16 + [7] * 16] * 10 + [[-8] * 32]})
    run = simulate(design, "netlist", response=False)
    assert run.mismatches == 0 and run.output["fault"].tolist() == [0] * 9 + [1, 0]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def top(rows: Rows): return rows[0][0]", "argument 'rows' is a Memory of whole rows"),
        ("def top(x: bool): return np.sum(held)", "NumPy takes 'held' one row at a time"),
        ("def top(x: bool): return held", "cannot be returned"),
        ("def top(x: bool):\n    held[0] = [x]\n    return x", "takes 2 elements here, and not 1"),
        ("def top(x: bool):\n    held[:1] = [[x, x]]\n    return x", "one row at a time"),
    ],
)
def test_what_a_wide_ram_cannot_do_is_refused(tmp_path, source, message):
    with pytest.raises(HlsError, match=message):
        compiled(tmp_path, f"Rows = Memory[Array[Int[8], 2], 4]\nheld = State(Rows)\n@kernel\n{source}")


def test_it_has_one_dimension_of_rows():
    assert str(Memory[Array[Int[8], 2], 4]) == "Memory[Array[Int[8], 2], 4]"
    for spec in (Array[Int[8], 2], 4, 4), (Array[Array[Int[8], 2], 2], 4), (Array[Int[8], 2],):
        with pytest.raises(HlsError, match="a memory's type is written"):
            Memory[spec]

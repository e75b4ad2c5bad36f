from hls import Memory, UInt, kernel
from hls.compiler.ir.program import Loop
from tests.compiler.programs import across, steps


@kernel
def tables(x: UInt[3], y: UInt[8]):
    a: Memory[UInt[8], 8] = [y] * 8
    b: Memory[UInt[8], 8] = [3 * n for n in range(8)]
    c: Memory[UInt[8], 8] = [a[7 - n] for n in range(8)]
    d: Memory[UInt[8], 9] = [5] * 9
    e: Memory[UInt[8], 8] = [7] * 8
    return a[x], b[x], c[x], d[x + 1], e[x]


def test_fills_of_one_length_share_a_loop_unless_they_load():
    before, after = across("fuse fills", tables)
    assert len(steps(after, Loop)) == len(steps(before, Loop)) - 1

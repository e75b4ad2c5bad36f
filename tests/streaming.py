"""Kernels with a Memory, an Iterable or a yield, for the tests of the flow around them."""

from collections import deque
from collections.abc import Iterable

from hls import Array, Fixed, Int, Memory, State, UInt, kernel, wrap


@kernel
def transposed(grid: Memory[Int[8], 2, 3]):
    out: Memory[Int[8], 3, 2] = [[0] * 2 for _ in range(3)]
    for i in range(2):
        for j in range(3):
            out[j][i] = grid[i][j]
    return out


@kernel
def several(a: Memory[Int[8], 4], gain: Int[4], b: Memory[UInt[12], 2, 2]):
    sums: Memory[Int[16], 4] = [0] * 4
    best = 0
    for i in range(4):
        sums[i] = a[i] * gain + b[i >> 1][i & 1]
        best = max(best, sums[i])
    return best, sums, b


@kernel
def scaled(a: Memory[Fixed[8, 4], 2], b: Memory[Fixed[12, 8], 2], element: bool):
    products: Memory[Fixed[24, 12], 2] = [0] * 2
    for i in range(2):
        products[i] = a[i] * b[i] if element else 0
    return products, a


@kernel
def gathered(table: Memory[Int[16], 40], places: Memory[UInt[16], 40]):
    total = 0
    for place in places:
        total += table[place]
    return total


@kernel
def comb(samples: Iterable[Int[12]], gain: Int[4]):
    past = deque([0] * 2, maxlen=2)
    for x in samples:
        yield gain * (x - past[0])
        past.append(x)


@kernel
def every_900th(samples: Iterable[Int[12]]):
    count: UInt[10] = 0
    for x in samples:
        count = count + 1 if count < 899 else 0
        if count == 0:
            yield x


@kernel
def until_zero(samples: Iterable[UInt[4]]):
    for x in samples:
        yield x
        if x == 0:
            break


@kernel
def repeated(value: UInt[8], times: UInt[32]):
    for _ in range(times):
        yield value


@kernel
def stirred(words: Memory[UInt[8], 8]):
    mix: UInt[8] = 0
    for turn in range(2000):
        for word in words:
            mix = wrap(mix + (word ^ turn), UInt[8])
    return mix


counts = State(Memory[UInt[8], 16384], init=7)


@kernel
def tally(place: UInt[14]):
    counts[place] = wrap(counts[place] + 1, UInt[8])
    return counts[place]


@kernel
def ends(frame: Array[Int[32], 2100]):
    return frame[0] + frame[-1]


@kernel
def halved(x: Int[9]):
    return x >> 1


@kernel
def negated(x: Int[8]):
    return -x

"""Loops that each press on one part of the scheduler."""

from collections.abc import Iterable

from hls import Int, Memory, State, UInt, kernel, unroll, wrap

bins = State(Memory[UInt[16], 256])


@kernel
def dot(a: Memory[Int[16], 128], b: Memory[Int[16], 128]):
    total = 0
    for i in range(128):
        total += a[i] * b[i]
    return total


@kernel
def histogram(samples: Iterable[UInt[8]]):
    for x in samples:
        count = wrap(bins[x] + 1, UInt[16])
        bins[x] = count
        yield count


@kernel
def cubes(samples: Iterable[UInt[16]]):
    level = 1
    for x in samples:
        level = wrap(wrap(level * level + x, UInt[16]) * level + x, UInt[16])
    return level


def chased(distance):
    """Each word takes three products of the one that was stored so many iterations before."""

    @kernel
    def top(words: Memory[UInt[16], 128]):
        for i in range(distance, 128):
            word = words[i - distance]
            words[i] = wrap(wrap(wrap(word * word, UInt[16]) * word, UInt[16]) * word + i, UInt[16])
        return words[127]

    return top


def window(reads):
    @kernel
    def top(words: Memory[UInt[8], 128]):
        for i in range(80):
            yield sum(words[i + k] for k in unroll(range(reads)))

    return top


@kernel
def reverse(words: Memory[UInt[8], 128]):
    for i in range(64):
        words[i], words[127 - i] = words[127 - i], words[i]
    return words


@kernel
def pairs_filled(x: UInt[7]):
    words: Memory[UInt[8], 128] = [0] * 128
    for i in range(64):
        words[2 * i], words[2 * i + 1] = i, x
    return words[x]


@kernel
def pair_sums(samples: Iterable[UInt[8]]):
    samples = iter(samples)
    for x in samples:
        yield x + next(samples, 0)


@kernel
def thrice(samples: Iterable[UInt[8]]):
    for x in samples:
        yield x
        yield x >> 1
        yield x >> 2


@kernel
def mark_until_large(words: Memory[UInt[16], 128]):
    """It is known only after two products whether the loop goes on."""
    marks: Memory[UInt[8], 128] = [0] * 128
    for i in range(128):
        marks[i] = i
        if (words[i] * words[i] >> 16) * words[i] > 4_000_000_000:
            break
    return marks


@kernel
def products(a: Int[16], b: Int[16], c: Int[16], d: Int[16]):
    return a * b, c * d

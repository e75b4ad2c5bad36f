"""The work of compiling, counted and not timed, grows with no loop's count and no memory's size."""

from collections import deque
from collections.abc import Iterable

import pytest

import hls
from hls import Array, Int, Memory, State, UInt, kernel, unroll, wrap
from hls.compiler.ir import expr


def product(n):
    @kernel
    def top(a: Memory[Int[8], n, n], b: Memory[Int[8], n, n]):
        c: Memory[Int[32], n, n] = [[0] * n for _ in range(n)]
        for i in range(n):
            for j in range(n):
                c[i][j] = sum(a[i][k] * b[k][j] for k in range(n))
        return c

    return top


def unrolled_sum(n):
    @kernel
    def top(words: Memory[UInt[8], n * n]):
        total = 0
        for i in unroll(range(n * n), 4):
            total += words[i]
        return total

    return top


def delay(n):
    @kernel
    def top(samples: Iterable[Int[12]]):
        past = deque([0] * (n * n), maxlen=n * n)
        for x in samples:
            yield x - past[0]
            past.append(x)

    return top


def ring(n):
    words, head = State(Array[Int[16], 4 * n]), State(UInt[6])

    @kernel
    def top(x: Int[16]):
        words[head.value] = x
        head.value = wrap(head.value + 1, UInt[6])
        total = 0
        for k in range(4 * n):
            total += words[k]
        return total

    return top


def expressions_made(top, monkeypatch):
    """From reading the kernel to its circuit, counting those that are thrown away too."""
    made = []

    class Counting(type(expr._expressions)):
        def get(self, key, default=None):
            made.append(None)
            return super().get(key, default)

    with monkeypatch.context() as patch:
        patch.setattr(expr._expressions, "__class__", Counting)
        hls.load(top).stages[0].module("top")
    return len(made)


@pytest.mark.parametrize("sized", [product, unrolled_sum, delay, ring])
def test_eight_times_the_size_is_no_more_work(sized, monkeypatch):
    small, large = (expressions_made(sized(n), monkeypatch) for n in (128, 1024))
    assert 100 < large <= 1.25 * small

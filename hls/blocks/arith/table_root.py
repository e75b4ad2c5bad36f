"""The square root by table look-up.

A value loses an even number of low bits, until the rest can index the table. The entry is shifted back
by half as many. The root is within 0.5 + 1.25 √x / 2 ** index_bits of √x.
"""

import functools
import math

import numpy as np
from myhdl import always, block

from hls.blocks.common.words import range_of
from hls.lang.numbers import Range
from hls.lang.ports import Circuit, Clock, Enable, In, Out
from hls.lang.signals import Ram, signal, signals

ROOT_LATENCY = 5
INDEX_BITS = 10


def _fraction_bits(index_bits: int) -> int:
    return (index_bits + 1) // 2 + 3


@functools.cache
def _table(index_bits: int) -> tuple[int, ...]:
    """An index in the lowest quarter is the value itself. Any other stands for all up to the next one."""
    one, size = 1 << _fraction_bits(index_bits), 1 << index_bits
    return tuple(
        round(math.sqrt(index)) * one if index < size // 4 else round(math.sqrt(index + 0.5) * one)
        for index in range(size)
    )


def table_roots(values: np.ndarray, index_bits: int = INDEX_BITS) -> np.ndarray:
    """What `table_root` gives, for values below 2 ** 63."""
    values = values.astype(np.int64)
    pairs = np.searchsorted([1 << bit for bit in range(index_bits, 63, 2)], values, side="right")
    entries, fraction = np.array(_table(index_bits))[values >> 2 * pairs], _fraction_bits(index_bits)
    return np.asarray(((entries << pairs) + (1 << fraction - 1)) >> fraction)


def root_range(values: Range, index_bits: int = INDEX_BITS) -> Range:
    """What `table_root` may give for these values."""
    return Range(0, table_roots(np.array([values.hi]), index_bits)[0])


@block
def table_root(
    clk: Clock, value: In, root: Out, enable: Enable = True, index_bits: int = INDEX_BITS
) -> Circuit:
    """One root in every enabled clock. It follows ROOT_LATENCY of them later."""
    values, fraction = range_of(value), _fraction_bits(index_bits)
    entries = _table(index_bits)[: values.hi + 1]
    table = Ram(Range(0, entries[-1]), len(entries), entries)
    most_pairs = max(0, values.bits - index_bits + 1) // 2
    held, pairs = signal(values), signals(Range(0, most_pairs), 4)
    index, read, entry = signal(Range.below(table.depth)), signal(table.values), signal(table.values)

    @always(clk.posedge)
    def look_up() -> None:
        if enable:
            held.next = value
            pairs[0].next = 0
            for pair in range(most_pairs):
                if (value >> index_bits + 2 * pair) & 3:
                    pairs[0].next = pair + 1

            index.next = held >> 2 * pairs[0]
            pairs[1].next = pairs[0]

            read.next = table[index]
            pairs[2].next = pairs[1]

            entry.next = read  # a block RAM's output comes too late for the shift
            pairs[3].next = pairs[2]

            root.next = ((int(entry) << pairs[3] >> fraction - 1) + 1) >> 1

    return look_up

"""A dict whose missing keys have a value (Counter, defaultdict, __missing__) gives that value."""

import collections

from myhdl import Signal, always, block, intbv, modbv

COUNTS = collections.Counter([1, 1, 3])


@block
def process_counter_table(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        result.next = COUNTS[int(word)]

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

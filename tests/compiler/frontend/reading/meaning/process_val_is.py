"""A bit of a signal is a bool, and `is None` on an optional entry follows the data."""

from myhdl import Signal, always, block, intbv, modbv

OPTIONS = [1, None]


@block
def process_val_is(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        result.next = OPTIONS[word[0]] is None

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

"""reversed() of an intbv goes from the top bit down, as iteration does."""

from myhdl import Signal, always, block, intbv, modbv


@block
def process_reversed_bits(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        result.next = list(reversed(word[4:]))[0]

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

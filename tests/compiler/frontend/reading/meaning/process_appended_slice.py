"""A slice of a signal that append has stored is an intbv, and wraps or is changed in place."""

from myhdl import Signal, always, block, intbv, modbv


@block
def process_appended_slice(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        cells = []
        cells.append(word[3:])
        cell = cells[0]
        cell += 1
        result.next = cells[0]

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

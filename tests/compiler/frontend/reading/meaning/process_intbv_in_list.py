"""Storing an intbv at an index that the data chooses stores the object, and copies none."""

from myhdl import Signal, always, block, intbv, modbv


@block
def process_intbv_in_list(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        cells = [modbv(1)[4:]] * 2
        cells[word[0]] += 3
        cells[0] += 1
        result.next = cells[1]

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

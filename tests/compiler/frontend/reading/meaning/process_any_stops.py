"""any and all stop at the first element that decides."""

from myhdl import Signal, always, block, intbv, modbv


@block
def process_any_stops(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        values = [int(word), 1, 2]
        any(values.pop() > bit for bit in (word[0], word[1]))
        result.next = len(values)

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

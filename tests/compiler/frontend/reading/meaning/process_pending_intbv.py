"""An intbv that is a pending operand sees a change by the next operand."""

from myhdl import Signal, always, block, intbv, modbv


def toggle(vector):
    vector[0] = not vector[0]
    return 0


@block
def process_pending_intbv(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        cell = modbv(int(word))[6:]
        result.next = (cell if word[5] else 1) + toggle(cell)

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

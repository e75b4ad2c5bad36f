"""An int subclass's reflected operator comes first, even after a signal has become an int."""

from myhdl import Signal, always, block, intbv, modbv


class Mod5(int):
    def __rmul__(self, other):
        return int(self) * other % 5


STEP = Mod5(3)


@block
def process_int_subclass(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        result.next = word * STEP

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

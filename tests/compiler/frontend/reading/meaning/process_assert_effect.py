"""What an assert's test does is done, though the assert has no circuit."""

from myhdl import Signal, always, block, intbv, modbv


def toggle(vector):
    vector[0] = not vector[0]
    return True


@block
def process_assert_effect(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        copy = modbv(int(word))[6:]
        assert toggle(copy)
        result.next = copy

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

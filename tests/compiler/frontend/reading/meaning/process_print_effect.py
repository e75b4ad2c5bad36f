"""What print's arguments do is done."""

from myhdl import Signal, always, block, intbv, modbv


@block
def process_print_effect(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        values = [int(word), 1]
        print(values.pop())
        result.next = values[-1]

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

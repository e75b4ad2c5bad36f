"""In a process NumPy's integers overflow in simulation, so the circuit must do so too, or refuse."""

import numpy as np
from myhdl import Signal, always, block, intbv, modbv

WEIGHTS = np.array([100, 3, 127, -128], np.int8)


@block
def process_numpy_overflow(clk, word, signed_word, lanes, result):
    @always(clk.posedge)
    def logic():
        result.next = int(WEIGHTS[word[2:]] * int(word))

    return logic


def ports():
    word, lanes, result = (Signal(modbv(0)[bits:]) for bits in (6, 16, 64))
    signed_word = Signal(intbv(0, min=-8, max=8))
    return dict(clk=Signal(False), word=word, signed_word=signed_word, lanes=lanes, result=result)

"""`global` in an inner function names the module's variable, and not the kernel's."""

from hls import Int, kernel

gain = 7


@kernel
def global_in_closure(a: Int[4]):
    gain = 2

    def scaled():
        global gain
        return a * gain

    return scaled() + gain

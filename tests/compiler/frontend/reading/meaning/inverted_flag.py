"""~ of an IntFlag keeps to the flag's bits."""

import enum

from hls import kernel


class Flags(enum.IntFlag):
    READ, WRITE = 1, 4


FLAGS = (Flags.READ, Flags.WRITE)


@kernel
def inverted_flag(f: bool):
    return ~FLAGS[f]

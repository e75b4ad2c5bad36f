"""The jobs in Polyphony's Python. Its compiler reads this file."""

from polyphony import pipelined
from polyphony.typing import List, int16, int29, int37, uint8, uint16

TAPS = (-12, -31, 5, 120, 310, 560, 790, 930, 930, 790, 560, 310, 120, 5, -31, -12)


def gcd(a: uint16, b: uint16) -> uint16:
    while a != b:
        if a > b:
            a -= b
        else:
            b -= a
    return a


def isqrt(x: uint16) -> uint8:
    root: uint16 = 0
    bit: uint16 = 1 << 14
    while bit != 0:
        if x >= root + bit:
            x -= root + bit
            root = (root >> 1) + bit
        else:
            root >>= 1
        bit >>= 2
    return root


def dot(a: List[int16], b: List[int16]) -> int37:
    total: int37 = 0
    for i in pipelined(range(32)):
        total += a[i] * b[i]
    return total


def fir_serial(x: List[int16]) -> int29:
    total: int29 = 0
    for i in pipelined(range(16)):
        tap: int16 = TAPS[i]
        total += tap * x[i]
    return total

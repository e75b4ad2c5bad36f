"""The random numbers behind the shuffle: Marsaglia's 32-bit xorshift, a linear feedback generator."""

from typing import Any

STATE_BITS = 32
STATE_MASK = (1 << STATE_BITS) - 1
FRACTION_BITS = 16  # a draw takes the top of the state as a fraction of 1
SEED = 0x9E3779B9


def next_random(state: int) -> int:
    """For circuits. Models use `model_random`, so that a fault here shows."""
    once = (state ^ (state << 13)) & STATE_MASK
    twice = once ^ (once >> 17)
    return (twice ^ (twice << 5)) & STATE_MASK


def model_random(state: Any) -> Any:
    """The next state, of an integer or of an array of them."""
    for shift in (13, -17, 5):
        state = state ^ (state * 2**shift % 2**32 if shift > 0 else state // 2**-shift)
    return state

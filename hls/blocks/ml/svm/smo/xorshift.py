"""The random numbers behind the shuffle: Marsaglia's 32-bit xorshift, a linear feedback generator."""

STATE_BITS = 32
STATE_MASK = (1 << STATE_BITS) - 1
FRACTION_BITS = 16  # a draw takes the top of the state as a fraction of 1
SEED = 0x9E3779B9


def next_random(state: int) -> int:
    once = (state ^ (state << 13)) & STATE_MASK
    twice = once ^ (once >> 17)
    return (twice ^ (twice << 5)) & STATE_MASK

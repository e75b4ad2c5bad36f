"""SHA-256, as FIPS 180-4 defines it."""

import math

from hls import Memory, UInt, kernel

MASK = 0xFFFF_FFFF
PRIMES = [n for n in range(2, 312) if all(n % divisor for divisor in range(2, n))]
INITIAL = [int(math.sqrt(prime) % 1 * 2**32) for prime in PRIMES[:8]]
ROUND_CONSTANTS = [int(math.cbrt(prime) % 1 * 2**32) for prime in PRIMES]


def rotate(word, bits):
    return (word >> bits | word << (32 - bits)) & MASK


@kernel
def sha256(block: Memory[UInt[32], 16]):
    """The digest of a message that is one block long once it is padded."""
    w: Memory[UInt[32], 64] = [0] * 64
    for i in range(16):
        w[i] = block[i]
    for i in range(16, 64):
        s0 = rotate(w[i - 15], 7) ^ rotate(w[i - 15], 18) ^ (w[i - 15] >> 3)
        s1 = rotate(w[i - 2], 17) ^ rotate(w[i - 2], 19) ^ (w[i - 2] >> 10)
        w[i] = (w[i - 16] + s0 + w[i - 7] + s1) & MASK

    a, b, c, d, e, f, g, h = INITIAL
    for i in range(64):
        choice = (e & f) ^ (~e & g)
        majority = (a & b) ^ (a & c) ^ (b & c)
        t1 = h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + choice + ROUND_CONSTANTS[i] + w[i]
        t2 = (rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + majority
        a, b, c, d, e, f, g, h = (t1 + t2) & MASK, a, b, c, (d + t1) & MASK, e, f, g
    return [(start + word) & MASK for start, word in zip(INITIAL, [a, b, c, d, e, f, g, h], strict=True)]

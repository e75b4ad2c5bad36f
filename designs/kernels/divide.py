from hls import Int, UInt, kernel, saturate, wrap

BITS = 32


@kernel(ii=36)
def divide(dividend: Int[BITS], divisor: Int[BITS]):
    """Truncates towards zero. A quotient that does not fit saturates, and leaves no remainder."""
    digits, size, rest = abs(dividend), abs(divisor), 0
    for _ in range(BITS):  # the dividend's bits leave at the top, and the quotient's enter below
        rest = wrap(rest << 1 | digits >> BITS - 1, UInt[BITS])
        fits = rest >= size
        if fits:
            rest -= size
        digits = wrap(digits << 1 | fits, UInt[BITS])
    exact = -digits if (dividend < 0) != (divisor < 0) else digits
    quotient = saturate(exact, Int[BITS])
    if quotient != exact:
        return quotient, 0
    return quotient, wrap(-rest if dividend < 0 else rest, Int[BITS])

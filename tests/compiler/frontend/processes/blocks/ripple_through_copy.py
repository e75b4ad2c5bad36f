"""A carry chain held in a vector and its copy: bit i feeds only bit i + 1, so nothing feeds itself."""

from myhdl import Signal, always_comb, block, intbv


@block
def ripple_through_copy(cin, a, y):
    carry = Signal(intbv(0)[5:])
    seen = Signal(intbv(0)[5:])

    @always_comb
    def chain():
        carry.next[0] = cin
        for i in range(4):
            carry.next[i + 1] = seen[i] and a[i]

    @always_comb
    def copy():
        seen.next = carry
        y.next = carry

    return chain, copy


def ports():
    return {
        "cin": Signal(bool(0)),
        "a": Signal(intbv(0)[4:]),
        "y": Signal(intbv(0)[5:]),
    }

"""A list that a loop over a Memory fills should be a RAM, and a stack."""

from hls import Int, Memory, UInt, kernel


@kernel
def reversed_peaks(samples: Memory[Int[6], 36], start: UInt[3]):
    stack = []
    for x in samples[start:]:
        while stack and stack[-1] < x:
            stack.pop()
        stack.append(x)
    yield from reversed(stack)

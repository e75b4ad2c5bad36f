from itertools import combinations
from math import isqrt

from hls import Array, Int, Memory, Range, State, kernel, kernel_factory, unroll, wrap

STRIDE = 16_411  # a prime, so its multiples visit every example of a class


def dot(u, v):
    return sum(a * b for a, b in unroll(zip(u, v, strict=True)))


@kernel_factory(learns_on_chip=True)
def smo(classes, features, rows, epochs: int = 16, margin: int = 1 << 20, cost: int = 1023):
    pairs = list(combinations(range(classes), 2))
    # No step lowers the dual objective, so |w|² <= 4 M C rows, and neither of these can wrap.
    Weight = Int[isqrt(4 * margin * cost * rows).bit_length() + 1]
    Bias = Int[(128 * features * Weight.hi + margin).bit_length() + 2]
    examples = State(Memory[Array[Int[8], features], classes * rows])
    counts, is_trained = State(Memory[Range(0, rows), classes]), State(bool)
    weights, biases = State(Memory[Array[Weight, features], len(pairs)]), State(Memory[Bias, len(pairs)])
    alphas1, alphas2 = (State(Memory[Range(0, cost), len(pairs), rows]) for _ in range(2))

    def step(pair, x1, x2, row1, row2):
        w, bias, a1, a2 = weights[pair], biases[pair], alphas1[pair][row1], alphas2[pair][row2]
        d = [p - q for p, q in zip(x1, x2, strict=True)]
        error1, error2 = margin - dot(w, x1) - bias, -margin - dot(w, x2) - bias
        size = abs(error1 - error2) // max(dot(d, d), 1)
        delta = min(size, cost - max(a1, a2)) if error1 > error2 else -min(size, a1, a2)
        if delta:
            alphas1[pair][row1], alphas2[pair][row2] = a1 + delta, a2 + delta
            weights[pair] = [wrap(old + delta * change, Weight) for old, change in zip(w, d, strict=True)]
        pull = (error1 if 0 < a1 < cost else 0) + (error2 if 0 < a2 < cost else 0)
        biases[pair] = wrap(bias + (pull >> 3), Bias)  # a running mean over the free support vectors

    @kernel
    def smo(x: Array[Int[8], features], tag: Range(0, classes + 1)):
        """Stores x as an example of class tag - 1. With tag 0, it trains if it must, and classifies x."""
        if tag:
            if tag <= classes:
                if (row := counts[tag - 1]) < rows:
                    examples[(tag - 1) * rows + row] = x
                    counts[tag - 1], is_trained.value = row + 1, False
            return None
        if not is_trained.value:
            drawn: Memory[Range(0, rows - 1), classes] = [0] * classes
            for epoch in range(epochs):
                for turn in range(max(counts)):
                    for c in range(classes):
                        drawn[c] = (turn * STRIDE + 7 * epoch * c) % max(counts[c], 1)
                    for pair, (first, second) in enumerate(pairs):
                        row1, row2 = drawn[first], drawn[second]
                        step(pair, examples[first * rows + row1], examples[second * rows + row2], row1, row2)
            is_trained.value = True
        votes: Array[Range(0, classes - 1), classes] = [0] * classes
        for pair, (first, second) in enumerate(pairs):
            votes[first if dot(weights[pair], x) + biases[pair] >= 0 else second] += 1
        return max(range(classes), key=lambda c: votes[c])

    return smo

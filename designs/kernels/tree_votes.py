from hls import Array, Int, Memory, State, UInt, kernel, wrap

TREES, DEPTH, CLASSES = 8, 4, 7

# From the lowest bit up, a branch is 1, a threshold, a feature and half the place of its first child.
# A leaf is 0, and then 1 + its class.
nodes = State(Memory[UInt[18], TREES, 32])


@kernel(ii=24)
def tree_votes(x: Array[Int[8], 32], store: bool, place: UInt[8], word: UInt[18]):
    """Stores a node, or classifies `x` by the vote of the trees."""
    if store:
        nodes[place // 32][place % 32] = word
        return None
    scores = [0] * CLASSES
    for tree in range(TREES):
        node = nodes[tree][0]
        for _ in range(DEPTH):
            if node & 1:
                is_above = x[node >> 9 & 31] > wrap(node >> 1, Int[8])
                node = nodes[tree][2 * (node >> 14) + is_above]
        scores = [score + (node >> 1 & 7 == 1 + label) for label, score in enumerate(scores)]
    best = max(range(CLASSES), key=lambda label: scores[label])
    return best, scores, scores.count(max(scores)) > 1

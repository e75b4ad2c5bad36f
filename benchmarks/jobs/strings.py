"""Searching in text, and aligning two sequences."""

from hls import Int, Memory, UInt, kernel

PATTERN, TEXT = 4, 32_411
LENGTH = 128
MATCH, MISMATCH, GAP = 1, -1, -1


@kernel
def kmp_search(pattern: Memory[UInt[8], PATTERN], text: Memory[UInt[8], TEXT]):
    """Knuth, Morris and Pratt's search. It counts the matches, those that overlap too."""
    border: Memory[UInt[8], PATTERN] = [0] * PATTERN
    matched = 0
    for i in range(1, PATTERN):
        while matched > 0 and pattern[matched] != pattern[i]:
            matched = border[matched - 1]
        if pattern[matched] == pattern[i]:
            matched += 1
        border[i] = matched

    matches = 0
    matched = 0
    for letter in text:
        while matched > 0 and pattern[matched] != letter:
            matched = border[matched - 1]
        if pattern[matched] == letter:
            matched += 1
        if matched == PATTERN:
            matches += 1
            matched = border[matched - 1]
    return matches


@kernel
def alignment(a: Memory[UInt[8], LENGTH], b: Memory[UInt[8], LENGTH]):
    """Needleman and Wunsch's score for the best global alignment."""
    score: Memory[Int[16], LENGTH + 1, LENGTH + 1] = [[0] * (LENGTH + 1) for _ in range(LENGTH + 1)]
    for i in range(LENGTH + 1):
        score[i][0] = i * GAP
    for j in range(LENGTH + 1):
        score[0][j] = j * GAP
    for i in range(1, LENGTH + 1):
        for j in range(1, LENGTH + 1):
            paired = score[i - 1][j - 1] + (MATCH if a[i - 1] == b[j - 1] else MISMATCH)
            score[i][j] = max(paired, score[i - 1][j] + GAP, score[i][j - 1] + GAP)
    return score[LENGTH][LENGTH]

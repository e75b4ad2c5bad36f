"""Two ways to sort 32-bit keys."""

from hls import Int, Memory, UInt, kernel

KEYS = 2048
DIGIT_BITS = 4
BUCKETS = 1 << DIGIT_BITS


@kernel
def merge_sort(keys: Memory[Int[32], KEYS]):
    merged: Memory[Int[32], KEYS] = [0] * KEYS
    width = 1
    while width < KEYS:
        for start in range(0, KEYS, 2 * width):
            middle, end = start + width, start + 2 * width
            left, right = start, middle
            for i in range(start, end):
                if left < middle and (right == end or keys[left] <= keys[right]):
                    merged[i] = keys[left]
                    left += 1
                else:
                    merged[i] = keys[right]
                    right += 1
        for i in range(KEYS):
            keys[i] = merged[i]
        width *= 2
    return keys


@kernel
def radix_sort(keys: Memory[UInt[32], KEYS]):
    moved: Memory[UInt[32], KEYS] = [0] * KEYS
    for shift in range(0, 32, DIGIT_BITS):
        places: Memory[UInt[12], BUCKETS] = [0] * BUCKETS
        for key in keys:
            places[(key >> shift) % BUCKETS] += 1
        total = 0
        for digit in range(BUCKETS):
            count = places[digit]
            places[digit] = total
            total += count
        for key in keys:
            digit = (key >> shift) % BUCKETS
            moved[places[digit]] = key
            places[digit] += 1
        for i in range(KEYS):
            keys[i] = moved[i]
    return keys

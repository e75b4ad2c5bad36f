"""`sorted` for a Memory, in the kernel language. A sorting network would take all its words at once."""

from collections.abc import Callable
from typing import Any


def merge_sort(values: list[Any], *, key: Callable[[Any], Any] | None = None, reverse: bool = False) -> Any:
    size, width = len(values), 1
    source, target = list(values), list(values)
    for _ in range((size - 1).bit_length()):
        left, right, middle, end = 0, width, width, min(2 * width, size)
        at_left, at_right = 0, width  # the same, but never beyond the last word
        for position in range(size):
            first, second = source[at_left], source[at_right]
            low, high = (first, second) if key is None else (key(first), key(second))
            if left >= middle or (right < end and (low < high if reverse else high < low)):
                target[position], right, at_right = second, min(right + 1, size), min(right + 1, size - 1)
            else:
                target[position], left, at_left = first, min(left + 1, size), min(left + 1, size - 1)
            if position + 1 == end:
                left, at_left = end, min(end, size - 1)
                middle = right = min(end + width, size)
                at_right, end = min(right, size - 1), min(end + 2 * width, size)
        source, target, width = target, source, min(2 * width, size - 1)
    return source

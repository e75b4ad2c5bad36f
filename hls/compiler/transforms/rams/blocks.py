"""What a RAM costs in block RAMs of the 7 series, as Vivado maps it, and the banks that cost least."""

from collections.abc import Iterator

# The bits of a word at each depth, in a 36 Kb block and in half of one (UG473).
WIDTHS = {
    512: (72, 36),  # only where one port writes and the other reads
    1024: (36, 18),
    2048: (18, 9),
    4096: (9, 4),
    8192: (4, 2),
    16384: (2, 1),
    32768: (1, 0),
}
SHALLOWEST, DEEPEST = min(WIDTHS), max(WIDTHS)
MOST_BANKS = 4  # a 6-input LUT chooses among four
SMALLEST_BANK = 256  # which other families' blocks have a shape for. Less would go into LUTs.


def rounded_up(depth: int) -> int:
    return max(SHALLOWEST, 1 << (depth - 1).bit_length())


def block_rams(depth: int, bits: int, simple_dual_port: bool = True) -> float:
    """Vivado rounds the depth up to a power of two, and sets blocks of that depth side by side (UG906)."""
    depth = rounded_up(depth if simple_dual_port else max(depth, 2 * SHALLOWEST))
    whole, half = WIDTHS[min(depth, DEEPEST)]
    columns, rest = divmod(bits, whole)
    return (columns + (0 if not rest else 0.5 if rest <= half else 1)) * max(1, depth // DEEPEST)


def bank_depths(depth: int, bits: int, simple_dual_port: bool = True) -> tuple[int, ...]:
    """Falling powers of two that hold `depth` words in the fewest blocks, and then in the fewest banks."""
    return min(
        _covers(depth, MOST_BANKS),
        key=lambda banks: (sum(block_rams(bank, bits, simple_dual_port) for bank in banks), len(banks)),
    )


def _covers(depth: int, most: int) -> Iterator[tuple[int, ...]]:
    whole = rounded_up(depth)
    yield (SMALLEST_BANK if depth <= SMALLEST_BANK else whole,)
    if most > 1 and SHALLOWEST < depth < whole:
        first = whole // 2
        yield from ((first, *rest) for rest in _covers(depth - first, most - 1) if rest[0] < first)

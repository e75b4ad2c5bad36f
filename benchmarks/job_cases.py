"""For each job in `jobs/`: seeded inputs, the result by NumPy or the standard library, and the ideal cycles.

The ideal is one cycle for each iteration of an innermost loop, and one for each element of a Memory that
comes in, goes out or is first filled. A beat that a loop takes or yields is part of that iteration.
"""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal, sparse
from scipy.sparse.csgraph import shortest_path

from benchmarks.jobs import graphs, hashes, products, sorts, stencils, streams, strings
from hls.lang.kernel import Kernel

SEED = 2014
IMAGE_ROWS = 48
FIR_SAMPLES = 8


@dataclass(frozen=True)
class Case:
    kernel: Kernel
    size: str
    inputs: dict[str, Any]
    expected: Any
    iterations: int
    moved: int = 0  # elements in and out
    filled: int = 0

    @property
    def ideal(self) -> int:
        return self.iterations + self.moved + self.filled


def signed(rng: Generator, bits: int, *shape: int) -> np.ndarray:
    return rng.integers(-(1 << bits - 1), 1 << bits - 1, shape)


def one_call(**arguments: Any) -> dict[str, Any]:
    return {name: [value] for name, value in arguments.items()}


def one_packet(name: str, values: np.ndarray) -> dict[str, Any]:
    return {name: values.ravel(), "last": np.arange(values.size) == values.size - 1}


def scattered(rng: Generator, size: int, entries: int) -> sparse.csr_array:
    """A square matrix with ones in random places."""
    places = np.divmod(rng.choice(size * size, entries, replace=False), size)
    return sparse.csr_array(sparse.coo_matrix((np.ones(entries, np.int64), places), (size, size)))


def matrix_product(rng: Generator) -> Case:
    n = products.SIZE
    a, b = signed(rng, 16, 2, n, n)
    # An iteration for each product. Two matrices come in, and the third is filled and goes out.
    return Case(products.matrix_product, f"{n} × {n} × {n}", one_call(a=a, b=b), a @ b, n**3, 3 * n**2, n**2)


def sparse_product(rng: Generator) -> Case:
    rows, entries = products.ROWS, products.ENTRIES
    matrix, vector = scattered(rng, rows, entries), signed(rng, 16, rows)
    matrix.data = signed(rng, 16, entries)
    inputs = one_call(values=matrix.data, columns=matrix.indices, row_starts=matrix.indptr, vector=vector)
    # An iteration for each entry. Values, columns, row starts and the vector come in; the product goes out.
    moved = 2 * entries + (rows + 1) + rows + rows
    size = f"{rows} rows, {entries:,} entries"
    return Case(products.sparse_product, size, inputs, matrix @ vector, entries, moved, rows)


def stencil_2d(rng: Generator) -> Case:
    grid, weights = signed(rng, 16, stencils.ROWS, stencils.COLUMNS), signed(rng, 16, 3, 3)
    inner = signal.correlate2d(grid, weights, "valid")
    inputs, size = one_call(grid=grid, weights=weights), f"{stencils.ROWS} × {stencils.COLUMNS}"
    # Nine iterations for each place at which the window fits. A grid and the weights in, and a grid out.
    counts = 9 * inner.size, 2 * grid.size + 9, grid.size
    return Case(stencils.stencil_2d, size, inputs, np.pad(inner, (0, 2)), *counts)


def stencil_3d(rng: Generator) -> Case:
    grid = signed(rng, 16, stencils.DEPTH, stencils.HEIGHT, stencils.WIDTH)
    own, neighbour = signed(rng, 16, 2)
    weights = neighbour * ndimage.generate_binary_structure(3, 1)
    weights[1, 1, 1] = own
    inner = signal.correlate(grid, weights, "valid", "direct")
    expected = grid.copy()
    expected[1:-1, 1:-1, 1:-1] = inner
    inputs = one_call(grid=grid.ravel(), own_weight=own, neighbour_weight=neighbour)
    # One iteration for each inner point, though it reads seven elements. A grid in, one copied, and one out.
    counts = inner.size, 2 * grid.size, grid.size
    return Case(stencils.stencil_3d, " × ".join(map(str, grid.shape)), inputs, expected, *counts)


def kmp_search(rng: Generator) -> Case:
    pattern, text = b"anan", rng.integers(ord("a"), ord("z") + 1, strings.TEXT, np.uint8)
    for start in rng.integers(0, strings.TEXT - 7, 100):
        text[start : start + 7] = list(b"bananan")  # two matches that overlap
    matches = len(re.findall(b"(?=%s)" % pattern, text.tobytes()))
    inputs = one_call(pattern=list(pattern), text=text)
    # An iteration for each letter but the pattern's first; falling back to a border is allowed no time.
    # All the letters come in, one count goes out, and the table of borders is filled.
    letters = len(pattern) + len(text)
    counts = letters - 1, letters + 1, len(pattern)
    return Case(strings.kmp_search, f"{len(text):,} bytes", inputs, matches, *counts)


def alignment(rng: Generator) -> Case:
    n = strings.LENGTH
    a, b = rng.choice(list(b"acgt"), (2, n))
    row = gaps = strings.GAP * np.arange(n + 1)
    for letter in a:
        paired = row[:-1] + np.where(b == letter, strings.MATCH, strings.MISMATCH)
        from_above = np.maximum(row + strings.GAP, np.r_[row[0] + strings.GAP, paired])
        row = np.maximum.accumulate(from_above - gaps) + gaps  # the best run of gaps from the left
    # An iteration for each pair of letters, and for each cell of two edges. The whole table is filled first.
    counts = n**2 + 2 * (n + 1), 2 * n + 1, (n + 1) ** 2
    return Case(strings.alignment, f"{n} × {n}", one_call(a=a, b=b), row[-1], *counts)


def merge_sort(rng: Generator) -> Case:
    n = sorts.KEYS
    keys = signed(rng, 32, n)
    # Each of log2(n) passes merges every key, and copies it back.
    iterations = (n.bit_length() - 1) * 2 * n
    return Case(sorts.merge_sort, f"{n:,} keys", one_call(keys=keys), sorted(keys), iterations, 2 * n, n)


def radix_sort(rng: Generator) -> Case:
    n, buckets, passes = sorts.KEYS, sorts.BUCKETS, 32 // sorts.DIGIT_BITS
    keys = rng.integers(0, 1 << 32, n)
    # Each pass counts, moves and copies back every key. It also clears the buckets, and sums them.
    counts = passes * (3 * n + buckets), 2 * n, n + passes * buckets
    return Case(sorts.radix_sort, f"{n:,} keys", one_call(keys=keys), sorted(keys), *counts)


def breadth_first(rng: Generator) -> Case:
    nodes, edges = graphs.NODES, graphs.EDGES
    graph, source = scattered(rng, nodes, edges), int(rng.integers(nodes))
    levels = shortest_path(graph, unweighted=True, indices=source)
    reached = np.isfinite(levels)
    inputs = one_call(edge_starts=graph.indptr, targets=graph.indices, source=source)
    expected = np.where(reached, levels, graphs.UNREACHED)
    # An iteration for each edge that leaves a node that is reached. The levels and the queue are filled.
    counts = int(np.diff(graph.indptr)[reached].sum()), (nodes + 1) + edges + nodes, 2 * nodes
    return Case(graphs.breadth_first, f"{nodes} nodes, {edges:,} edges", inputs, expected, *counts)


def ring_fir(rng: Generator) -> Case:
    samples = signed(rng, 12, FIR_SAMPLES, streams.CHANNELS)
    expected = signal.convolve2d(samples, np.c_[streams.WEIGHTS])[: len(samples)]
    size = f"{streams.TAPS} taps, {streams.CHANNELS} channels"
    # An iteration for each tap of each sample. All channels come in as one beat, and go out as one.
    counts = streams.TAPS * samples.size, 2 * len(samples)
    return Case(streams.ring_fir, size, {"samples": samples}, expected, *counts)


def line_buffer(rng: Generator) -> Case:
    image = rng.integers(0, 256, (IMAGE_ROWS, streams.WIDTH))
    inputs, expected = one_packet("pixels", image), np.diff(image, axis=0, prepend=0)
    # An iteration for each pixel, after one line is filled.
    size = f"{streams.WIDTH} × {IMAGE_ROWS}"
    return Case(streams.line_buffer, size, inputs, expected, image.size, filled=streams.WIDTH)


def sobel(rng: Generator) -> Case:
    # Noise over the whole range would clip nearly every result, so each row has a contrast of its own.
    image = rng.integers(0, rng.integers(1, 257, (IMAGE_ROWS, 1)), (IMAGE_ROWS, streams.WIDTH))
    gradient = abs(ndimage.sobel(image, 0)) + abs(ndimage.sobel(image, 1))
    inputs, expected = one_packet("pixels", image), gradient[1:-1, 1:-1].clip(max=255)
    # An iteration for each pixel, after two lines are filled.
    size = f"{streams.WIDTH} × {IMAGE_ROWS}"
    return Case(streams.sobel, size, inputs, expected, image.size, filled=2 * streams.WIDTH)


def histogram(rng: Generator) -> Case:
    bins = streams.BINS
    # In runs of one to three, so that a count is often read just after it was written.
    values = np.repeat(rng.integers(0, bins, 10_000), rng.integers(1, 4, 10_000))[:10_000]
    inputs, expected = one_packet("values", values), np.bincount(values, minlength=bins)
    # An iteration for each value. The bins are filled, and go out.
    return Case(
        streams.histogram, f"{bins} bins, {len(values):,} values", inputs, expected, len(values), bins, bins
    )


def sha256(rng: Generator) -> Case:
    message = rng.bytes(55)
    block = np.frombuffer(message + b"\x80" + (8 * len(message)).to_bytes(8), ">u4")
    digest = np.frombuffer(hashlib.sha256(message).digest(), ">u4")
    # 16 words are copied and 48 derived, for 64 rounds. The digest is one beat, and the schedule is filled.
    return Case(hashes.sha256, "one block", one_call(block=block), digest, 16 + 48 + 64, 16 + 1, 64)


JOBS: dict[str, Callable[[Generator], Case]] = {
    make.__name__: make
    for make in (
        *(matrix_product, sparse_product, stencil_2d, stencil_3d, kmp_search, alignment, merge_sort),
        *(radix_sort, breadth_first, ring_fir, sobel, histogram, sha256),
    )
}
CASES = JOBS | {"line_buffer": line_buffer}  # which is too simple to count in the mean


def case_of(name: str) -> Case:
    return CASES[name](np.random.default_rng(SEED))

"""Products of dense and of sparse matrices."""

from hls import Int, Memory, UInt, kernel

SIZE = 64
ROWS, ENTRIES = 494, 1666


@kernel
def matrix_product(a: Memory[Int[16], SIZE, SIZE], b: Memory[Int[16], SIZE, SIZE]):
    product: Memory[Int[38], SIZE, SIZE] = [[0] * SIZE for _ in range(SIZE)]
    for i in range(SIZE):
        for j in range(SIZE):
            total = 0
            for k in range(SIZE):
                total += a[i][k] * b[k][j]
            product[i][j] = total
    return product


@kernel
def sparse_product(
    values: Memory[Int[16], ENTRIES],
    columns: Memory[UInt[9], ENTRIES],
    row_starts: Memory[UInt[11], ROWS + 1],
    vector: Memory[Int[16], ROWS],
):
    """The matrix is in compressed rows."""
    product: Memory[Int[43], ROWS] = [0] * ROWS
    for row in range(ROWS):
        total = 0
        for entry in range(row_starts[row], row_starts[row + 1]):
            total += values[entry] * vector[columns[entry]]
        product[row] = total
    return product

"""Stencils over a grid that is held in memory."""

from hls import Int, Memory, kernel

ROWS, COLUMNS = 128, 64
DEPTH, HEIGHT, WIDTH = 32, 32, 16


@kernel
def stencil_2d(grid: Memory[Int[16], ROWS, COLUMNS], weights: Memory[Int[16], 3, 3]):
    """The last two rows and columns of the result stay 0."""
    result: Memory[Int[36], ROWS, COLUMNS] = [[0] * COLUMNS for _ in range(ROWS)]
    for row in range(ROWS - 2):
        for column in range(COLUMNS - 2):
            total = 0
            for i in range(3):
                for j in range(3):
                    total += weights[i][j] * grid[row + i][column + j]
            result[row][column] = total
    return result


def at(z, y, x):
    return (z * HEIGHT + y) * WIDTH + x


@kernel
def stencil_3d(grid: Memory[Int[16], DEPTH * HEIGHT * WIDTH], own_weight: Int[16], neighbour_weight: Int[16]):
    """The faces of the grid are passed on as they are."""
    result: Memory[Int[35], DEPTH * HEIGHT * WIDTH] = list(grid)
    for z in range(1, DEPTH - 1):
        for y in range(1, HEIGHT - 1):
            for x in range(1, WIDTH - 1):
                neighbours = (
                    grid[at(z - 1, y, x)]
                    + grid[at(z + 1, y, x)]
                    + grid[at(z, y - 1, x)]
                    + grid[at(z, y + 1, x)]
                    + grid[at(z, y, x - 1)]
                    + grid[at(z, y, x + 1)]
                )
                result[at(z, y, x)] = own_weight * grid[at(z, y, x)] + neighbour_weight * neighbours
    return result

"""Distances are held to the addresses that the loops really visit."""

import itertools
from collections.abc import Iterable

import pytest

from hls import Memory, State, UInt, kernel
from hls.compiler.ir.program import Load, Receive, Send, Store
from hls.compiler.kernel_flow import Options, transformed
from hls.compiler.schedule.dependences import FARTHEST, dependences_of
from hls.compiler.schedule.regions import loop_region
from hls.compiler.transforms.kernel.flatten import flatten_nests
from tests.compiler.programs import own_loops, read, target

words = State(Memory[UInt[8], 256])


def dependences(top):
    """Of its last loop, flattened: the distance and the gap, by the kinds of the two steps."""
    program = dict(transformed(read(top), Options(target())))["merge accesses"]
    loop = own_loops(flatten_nests(program, lambda nest, flat: True))[-1]
    found = dependences_of(loop_region(loop))
    return {(type(each.first), type(each.second)): (each.distance, each.gap) for each in found}


def distances(top):
    """From a store to a load, and from a load to a store."""
    found = dependences(top)
    return tuple(found.get(pair, [None])[0] for pair in ((Store, Load), (Load, Store)))


def visited(points, indices):
    """The same, by trying every pair of iterations."""
    stores, loads = zip(*itertools.starmap(indices, points), strict=True)
    pairs = list(itertools.combinations_with_replacement(range(len(points)), 2))
    return (
        min((n - m for m, n in pairs if m < n and stores[m] == loads[n]), default=None),
        min((n - m for m, n in pairs if loads[m] == stores[n]), default=None),
    )


def near(found):
    """The analysis looks no further than FARTHEST."""
    return [None if distance == FARTHEST else distance for distance in found]


def single(indices, count=40):
    @kernel
    def top(x: UInt[8]):
        for i in range(count):
            stored, loaded = indices(i)
            words[stored] = words[loaded] ^ x
        return words[x]

    return top


# Each gives the index that is stored, and the one that is loaded.
ONE_LOOP = {
    "in place": lambda i: (i, i),
    "the word before": lambda i: (i + 1, i),
    "five before": lambda i: (i + 5, i),
    "three ahead": lambda i: (i, i + 3),
    "downwards": lambda i: (100 - i, 102 - i),
    "strided": lambda i: (3 * i + 6, 3 * i),
    "even and odd": lambda i: (2 * i, 2 * i + 1),
    "apart": lambda i: (i, 200 - i),
    "round a ring": lambda i: ((i + 2) & 7, i & 7),
}


@pytest.mark.parametrize("name", ONE_LOOP)
def test_the_distance_in_one_loop_is_exact(name):
    assert distances(single(ONE_LOOP[name])) == visited([(i,) for i in range(40)], ONE_LOOP[name])


NESTS = {
    "in place": lambda i, j: (5 * i + j, 5 * i + j),
    "the row above": lambda i, j: (5 * i + j + 5, 5 * i + j),
    "one row over and over": lambda i, j: (j, j),
    "across the restart": lambda i, j: (j, j + 4),
    "a word for each row": lambda i, j: (i, i),
}
POINTS = list(itertools.product(range(20), range(5)))


@pytest.mark.parametrize("name", NESTS)
def test_the_distance_in_a_flattened_nest_is_exact(name):
    indices = NESTS[name]

    @kernel
    def top(x: UInt[8]):
        for i in range(20):
            for j in range(5):
                stored, loaded = indices(i, j)
                words[stored] = words[loaded] ^ x
        return words[x]

    assert near(distances(top)) == near(visited(POINTS, indices))


@pytest.mark.parametrize("name", ["one row over and over", "across the restart"])
def test_an_inner_loop_restarts_also_where_the_outer_one_has_no_counter(name):
    indices = NESTS[name]

    @kernel
    def top(samples: Iterable[UInt[8]]):
        for x in samples:
            for j in range(5):
                stored, loaded = indices(0, j)
                words[stored] = words[loaded] ^ x
        return words[0]

    found, wanted = distances(top)[0], visited(POINTS, indices)[0]
    assert found is not None and found <= wanted


def test_a_far_dependence_is_taken_to_be_nearer():
    assert distances(single(lambda i: (i + 100, i), count=150))[0] == FARTHEST


def test_an_index_from_the_data_may_meet_the_next_iteration():
    @kernel
    def histogram(samples: Iterable[UInt[8]]):
        for x in samples:
            words[x] = words[x] + 1 & 255
        return words[0]

    assert dependences(histogram) == {(Store, Load): (1, 0), (Load, Store): (0, 0)}


def test_a_lut_ram_is_not_forwarded_so_its_load_comes_a_cycle_later():
    @kernel
    def running(few: Memory[UInt[8], 16]):
        for i in range(15):
            few[i + 1] = few[i] ^ 1
        return few

    assert dependences(running)[Store, Load] == (1, 1)


def test_a_beat_is_sent_after_the_one_that_it_follows_is_taken():
    @kernel
    def copied(samples: Iterable[UInt[8]]):
        yield from samples

    assert dependences(copied) == {(Receive, Send): (0, 1)}

"""A named tuple or list subclass keeps its type in isinstance and hasattr."""

import collections

from hls import Int, kernel

Point = collections.namedtuple("Point", "x y")
ORIGIN = Point(1, 2)


@kernel
def named_tuple_instance(a: Int[4]):
    return a + isinstance(ORIGIN, Point) + hasattr(ORIGIN, "x")

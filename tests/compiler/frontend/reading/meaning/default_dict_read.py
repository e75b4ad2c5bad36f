"""Reading a defaultdict adds the key; the compiler should not change the user's objects."""

import collections

from hls import Int, kernel

SEEN = collections.defaultdict(int)


@kernel
def default_dict_read(a: Int[4]):
    before = len(SEEN)
    return a + SEEN[3] + before

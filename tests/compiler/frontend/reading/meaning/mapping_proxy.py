"""A mapping that is no dict gives its values, and not its keys."""

import types

from hls import UInt, kernel

CODES = types.MappingProxyType({2: 5, 0: 7, 3: -1, 1: 8})


@kernel
def mapping_proxy(k: UInt[2]):
    return CODES[k]

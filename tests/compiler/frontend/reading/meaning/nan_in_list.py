"""`in` and == on lists try identity first."""

import math

from hls import Int, kernel


@kernel
def nan_in_list(a: Int[4]):
    return a + (math.nan in [math.nan]) + ([math.nan, a] == [math.nan, a])

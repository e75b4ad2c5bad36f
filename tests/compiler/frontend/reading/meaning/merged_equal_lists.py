"""Two global objects that compare equal are still two objects."""

import dataclasses

from hls import Int, kernel


@dataclasses.dataclass
class Mode:
    name: str
    gain: int = dataclasses.field(compare=False)


LOW, HIGH = Mode("gain", 1), Mode("gain", 4)


@kernel
def merged_equal_lists(a: Int[4], f: bool):
    return a * (HIGH if f else LOW).gain

"""An object's __getitem__ or operator that reads a State should see today's value."""

from hls import Int, State, kernel

LAST = State(Int[4])


class View:
    def __getitem__(self, key):
        return LAST.value


VIEW = View()


@kernel
def state_through_getitem(a: Int[4]):
    LAST.value = a
    return VIEW[0]

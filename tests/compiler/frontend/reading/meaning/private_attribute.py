"""A name that starts with two underscores is mangled inside a class."""

from hls import Int, kernel


class Filter:
    def __init__(self):
        self.__gain = 3
        setattr(self, "__gain", 5)

    def apply(self, p):
        return p * self.__gain


FILTER = Filter()


@kernel
def private_attribute(a: Int[4]):
    return FILTER.apply(a)

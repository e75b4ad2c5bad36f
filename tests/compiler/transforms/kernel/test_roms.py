from hls import State, UInt, kernel
from tests.compiler.programs import across

LONG = [n * n % 1021 for n in range(1024)]
place = State(UInt[10], init=5)


@kernel
def twice(x: UInt[10]):
    return LONG[LONG[x]]


@kernel
def thrice(x: UInt[10]):
    return LONG[x] + LONG[x ^ 1] + LONG[x ^ 2]


@kernel
def in_a_recurrence(x: UInt[10]):
    place.value = LONG[place.value ^ x]
    return place.value


def test_two_look_ups_share_a_rom():
    assert [rom.length for rom in across("tables in ROMs", twice)[1].arrays] == [1024]


def test_a_table_stays_logic_where_a_rom_would_lengthen_the_interval():
    assert not any(across("tables in ROMs", each)[1].arrays for each in (thrice, in_a_recurrence))

from hls.lang.numbers import Range


def test_huge_ends_of_a_range_are_written_as_powers_of_two():
    assert str(Range(1, 1 << 20000)) == "1..2**20000"
    assert str(Range(-(1 << 200) - 3, (1 << 200) - 2)) == "-2**200-3..2**200-2"
    assert str(Range(0, 5 << 200)) == "0..about 2**202"
    assert str(Range(0, 1 << 64)) == "0..18446744073709551616"

import pytest

from hls import Array, Fixed, HlsError, Int, Range, State, UInt, saturate, wrap


@pytest.mark.parametrize(
    ("values", "bits", "shown"),
    [(Range(0, 255), 8, "UInt[8]"), (Range(-128, 127), 8, "Int[8]"), (Range(-1, 128), 9, "-1..128")],
)
def test_a_range_gives_its_width_and_its_name(values, bits, shown):
    assert (values.bits, str(values)) == (bits, shown)


def test_a_width_must_be_a_whole_number_of_bits():
    with pytest.raises(HlsError, match="not 0"):
        Int[0]


def test_narrowing_wraps_or_saturates():
    assert [wrap(n, Int[4]) for n in (7, 8, -9)] == [7, -8, 7]
    assert [saturate(n, UInt[4]) for n in (-1, 16)] == [0, 15]
    assert saturate(Fixed[8, 2](9.25), Fixed[4, 1]) == 3.5


def test_an_array_state_acts_as_a_list_that_keeps_to_its_type():
    line = State(Array[Int[4], 3], init=[1, 2, 3])
    line[:] = [7] + line[:-1]
    assert line == [7, 1, 2] and line < [7, 2]
    with pytest.raises(OverflowError):
        line[0] = 8
    line.reset()
    assert list(line) == [1, 2, 3]

import numpy as np

from hls import Int
from hls.data.prepare.scaling import Scaling


def test_a_deviation_is_32_steps_and_clipped_values_are_counted():
    scaling = Scaling.fit(np.array([[8.0, 0.1], [12.0, 0.1]] * 5), Int[8])
    values, clipped = scaling.apply(np.array([[10, 0.1], [12, 7], [2, 0.1], [99, 0.1], [-99, 0.1]]))
    assert values.tolist() == [[0, 0], [32, 0], [-128, 0], [127, 0], [-128, 0]]
    assert clipped == 2


def test_one_wild_value_does_not_flatten_its_column():
    column = np.random.default_rng(0).normal(size=(100, 1))
    values, clipped = Scaling.fit(np.vstack([column, [[1e12]]]), Int[8]).apply(column)
    assert 28 < values.std() < 34
    assert clipped == 0


def test_a_column_that_is_rarely_set_is_kept():
    column = np.vstack([np.zeros((999, 1)), [[1.0]]])
    assert Scaling.fit(column, Int[8]).apply(column)[0][-1] == 127

import numpy as np
import pytest

from rmmrap_kit.model.arrays import distinct_rows


@pytest.mark.parametrize(("most", "columns"), [(2, 3), (50, 3), (2**50, 2), (3, 80)])
def test_distinct_rows_are_those_that_sorting_finds(most, columns):
    rng = np.random.default_rng(0)
    rows = rng.integers(most + 1, size=(40, columns))[rng.integers(40, size=200)]
    places, number = distinct_rows(rows)
    assert rows[places].tolist() == np.unique(rows, axis=0).tolist()
    assert rows[places[number]].tolist() == rows.tolist()

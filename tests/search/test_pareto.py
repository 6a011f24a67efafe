import numpy as np
import pytest

from rmmrap_kit.api import OverBudget, budget, nondominated


def test_many_points_are_sieved_in_parts_that_a_time_limit_can_stop(monkeypatch):
    monkeypatch.setattr("rmmrap_kit.search.pareto._ROWS_AT_ONCE", 16)
    points = np.random.default_rng(0).integers(0, 12, (200, 4)).astype(float)
    distinct = np.unique(points, axis=0)
    best = distinct[(distinct[:, None] <= distinct).all(axis=2).sum(axis=0) == 1]
    assert sorted(points[nondominated(points)].tolist()) == best.tolist()
    with budget(seconds=0), pytest.raises(OverBudget):
        nondominated(points)

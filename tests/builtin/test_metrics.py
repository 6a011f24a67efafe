import math

import numpy as np
import pytest

from rmmrap_builtin.metrics import indicators, paper
from rmmrap_kit.api import Blank, Comparison

TINY = 1e-9


def unscaled(front, reference):
    front, reference = (np.array(rows, dtype=float).reshape(-1, 2) for rows in (front, reference))
    return Comparison(front, reference, front, reference)


@pytest.mark.parametrize(
    ("distances", "row"),
    [
        ([0] * 7, (7, 0, 0, 0)),
        ([0, 5], (1, 0.5, 2.5, 3.5355)),
        ([1, 36], (0, 1, 18.5, 24.7487)),
        ([2, 1, 1, TINY] + [0] * 20, (20, 0.1667, 0.1667, 0.4815)),
        ([1] * 12 + [TINY] * 32 + [0] * 5, (5, 0.8980, 0.2449, 0.4345)),
    ],
)
def test_the_rows_of_the_papers_table_2(distances, row):
    reference = [(0.5 / (1 + n), 100 * n) for n in range(len(distances))]
    front = [
        (u + d, c) if d == TINY else (u, c + d)
        for (u, c), d in zip(reference, distances, strict=True)
    ]
    metrics = (paper.nns, paper.error_ratio, paper.generational_distance, paper.spacing)
    assert [metric(unscaled(front, reference)) for metric in metrics] == pytest.approx(
        row, abs=5e-5
    )


def test_nns_tells_tiny_unavailabilities_apart_by_the_tie_rule():
    assert (
        paper.nns(unscaled([(2e-30, 1), (1e-40 * (1 + 1e-13), 2)], [(1e-30, 1), (1e-40, 2)])) == 1
    )


def test_indicators_by_hand():
    comparison = unscaled([(0.5, 0.3), (0.2, 0.9), (0.9, 0.2)], [(0.5, 0), (0, 0.5)])
    assert indicators.hypervolume(comparison) == pytest.approx((0.35 + 0.03 + 0.01) / 0.75)
    assert indicators.igd_plus(comparison) == pytest.approx((0.3 + math.hypot(0.2, 0.4)) / 2)
    assert indicators.epsilon(comparison) == pytest.approx(0.4)
    assert indicators.spacing(comparison) == pytest.approx(np.std([0.5, 0.9, 0.5], ddof=1))


def test_empty_and_one_point_fronts():
    empty, single = unscaled([], [(0.5, 0.5)]), unscaled([(0.5, 0.5)], [(0.5, 0.5)])
    assert (paper.nns(empty), indicators.hypervolume(empty)) == (0, 0)
    assert paper.error_ratio(empty) == indicators.igd_plus(empty) == Blank("the front is empty")
    assert (paper.generational_distance(single), indicators.hypervolume(single)) == (0, 1)
    assert paper.spacing(single) == Blank("one point has no deviation")

"""Demand levels, merged where no design can tell them apart."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from rmmrap_kit.decimals import decimal, tick_size
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.subsystem import Subsystem

ANY_OUTPUT = math.ulp(0.0)  # the level that stands for "no demand": up when above 0
_MAX_TICKS = 2**22


def capacity_ticks(subsystem: Subsystem, levels: Floats) -> tuple[list[list[int]], list[int]]:
    """Each component's performances, and the levels rounded up, as exact whole numbers."""
    tick: Fraction = tick_size(x for part in subsystem.components for x in part.performance)
    return (
        [[int(decimal(x) / tick) for x in part.performance] for part in subsystem.components],
        _ticks_to_reach(levels, tick),
    )


def _ticks_to_reach(levels: Floats, tick: Fraction) -> list[int]:
    """Each level over `tick`, rounded up. Only those near a whole number need exact arithmetic."""
    rough = np.asarray(levels) / float(tick)
    doubtful = np.abs(rough - np.rint(rough)) <= 1e-12 * rough
    rows = zip(np.asarray(levels).tolist(), rough.tolist(), doubtful.tolist(), strict=True)
    return [math.ceil(decimal(level) / tick if near else ticks) for level, ticks, near in rows]


def level_classes(subsystem: Subsystem, levels: Floats) -> Ints:
    """Number the ascending `levels` alike where the subsystem has no output between them."""
    if len(levels) == 1:
        return np.zeros(1, dtype=np.int64)
    if subsystem.combine == "max":
        outputs = np.unique(np.concatenate([part.performance for part in subsystem.components]))
        return _renumber(np.searchsorted(outputs, levels).tolist())
    performances, needs = capacity_ticks(subsystem, levels)
    if needs[-1] > _MAX_TICKS:
        return _renumber(needs)
    sums, mask = 1, (1 << needs[-1]) - 1  # bit x is set when some units add up to x
    for step in {x for performance in performances for x in performance if x}:
        while step < needs[-1]:
            sums |= (sums << step) & mask
            step *= 2
    bits = np.frombuffer(sums.to_bytes(needs[-1] // 8 + 1, "little"), dtype=np.uint8)
    totals = np.flatnonzero(np.unpackbits(bits, bitorder="little"))
    return _renumber(np.searchsorted(totals, needs).tolist())


def _renumber(ascending: Sequence[int]) -> Ints:
    number = {value: position for position, value in enumerate(dict.fromkeys(ascending))}
    return np.array([number[value] for value in ascending])

"""Unit counts within a subsystem's bounds, for the operators and searches that make designs."""

import numpy as np

from rmmrap_kit.api import Ints


def filled(room: Ints, units: Ints) -> Ints:
    """Per row, that many `units` put in the first columns, each taking at most its `room`."""
    counts = np.minimum(room.cumsum(axis=-1), units[:, None])
    counts[:, 1:] -= counts[:, :-1].copy()
    return np.asarray(counts)

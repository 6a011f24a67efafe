"""A metric: the quality of a front beside a reference set."""

from collections.abc import Iterator

import numpy as np

from rmmrap_kit.api import Blank, Comparison, MetricPlugin, hookimpl

RMMRAP_API = 1


def extent(comparison: Comparison) -> float | Blank:
    """A finite number, or a blank that says why there is none."""
    if not len(comparison.front):
        return Blank("the front is empty")
    return float(np.linalg.norm(np.ptp(comparison.scaled_front, axis=0)))


@hookimpl
def rmmrap_metrics() -> Iterator[MetricPlugin]:
    yield MetricPlugin(
        name="my-plugin",
        summary="The diagonal of the front's bounding box.",
        factory=lambda settings: extent,
    )

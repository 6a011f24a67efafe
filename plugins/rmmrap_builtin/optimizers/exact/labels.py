"""Labels: ways of building some of the subsystems, which then act as one.

A label's usage counts only what it takes above the least of each of its subsystems. So it is also
the least that a whole design with this label takes above the least of all, and one `room` serves
for every label.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rmmrap_kit.api import Floats, Ints

Trail = tuple[tuple["int | Trail", Ints], ...]
"""Per label, the rows that it took: of a subsystem's options, or of the labels behind a trail."""


@dataclass(frozen=True, eq=False)
class Labels:
    """Rows of usage, and of unavailability per scenario. `held` counts the cells of their trail."""

    usage: Floats
    unavailability: Floats
    trail: Trail
    held: int = 0

    @classmethod
    def picked(cls, lists: Sequence["Labels"], picks: Ints, unavailability: Floats) -> "Labels":
        """The labels that take a row of each list. `picks` is shaped (lists, labels)."""
        held = sum(labels.held + len(labels) * len(labels.trail) for labels in lists)
        usage = np.zeros((picks.shape[1], lists[0].usage.shape[1]))
        for labels, rows in zip(lists, picks, strict=True):
            usage += labels.usage.take(rows, axis=0)
        trail = tuple((labels.trail, rows) for labels, rows in zip(lists, picks, strict=True))
        return cls(usage, unavailability, trail, held)

    def __len__(self) -> int:
        return len(self.usage)

    def __getitem__(self, rows: Ints) -> "Labels":
        trail = tuple((origin, taken.take(rows)) for origin, taken in self.trail)
        return Labels(self.usage.take(rows, 0), self.unavailability.take(rows, 0), trail, self.held)

    def choices(self, subsystems: int) -> Ints:
        """The option that each label takes in each subsystem; 0 in those that it lacks."""
        choices = np.zeros((subsystems, len(self)), dtype=np.int64)
        pending = list(self.trail)
        while pending:
            origin, rows = pending.pop()
            if isinstance(origin, int):
                choices[origin] = rows
            else:
                pending += [(earlier, taken.take(rows)) for earlier, taken in origin]
        return choices.T

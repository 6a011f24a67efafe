"""Labels: partial designs of subsystems in series, in which usage and hazard both add.

The hazard is -log(availability), one per scenario. Merging two sets of labels pairs them in every
way, and keeps the pairs that no other pair can replace.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import (
    TIE,
    WEIGHT,
    Floats,
    Ints,
    Problem,
    check_budget,
    chunks,
    from_hazard,
    nondominated,
    to_hazard,
    useful_rows,
)

Trail = tuple[tuple["int | Trail", Ints], ...]
"""Per label, the rows that it took: of a subsystem's options, or of the labels behind a trail."""


@dataclass(frozen=True, eq=False)
class Labels:
    """Partial designs. `held` counts the cells that their trail keeps alive."""

    usage: Floats
    hazard: Floats
    trail: Trail
    held: int = 0

    @classmethod
    def of_subsystems(cls, table: OptionTable) -> list["Labels"]:
        """Each subsystem's options as labels."""
        return [
            cls(options.usage, to_hazard(options.unavailability), ((i, np.arange(len(options))),))
            for i, options in enumerate(table.lists)
        ]

    def __len__(self) -> int:
        return len(self.usage)

    def __getitem__(self, rows: Ints) -> "Labels":
        trail = tuple((origin, taken.take(rows)) for origin, taken in self.trail)
        return Labels(self.usage.take(rows, 0), self.hazard.take(rows, 0), trail, self.held)

    def paired(self, other: "Labels", mine: Ints, theirs: Ints) -> "Labels":
        """The labels that join rows `mine` of these with rows `theirs` of `other`."""
        held = self.held + other.held + 2 * len(self) + 2 * len(other)
        check_budget(held + len(mine) * 4 * (self.usage.shape[1] + self.hazard.shape[1]))
        return Labels(
            self.usage.take(mine, 0) + other.usage.take(theirs, 0),
            self.hazard.take(mine, 0) + other.hazard.take(theirs, 0),
            ((self.trail, mine), (other.trail, theirs)),
            held,
        )

    def choices(self, subsystems: int) -> Ints:
        """The option that each label takes in each subsystem; 0 in those that it lacks."""
        check_budget(self.held + 2 * len(self) * subsystems)
        choices = np.zeros((subsystems, len(self)), dtype=np.int64)
        pending = list(self.trail)
        while pending:
            origin, rows = pending.pop()
            if isinstance(origin, int):
                choices[origin] = rows
            else:
                pending += [(earlier, taken.take(rows)) for earlier, taken in origin]
        return choices.T


def tie_slack(hazard: float | Floats) -> Floats:
    """How much more hazard than `hazard` still counts as the same unavailability, generously."""
    return np.asarray(2 * TIE * np.expm1(np.minimum(hazard, 64.0)))


def loose_limit(problem: Problem) -> float:
    """The unavailability past which a bound may prune: the limit, a tie, and room for rounding."""
    return problem.max_unavailability * (1 + 2 * TIE)


def worst_hazard(problem: Problem, groups: Sequence[Labels]) -> float:
    """A hazard that no feasible design exceeds, in a problem of one scenario."""
    total = sum(float(labels.hazard.max()) for labels in groups) * (1 + TIE)
    allowed = loose_limit(problem)
    return total if allowed >= 1 else min(total, -float(np.log1p(-allowed)))


def thin(problem: Problem, usage: Floats, hazard: Floats, tracked: list[int], slack: float) -> Ints:
    """The rows that no other can replace, judged by hazard and by the `tracked` resources.

    A row within `slack` of another of the same cost may end in a tie, which weight decides.
    """
    if hazard.shape[1] > 1:
        return useful_rows(problem, usage, hazard)
    points = np.column_stack([usage[:, tracked], hazard])
    keep = nondominated(points)
    if WEIGHT in tracked or keep.all() or not usage[:, WEIGHT].any():
        return np.flatnonzero(keep)
    rows = np.flatnonzero(np.isin(points[:, 0], points[~keep, 0], kind="sort"))
    rows = rows[np.lexsort((points[rows, -1], points[rows, 0]))]
    apart = (np.diff(points[rows, 0]) != 0) | (np.diff(points[rows, -1]) > slack)
    run = np.cumsum(np.r_[0, apart])
    rows = rows[((np.bincount(run, keep[rows]) > 0) & (np.bincount(run) > 1))[run]]
    keep[rows] |= nondominated(np.column_stack([points[rows], usage[rows, WEIGHT]]))
    return np.flatnonzero(keep)


def merge_groups(
    table: OptionTable, groups: list[Labels], most_pairs: float, progress: Callable[[float], None]
) -> list[Labels]:
    """Merge groups of subsystems in series until one is left, or a merge would be too large.

    With no bound on the pairs, one group absorbs the others in turn. Otherwise the two smallest
    merge each time, which leaves few groups. A lone empty group means that nothing is feasible.
    """
    problem = table.problem
    slack = float(tie_slack(worst_hazard(problem, groups)))
    usage = np.sum([labels.usage.min(axis=0) for labels in groups], axis=0)
    hazard = np.sum([labels.hazard.min(axis=0) for labels in groups], axis=0)
    count, groups = len(groups), sorted(groups, key=len, reverse=True)
    while len(groups) > 1 and len(groups[-1]) * len(groups[-2]) <= most_pairs:
        progress(1 - len(groups) / count)
        one, other = groups.pop(), groups.pop()
        usage = usage - one.usage.min(axis=0) - other.usage.min(axis=0)
        # Added anew: subtracting would leave rounding errors far above the smallest hazards.
        hazard = sum((labels.hazard.min(axis=0) for labels in groups), np.zeros_like(hazard))
        groups.append(_merge(problem, one, other, usage, hazard, slack))
        if not len(groups[-1]):
            return groups[-1:]
        usage = usage + groups[-1].usage.min(axis=0)
        if most_pairs < np.inf:
            groups.sort(key=len, reverse=True)
    return groups


def _merge(
    problem: Problem, one: Labels, other: Labels, usage: Floats, hazard: Floats, slack: float
) -> Labels:
    """The useful pairs that can be feasible when the rest adds at least `usage` and `hazard`."""
    tracked = problem.tracked
    flat = len(tracked) + len(hazard) == 2
    kept = np.zeros((2, 0), dtype=np.int64)
    for rows in chunks(len(other), len(one) * (1 if flat else len(usage) + len(hazard))):
        theirs = np.arange(len(other))[rows]
        if flat:
            cells = _near_front(one, other[theirs], tracked[0], slack)
        else:
            cells = np.arange(len(theirs) * len(one))
        pairs = np.c_[kept, [cells % len(one), theirs[cells // len(one)]]]
        labels = one.paired(other, *pairs)
        fits = np.flatnonzero((labels.usage <= problem.limits - usage).all(axis=1))
        if problem.max_unavailability < 1:
            least = from_hazard(labels.hazard[fits] + hazard) @ problem.weights
            fits = fits[least <= loose_limit(problem)]
        kept = pairs[
            :, fits[thin(problem, labels.usage[fits], labels.hazard[fits], tracked, slack)]
        ]
    return one.paired(other, *kept)


def _near_front(one: Labels, other: Labels, column: int, slack: float) -> Ints:
    """The cells of the (other, one) table that no pair in a cheaper bin of costs beats.

    It takes no sorting, and leaves few more pairs than the front has.
    """
    mine, theirs = one.usage[:, column], other.usage[:, column]
    mine, theirs = (mine - mine.min()).astype(np.int64), (theirs - theirs.min()).astype(np.int64)
    shift = (int(mine.max() + theirs.max()) // (16 * (len(one) + len(other)))).bit_length()
    bins = ((theirs[:, None] + mine) >> shift).ravel()
    hazard = (other.hazard + one.hazard.T).ravel()
    best = np.full(bins.max() + 2, np.inf)
    np.minimum.at(best[1:], bins, hazard)
    bar = np.minimum.accumulate(best)[:-1]
    if not shift:  # each bin is one cost
        bar = np.minimum(bar, np.nextafter(best[1:] + slack, np.inf))
    return np.flatnonzero(hazard < bar.take(bins))

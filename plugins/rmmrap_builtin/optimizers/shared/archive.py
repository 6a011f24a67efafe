"""An archive of good designs on a table, and Pareto local search on it."""

from dataclasses import dataclass, replace

import numpy as np

from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import TIE, Bools, Floats, Ints, check_budget, covered, nondominated

_ROUND_CELLS = 2**19  # neighbours per round of local search
_MAX_HELPERS = 5000
_MAX_GENES = 2**23  # of all the designs on the front
_REACH = 1.5  # helpers lie within this many of the largest units from a limit


@dataclass(frozen=True, eq=False)
class Archive:
    """The front so far, the availability limit aside, and helpers.

    A helper is off the front, but is thriftier with a resource whose limit is near. It is the
    halfway house of a swap: one subsystem gives way so that another can grow.
    """

    table: OptionTable
    choices: Ints
    usage: Floats
    unavailability: Floats
    explored: Bools
    leading: Bools

    @classmethod
    def start(cls, table: OptionTable) -> "Archive":
        """The archive of the supported designs."""
        return cls.of(table, table.no_choices(), np.zeros(0, dtype=bool)).joined(
            table.supported_designs()
        )

    @classmethod
    def of(cls, table: OptionTable, choices: Ints, explored: Bools) -> "Archive":
        """The archive of those of `choices` that are worth keeping."""
        usage, unavailability = table.evaluate(choices)
        rows, leading = _worth_keeping(table, usage, unavailability)
        return cls(table, choices[rows], usage[rows], unavailability[rows], explored[rows], leading)

    @property
    def front(self) -> Ints:
        """The choices that are not helpers."""
        return self.choices[self.leading]

    def joined(self, choices: Ints) -> "Archive":
        """This archive after `choices` have competed for a place."""
        new_usage, new_unavailability = self.table.evaluate(choices)
        usage = np.r_[self.usage, new_usage]
        unavailability = np.r_[self.unavailability, new_unavailability]
        rows, leading = _worth_keeping(self.table, usage, unavailability)
        explored = np.r_[self.explored, np.zeros(len(choices), dtype=bool)][rows]
        choices = np.r_[self.choices, choices][rows]
        return Archive(self.table, choices, usage[rows], unavailability[rows], explored, leading)

    def improved(self, rng: np.random.Generator) -> "Archive":
        """After trying every other option in every subsystem of some unexplored designs."""
        problem, waiting = self.table.problem, np.flatnonzero(~self.explored)
        if not len(waiting):
            return self
        check_budget()
        per_design = len(self.table.owner) + problem.structure.width * len(problem.weights)
        order = np.argsort(rng.random(len(waiting)) - self.leading[waiting], kind="stable")
        rows = waiting[order[: max(1, _ROUND_CELLS // per_design)]]
        explored = self.explored.copy()
        explored[rows] = True
        return replace(self, explored=explored).joined(self._neighbours(rows))

    def _neighbours(self, rows: Ints) -> Ints:
        """The designs one option away from these that might earn a place."""
        table, problem, choices = self.table, self.table.problem, self.choices[rows]
        # The system's unavailability is linear in each subsystem's.
        base, slope = problem.structure.slopes(table.parts(choices), problem.weights)
        estimate = np.concatenate(
            [base[i] + options.unavailability @ slope[i].T for i, options in enumerate(table.lists)]
        )
        others = self.usage[rows] - table.usage[(choices + table.starts).T]
        fits = np.ones(estimate.shape, dtype=bool)
        for column in np.flatnonzero(problem.most_usage > problem.limits):
            room = problem.limits[column] - others[:, :, column]
            fits &= table.usage[:, column, None] <= room[table.owner]
        option, design = np.nonzero(fits)
        usage = others[table.owner[option], design] + table.usage[option]
        estimate = estimate[option, design] * (1 + TIE)  # so that no design displaces itself

        spent = list(problem.objectives)
        hopeful = _near_limit(table, usage)
        if len(spent) == 1:
            front = np.c_[self.usage[:, spent], self.unavailability][self.leading]
            hopeful |= ~covered(np.c_[usage[:, spent], estimate], front)
        else:
            hopeful[:] = True
        picked = np.flatnonzero(hopeful)
        kept, _ = _worth_keeping(
            table, np.r_[self.usage, usage[picked]], np.r_[self.unavailability, estimate[picked]]
        )
        picked = picked[kept[kept >= len(self.usage)] - len(self.usage)]
        neighbours, owner = choices[design[picked]], table.owner[option[picked]]
        neighbours[np.arange(len(picked)), owner] = option[picked] - table.starts[owner]
        return neighbours


def _near_limit(table: OptionTable, usage: Floats) -> Bools:
    problem, near = table.problem, np.zeros(len(usage), dtype=bool)
    for column in problem.binding:
        largest = max(block.unit_usage[:, column].max() for block in problem.blocks)
        near |= usage[:, column] >= problem.limits[column] - _REACH * largest
    return near


def _worth_keeping(table: OptionTable, usage: Floats, unavailability: Floats) -> tuple[Ints, Bools]:
    """The rows of the front and of the helpers closest to it, and which are of the front."""
    problem = table.problem
    rows = np.flatnonzero((usage <= problem.limits).all(axis=1))
    points = np.c_[usage[:, problem.tracked], unavailability]
    rows = rows[nondominated(points[rows])]
    leading = nondominated(np.c_[usage[rows][:, problem.objectives], unavailability[rows]])
    helpers = np.flatnonzero(~leading & _near_limit(table, usage[rows]))
    if len(helpers) > _MAX_HELPERS:
        by_cost = rows[np.argsort(points[rows, 0], kind="stable")]
        best = np.zeros(len(points))
        best[by_cost] = np.minimum.accumulate(unavailability[by_cost])
        closeness = best[rows[helpers]] / (unavailability[rows[helpers]] + 1e-300)
        helpers = helpers[np.argsort(-closeness, kind="stable")[:_MAX_HELPERS]]
    keep, most = leading.copy(), max(_MAX_GENES // len(problem.upper), 100)
    if len(front := np.flatnonzero(leading)) > most:  # an even spread of it must do
        front = front[np.argsort(points[rows[front], -1], kind="stable")]
        keep[np.delete(front, np.linspace(0, len(front) - 1, most).astype(int))] = False
    keep[helpers] = True
    return rows[keep], leading[keep]

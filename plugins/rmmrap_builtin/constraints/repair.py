"""The paper's modification strategy: prune and add units by the ratio of Eq. 28."""

import numpy as np

from rmmrap_kit.api import COST, WEIGHT, Block, ConstraintHandler, Floats, Ints, Problem


def ratios(problem: Problem, block: Block) -> Floats:
    """Availability over cost plus weight, per type; infinite for a type that is free.

    The availability is that of the fewest units that can work, which in the paper is one unit.
    """
    alone = block.subsystem.required * np.eye(block.types, dtype=np.int64)
    if block.subsystem.combine == "sum":  # one unit may never meet the demand
        alone *= block.subsystem.max_units
    availability = 1 - block.unavailability(block.join(alone, 0)) @ problem.weights
    burden = problem.amounts(block.unit_usage)[:, [COST, WEIGHT]].sum(axis=1)
    return np.asarray(
        np.divide(availability, burden, out=np.full(block.types, np.inf), where=burden > 0)
    )


class Repair(ConstraintHandler):
    """Brings unit counts within their bounds, and when `alone` also toward the system's limits.

    Counts are worked on as (designs, subsystems, types), the types from the best ratio down.
    """

    def __init__(self, problem: Problem, alone: bool) -> None:
        self.problem, self.alone = problem, alone
        shape = (len(problem.blocks), max(block.types for block in problem.blocks))
        self.gene = np.full(shape, len(problem.upper))
        self.real = np.zeros(shape, dtype=bool)
        self.ratio = np.zeros(shape)
        self.usage = np.zeros((*shape, len(problem.resources)))
        for index, block in enumerate(problem.blocks):
            ratio = ratios(problem, block)
            order = np.argsort(-ratio, kind="stable")
            self.gene[index, : block.types] = block.genes.start + order
            self.real[index, : block.types] = True
            self.ratio[index, : block.types] = np.minimum(ratio[order], 1e300)
            self.usage[index, : block.types] = block.unit_usage[order]
        rules = [block.subsystem for block in problem.blocks]
        self.least = np.array([rule.min_units for rule in rules])
        self.most = np.array([rule.max_units for rule in rules])
        self.unmixed = np.array([not rule.mixing for rule in rules])
        self.any_unmixed = self.unmixed.any()

    def repair(self, designs: Ints, rng: np.random.Generator) -> Ints:
        designs = self._within_bounds(designs)
        if self.alone:
            designs = designs.copy()
            self._prune(designs)
            self._add(designs)
        return designs

    def _counts(self, designs: Ints) -> Ints:
        return designs.take(self.gene, axis=1, mode="clip") * self.real

    def _within_bounds(self, designs: Ints) -> Ints:
        rows, places = self.problem.misfits(designs).nonzero()
        if not len(rows):
            return designs
        # A spare last column takes the padding of subsystems with fewer types.
        padded = np.zeros((len(designs), designs.shape[1] + 1), dtype=np.int64)
        padded[:, :-1] = designs
        cells = self.gene[places] + (rows * padded.shape[1])[:, None]
        counts, lead = padded.take(cells), np.zeros(1, dtype=np.int64)
        if self.any_unmixed:  # there the most numerous type stays, and is the one to add
            lead = counts.argmax(axis=1) * self.unmixed[places]
            counts *= (np.arange(counts.shape[1]) == lead[:, None]) | ~self.unmixed[places, None]
        kept = np.minimum(counts.cumsum(axis=1), self.most[places, None])
        counts[:] = kept
        counts[:, 1:] -= kept[:, :-1]
        counts[np.arange(len(rows)), lead] += np.maximum(self.least[places] - kept[:, -1], 0)
        padded.put(cells, counts)
        return padded[:, :-1].copy()

    def _prune(self, designs: Ints) -> None:
        """While over a resource limit, drop the unit of the worst ratio that can be spared."""
        rows = np.arange(len(designs))
        while len(rows):
            over = self.problem.usage(designs[rows]) > self.problem.limits
            counts = self._counts(designs[rows])
            helps = np.einsum("dr,str->dst", over, self.usage > 0)
            spare = helps & (counts > 0) & (counts.sum(axis=2) > self.least)[:, :, None]
            rows = self._change(designs, rows, np.where(spare, -self.ratio, -np.inf), -1)

    def _add(self, designs: Ints) -> None:
        """While short of availability, add the best unit that fits to the weakest subsystem."""
        rows = np.arange(len(designs) if self.problem.max_unavailability < 1 else 0)
        while len(rows):
            parts = self.problem.parts(designs[rows])
            short = self.problem.combine(parts) > self.problem.tolerated
            room = self.problem.limits - self.problem.usage(designs[rows])
            counts = self._counts(designs[rows])
            allowed = (self.usage <= room[:, None, None]).all(axis=3) & self.real
            allowed &= (counts > 0) | ~self.unmixed[:, None]
            allowed &= (short[:, None] & (counts.sum(axis=2) < self.most))[:, :, None]
            weakness = (parts * self.problem.weights).sum(axis=2).T[:, :, None]
            rows = self._change(designs, rows, np.where(allowed, weakness, -np.inf), 1)

    def _change(self, designs: Ints, rows: Ints, merit: Floats, step: int) -> Ints:
        """Step each row's gene of the highest merit, in place; the rows that had one."""
        merit = merit.reshape(len(rows), -1)
        able = np.isfinite(merit.max(axis=1))
        designs[rows[able], self.gene.ravel()[merit.argmax(axis=1)[able]]] += step
        return np.asarray(rows[able])

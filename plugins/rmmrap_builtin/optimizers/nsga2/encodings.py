"""The two ways in which genes stand for designs, each with its own kind of archive.

The values of an individual are its unavailability, its misfits, and then its usage.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol, Self

import numpy as np

from rmmrap_builtin.optimizers.shared.archive import Archive
from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import TIE, Bools, Floats, Ints, Problem, covered, front_rows


class Encoding(Protocol):
    """An encoding together with what the search has found. It is never changed in place."""

    @property
    def upper(self) -> Ints:
        """The largest value of each gene."""

    def encode(self, designs: Ints) -> Ints:
        """The genes of designs."""

    def decode(self, genes: Ints) -> Ints:
        """The designs of genes."""

    def evaluate(self, genes: Ints) -> Floats:
        """The values of genes."""

    def front(self) -> tuple[Ints, Floats]:
        """The genes and the values of the best found."""

    def joined(self, genes: Ints, values: Floats) -> Self:
        """This, having seen these individuals."""

    def stored(self) -> dict[str, Any]:
        """What was found, as JSON data."""

    def restored(self, stored: Mapping[str, Any]) -> Self:
        """The inverse of `stored`."""


@dataclass(frozen=True, eq=False)
class ByType:
    """The paper's chromosome (Fig. 2): the count of each type. Genes are designs."""

    problem: Problem
    genes: Ints
    values: Floats

    @classmethod
    def start(cls, problem: Problem) -> "ByType":
        return cls(problem, problem.no_designs(), np.zeros((0, 2 + len(problem.resources))))

    @property
    def upper(self) -> Ints:
        return self.problem.upper

    def encode(self, designs: Ints) -> Ints:
        return designs

    def decode(self, genes: Ints) -> Ints:
        return genes

    def evaluate(self, genes: Ints) -> Floats:
        values = np.zeros((len(genes), self.values.shape[1]))
        values[:, 2:] = self.problem.usage(genes)
        rows: slice | Bools = slice(None)
        if np.count_nonzero(misfits := self.problem.misfits(genes)):
            # A design outside its bounds counts as down: its chains might be too large to solve.
            values[:, 0], values[:, 1] = 1, misfits.sum(axis=1)
            rows = values[:, 1] == 0
        values[rows, 0] = self.problem.unavailability(genes[rows])
        return values

    def front(self) -> tuple[Ints, Floats]:
        return self.genes, self.values

    def joined(self, genes: Ints, values: Floats) -> "ByType":
        columns = [0, *(2 + column for column in self.problem.objectives)]
        if len(columns) == 2:  # most are plainly beaten, and that is quick to see
            beaten = self.values[:, columns] * [1 + 2 * TIE, 1] + [1e-300, 0]
            new = np.flatnonzero(~covered(values[:, columns], beaten))
            genes, values = genes[new], values[new]
        genes, values = np.r_[self.genes, genes], np.r_[self.values, values]
        rows = front_rows(self.problem, genes, values[:, 2:], values[:, 0])
        return ByType(self.problem, genes[rows], values[rows])

    def stored(self) -> dict[str, Any]:
        return {"designs": self.genes.tolist()}

    def restored(self, stored: Mapping[str, Any]) -> "ByType":
        genes = as_designs(self.problem, stored["designs"])
        return ByType(self.problem, genes, self.evaluate(genes))


@dataclass(frozen=True, eq=False)
class BySubsystem:
    """A gene per subsystem: a place in its list of options, which is in order of cost."""

    table: OptionTable
    archive: Archive

    @classmethod
    def start(cls, table: OptionTable) -> "BySubsystem":
        return cls(table, Archive.start(table))

    @property
    def upper(self) -> Ints:
        return np.asarray(self.table.sizes - 1)

    def encode(self, designs: Ints) -> Ints:
        return self.table.choices(designs)

    def decode(self, genes: Ints) -> Ints:
        return self.table.designs(genes)

    def evaluate(self, genes: Ints) -> Floats:
        usage, unavailability = self.table.evaluate(genes)
        return np.column_stack([unavailability, np.zeros(len(genes)), usage])

    def front(self) -> tuple[Ints, Floats]:
        return self.archive.front, self.evaluate(self.archive.front)

    def joined(self, genes: Ints, values: Floats) -> "BySubsystem":
        return replace(self, archive=self.archive.joined(genes))

    def improved(self, rng: np.random.Generator) -> "BySubsystem":
        """This, after a round of local search."""
        return replace(self, archive=self.archive.improved(rng))

    def stored(self) -> dict[str, Any]:
        designs = self.decode(self.archive.choices)
        return {"designs": designs.tolist(), "explored": self.archive.explored.tolist()}

    def restored(self, stored: Mapping[str, Any]) -> "BySubsystem":
        choices = self.encode(as_designs(self.table.problem, stored["designs"]))
        explored = np.array(stored["explored"], dtype=bool)
        return replace(self, archive=Archive.of(self.table, choices, explored))


def as_designs(problem: Problem, rows: list[list[int]]) -> Ints:
    """Stored rows as an array of designs."""
    return np.array(rows, dtype=np.int64).reshape(-1, len(problem.upper))

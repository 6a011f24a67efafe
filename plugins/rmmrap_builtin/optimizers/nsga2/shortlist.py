"""A table for the search, also where a subsystem has too many options to list."""

import contextlib
import math

import numpy as np

from rmmrap_builtin.optimizers.shared.option_table import OptionTable
from rmmrap_kit.api import (
    Block,
    Ints,
    OptionList,
    OverBudget,
    Problem,
    best_options,
    budget,
    check_budget,
    list_options,
)

_LIST_MEBIBYTES = 64
_BEAM = 200


def search_table(problem: Problem) -> OptionTable:
    """Complete lists where they are small and quick enough, and shortlists elsewhere."""
    lists = []
    for done, block in enumerate(problem.blocks):
        share = 0.8 * check_budget() / (len(problem.blocks) - done)  # seconds
        try:
            with budget(share / 3, _LIST_MEBIBYTES):
                lists.append(list_options(problem, block))
        except OverBudget:
            lists.append(_shortlist(problem, block, 2 * share / 3))
    return OptionTable(problem, lists)


def _shortlist(problem: Problem, block: Block, seconds: float) -> OptionList:
    """Add one unit at a time to a spread of the best options of each size."""
    rules, singles = block.subsystem, np.eye(block.types, dtype=np.int64)
    steps = np.pad(singles, ((0, 0), (0, len(block.upper) - block.types)))

    def pure(units: int) -> Ints:
        return np.concatenate([block.join(units * singles, n) for n in range(len(block.models))])

    sizes = [best_options(problem, block, pure(rules.min_units))]
    with contextlib.suppress(OverBudget), budget(seconds):
        for units in range(rules.min_units + 1, rules.max_units + 1):
            beam = sizes[-1].genes[:: math.ceil(len(sizes[-1]) / _BEAM)]
            grown = (beam[:, None] + steps).reshape(-1, beam.shape[1])
            genes = np.r_[pure(units), grown if rules.mixing else grown[:0]]
            sizes.append(best_options(problem, block, np.unique(genes, axis=0)))
    return OptionList.best_of(problem, sizes)

"""The chain of a shape at any rates, and what its state probabilities say of the output."""

from functools import lru_cache

import numpy as np

from rmmrap_kit.api import Chain, Floats, Ints, chunks
from rmmrap_standby.lumping import Lumping
from rmmrap_standby.shape import Shape, most_states

_MAX_KEPT_STATES = 1000  # a larger chain takes longer to solve than to build again


class ShapedChain:
    """A chain without its rates. `wear` counts the running units, shaped (states, types)."""

    def __init__(self, shape: Shape) -> None:
        lumping = Lumping(shape)
        states, self._transitions = lumping.explore()
        self.wear = lumping.wear(states)
        self._outputs, rank = np.unique(lumping.output(states), return_inverse=True)
        self._by_output, self._output_starts = _grouped(rank)

        before, after = rank[self._transitions.source], rank[self._transitions.target]
        falls = np.flatnonzero(after < before)
        order, self._fall_starts = _grouped(before[falls] * len(self._outputs) + after[falls])
        self._falls = falls[order]  # those between the same two outputs lie together
        first = self._falls[self._fall_starts]
        self._fall_from, self._fall_to = before[first], after[first]

    def at(self, rates: Floats) -> Chain:
        """The chain with this rate for each cause."""
        source, target, cause, weight = self._transitions
        return Chain(len(self.wear), source, target, weight * rates[cause], 0)

    def below(self, probabilities: Floats, levels: Ints) -> Floats:
        """The chance that the output is below each level, (levels, times); exactly 1 if always."""
        exactly = np.add.reduceat(probabilities.T[self._by_output], self._output_starts)
        at_most = np.zeros((len(exactly) + 1, len(probabilities)))
        exactly.cumsum(axis=0, out=at_most[1:])
        at_most[-1] = 1
        return np.asarray(at_most[self._outputs.searchsorted(levels)])

    def falls(self, chain: Chain, probabilities: Floats, levels: Ints) -> Floats:
        """How often per hour the output falls below each level, shaped (levels, times)."""
        source, rate = chain.source[self._falls], chain.rate[self._falls]
        cuts = self._outputs.searchsorted(levels)[:, None]
        result = np.empty((len(levels), len(probabilities)))
        for times in chunks(len(probabilities), len(rate)):
            flows = np.add.reduceat(probabilities[times, source] * rate, self._fall_starts, axis=1)
            for rows in chunks(len(levels), flows.shape[1]):
                through = (self._fall_to < cuts[rows]) & (cuts[rows] <= self._fall_from)
                result[rows, times] = through @ flows.T
        return result


_kept = lru_cache(maxsize=512)(ShapedChain)


def shaped_chain(shape: Shape) -> ShapedChain:
    """The chain of a shape. A small one is built once for all subsystems and rates."""
    return _kept(shape) if most_states(shape) <= _MAX_KEPT_STATES else ShapedChain(shape)


def _grouped(keys: Ints) -> tuple[Ints, Ints]:
    """The order that sorts the keys, and where in it each distinct one starts."""
    order = np.argsort(keys, kind="stable")
    return order, np.flatnonzero(np.diff(keys[order], prepend=-1))

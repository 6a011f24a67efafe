"""The Markov chain of a subsystem, with identical units lumped into counts.

A state is a row that counts the units in each slot. A slot is a type in one of its states, and
for an up state either waiting or running. Only the states that can be reached are built.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmmrap_kit.api import Bools, Chain, Floats, Ints, Subsystem, check_budget
from rmmrap_standby.rules import Rules

States = NDArray[np.uint8]


def count_states(
    sizes: Sequence[int], ups: Sequence[int], counts: Sequence[int], places: int
) -> int:
    """A bound on the states, for types with `sizes` states, `ups` of which can fill `places`."""

    def spreads(units: int, states: int) -> int:
        return math.comb(units + states - 1, units) if states else int(units == 0)

    by_running = [1]
    for size, up, count in zip(sizes, ups, counts, strict=True):
        ways = [spreads(n, up) * spreads(count - n, size) for n in range(min(count, places) + 1)]
        by_running = np.convolve(np.array(by_running, object), np.array(ways, object)).tolist()
        by_running = by_running[: places + 1]
    return sum(by_running)


class Lumping:
    """The slots of some types, and the moves of one unit between them.

    The waiting slots come first, in the order in which they take over. Then come the running
    slots in the same order, and then those of down states.
    """

    def __init__(
        self, subsystem: Subsystem, kinds: Sequence[int], up: Sequence[Bools], rules: Rules
    ) -> None:
        self.subsystem, self.rules = subsystem, rules
        states = [(kind, state) for kind in kinds for state in reversed(range(len(up[kind])))]
        good = [(kind, state) for kind, state in states if up[kind][state]]
        self.slots = [*good, *good, *(slot for slot in states if slot not in good)]
        self.waiting, self.running = slice(0, len(good)), slice(len(good), 2 * len(good))

        moves, rates = [], []
        for slot, (kind, state) in enumerate(self.slots):
            runs, row = len(good) <= slot < 2 * len(good), subsystem.components[kind].rates[state]
            for target in np.flatnonzero(row).tolist():
                repair, stays_up = target > state, bool(up[kind][target])
                if not (repair or runs or rules.dormancy):
                    continue
                goal = self.slots.index((kind, target)) + len(good) * (runs and stays_up)
                revives = stays_up and not up[kind][state]
                moves.append(
                    (slot, goal, goal + len(good) * revives, repair, runs and not stays_up)
                )
                rates.append(row[target] * (1 if repair or runs else rules.dormancy))
        table = np.array(moves, dtype=np.int64).reshape(-1, 5).T
        self._from, self._to, self._to_empty_place = table[:3]
        self._is_repair, self._leaves_place = table[3:].astype(bool)
        self._rate = np.array(rates)
        self._repairable = np.unique(self._from[self._is_repair])

    def explore(self, counts: Sequence[int], places: int) -> tuple[Chain, States]:
        """The chain of these unit counts, per type of the subsystem, and its states."""
        frontier = self._start(counts, places)
        key = np.dtype((np.void, len(self.slots)))
        number: dict[Any, int] = {frontier.tobytes(): 0}
        sources, targets, rates = [], [], []
        while len(frontier):
            check_budget()
            row, after, rate = self._successors(frontier, places)
            known = len(number)
            sources.append(known - len(frontier) + row)
            found = [
                number.setdefault(state, len(number)) for state in after.view(key).ravel().tolist()
            ]
            targets.append(np.array(found, dtype=np.int64))
            rates.append(rate)
            fresh, first = np.unique(targets[-1], return_index=True)
            frontier = after[first[fresh >= known]]
        chain = Chain(
            len(number), np.concatenate(sources), np.concatenate(targets), np.concatenate(rates), 0
        )
        return chain, np.frombuffer(b"".join(number), np.uint8).reshape(len(number), -1)

    def _start(self, counts: Sequence[int], places: int) -> States:
        state = np.zeros((1, len(self.slots)), dtype=np.uint8)
        for kind in np.flatnonzero(counts).tolist():
            new = self.slots.index((kind, len(self.subsystem.components[kind].rates) - 1))
            running = min(counts[kind], places) if new < self.waiting.stop else 0
            state[0, new] = counts[kind] - running
            if running:
                state[0, new + self.running.start] = running
            places -= running
        return state

    def _successors(self, states: States, places: int) -> tuple[Ints, States, Floats]:
        """Every transition out of `states`: its row there, the state that it enters, its rate."""
        empty = places - states[:, self.running].sum(axis=1, dtype=np.int64)
        spares = states[:, self.waiting].sum(axis=1, dtype=np.int64)
        row, move = np.nonzero(states[:, self._from])
        rate = states[row, self._from[move]] * self._rate[move]
        if crews := self.subsystem.crews:
            share = crews / np.maximum(states[:, self._repairable].sum(axis=1), float(crews))
            rate *= np.where(self._is_repair[move], share[row], 1)
        after, each = states[row], np.arange(len(row))
        after[each, self._from[move]] -= 1
        after[each, np.where(empty[row] > 0, self._to_empty_place[move], self._to[move])] += 1

        switching = self._leaves_place[move] & (spares[row] > 0)
        by_hand = np.minimum(empty, spares) * self.rules.recovery
        stranded = np.flatnonzero(by_hand)
        switched = np.concatenate([after[switching], states[stranded]])
        if len(switched):
            first, each = (switched[:, self.waiting] > 0).argmax(axis=1), np.arange(len(switched))
            switched[each, first] -= 1
            switched[each, first + self.running.start] += 1
        unswitched = np.where(switching, rate * self.rules.failure, rate)
        rate = np.concatenate([unswitched, rate[switching] * self.rules.success, by_hand[stranded]])
        row, possible = np.concatenate([row, row[switching], stranded]), rate > 0
        return row[possible], np.concatenate([after, switched])[possible], rate[possible]

"""The states and transitions of a subsystem, with identical units lumped into counts.

A state is a row that counts the units in each slot, and then the spares on order. Only the states
that can be reached are built. The row of zeros is the end of a chain that has a floor.
"""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmmrap_kit.api import Floats, Ints, check_budget
from rmmrap_standby.shape import Shape

States = NDArray[np.unsignedinteger[Any]]

DELIVERY, BY_HAND = -2, -1
"""The causes of a transition that come after the moves of all types."""

_ORDERS = -1


class Slot(NamedTuple):
    """A type in one of its states. A `held` unit has no output, and no spare yet."""

    kind: int
    state: int
    runs: bool
    held: bool


class Transitions(NamedTuple):
    """Each leaves the state `source` for `target`, at `weight` times the rate of its `cause`."""

    source: Ints
    target: NDArray[Any]
    cause: Ints
    weight: Floats


class Lumping:
    """The slots of a shape, and the moves of one unit between them.

    The waiting slots come first, in the order in which they take over. Then come the running
    slots in the same order, and then those of units that are down.

    A running unit covers part of a need: one of the `required` places, or with its output a part
    of the demand. The subsystem is short by what they leave uncovered.
    """

    def __init__(self, shape: Shape) -> None:
        self.shape, self.rules = shape, shape.rules
        idle = [
            Slot(kind, state, False, held)
            for kind, unit in enumerate(shape.types)
            for state, output in reversed(list(enumerate(unit.outputs)))
            for held in (False, True)[: 1 + (shape.stock is not None and not output)]
        ]
        up = [slot for slot in idle if self.rules.all_run or shape.is_up(self._output(slot))]
        waiting = [] if self.rules.all_run else up
        self.slots = [*waiting, *(slot._replace(runs=True) for slot in up)]
        self._waiting, self._running = slice(len(waiting)), slice(len(waiting), len(self.slots))
        self.slots += [slot for slot in idle if slot not in up]
        self._number = {slot: number for number, slot in enumerate(self.slots)}

        outputs = [self._output(slot) for slot in up]
        most = max(outputs, default=0) * sum(shape.counts) + shape.demand
        self._outputs = np.array(outputs, dtype=np.int64 if most < 2**62 else object)
        self._need = shape.required or shape.demand
        self._covers = self._outputs if shape.required is None else np.ones_like(self._outputs)
        self._list_moves()
        held = sorted(slot for slot in self.slots if slot.held)  # as deliveries reach them
        self._held = np.array([self._number[slot] for slot in held], dtype=np.int64)
        self._supplied = np.array([self._number[s._replace(held=False)] for s in held], np.int64)

    def explore(self) -> tuple[States, Transitions]:
        """Every state, from the start on, and the transitions between their numbers."""
        frontier = self._ended(self._start())
        key, row_type = np.dtype((np.void, frontier.nbytes)), (frontier.dtype, frontier.shape[1:])
        number: dict[Any, int] = {frontier.tobytes(): 0}
        layers = []
        while len(frontier):
            check_budget()
            row, after, cause, weight = self._successors(frontier)
            known, keys = len(number), self._ended(after).view(key).ravel().tolist()
            target = np.array([number.setdefault(state, len(number)) for state in keys], np.int64)
            layers.append(Transitions(known - len(frontier) + row, target, cause, weight))
            fresh = list(islice(reversed(number), len(number) - known))
            frontier = np.frombuffer(b"".join(reversed(fresh)), row_type)
        return np.frombuffer(b"".join(number), row_type), _joined(layers)

    def output(self, states: States) -> Ints:
        """The total of the running units' outputs, or the `required`-th greatest.

        Units that take turns give all of the demand, or nothing.
        """
        running = states[:, self._running]
        if self.shape.required is None:
            return np.asarray(running @ self._outputs)
        if not self.rules.all_run:
            return np.where(running.sum(axis=1) < self.shape.required, 0, self.shape.demand)
        order = np.argsort(-self._outputs)
        too_few = running[:, order].cumsum(axis=1) < self.shape.required
        return np.asarray(np.append(self._outputs[order], 0)[too_few.sum(axis=1)])

    def wear(self, states: States) -> Floats:
        """The units of each type with output, each counted by its wear, shaped (states, types)."""
        shares = np.zeros((states.shape[1], len(self.shape.types)))
        for number, slot in enumerate(self.slots):
            if self._output(slot):
                shares[number, slot.kind] = 1 if slot.runs else self.rules.dormancy
        return np.asarray(states @ shares)

    def _output(self, slot: Slot) -> int:
        return self.shape.types[slot.kind].outputs[slot.state]

    def _cover(self, slot: Slot) -> int:
        return slot.runs * (self._output(slot) if self.shape.required is None else 1)

    def _list_moves(self) -> None:
        """Per move of one unit: its slots and cause, its share of that rate, and its effects."""
        moves: dict[tuple[int, int], list[tuple[int, int]]] = {}
        every = ((kind, *move) for kind, unit in enumerate(self.shape.types) for move in unit.moves)
        for cause, (kind, state, target) in enumerate(every):
            moves.setdefault((kind, state), []).append((cause, target))

        rows, shares, losses = [], [], []
        for slot in self.slots:
            for cause, target in () if slot.held else moves.get(slot[:2], ()):
                repair = target > slot.state
                if not (share := 1 if repair or slot.runs else self.rules.dormancy):
                    continue
                runner = Slot(slot.kind, target, True, False)
                can_run = runner in self._number
                goal = runner._replace(runs=slot.runs and can_run)
                revives = can_run and slot._replace(runs=True) not in self._number
                orders = self.shape.stock is not None and self._output(slot) > 0 == self._output(
                    goal
                )
                ends = (slot, goal, runner if revives else goal, goal._replace(held=orders))
                rows.append([*(self._number[end] for end in ends), cause, repair, orders])
                shares.append(share)
                losses.append(self._cover(slot) - self._cover(goal))
        table = np.array(rows, dtype=np.int64).reshape(-1, 7).T
        self._from, self._to, self._to_if_short, self._to_if_no_spare, self._cause = table[:5]
        self._is_repair, self._orders = table[5:].astype(bool)
        self._share, self._loss = np.array(shares, float), np.array(losses, self._outputs.dtype)
        self._in_repair = np.zeros(len(self.slots) + 1)
        self._in_repair[self._from[self._is_repair]] = 1

    def _start(self) -> States:
        largest = sum(self.shape.counts) + (self.shape.stock or 0)
        state = np.zeros((1, len(self.slots) + 1), dtype=np.min_scalar_type(largest))
        for kind, (unit, count) in enumerate(zip(self.shape.types, self.shape.counts, strict=True)):
            new = Slot(kind, len(unit.outputs) - 1, self.rules.all_run, False)
            state[0, self._number[new]] = count
        if not self.rules.all_run:
            self._start_units(state, np.array([self._need], dtype=self._outputs.dtype))
        return state

    def _start_units(self, states: States, short: Ints) -> None:
        """In place, let waiting units run, in their order, until they cover what is `short`."""
        waiting = states[:, self._waiting]
        offers = waiting * self._covers
        left = np.maximum(short[:, None] - offers.cumsum(axis=1) + offers, 0)
        started = np.minimum(-(-left // self._covers), waiting).astype(states.dtype)
        waiting -= started
        states[:, self._running] += started

    def _start_one_unit(self, states: States) -> None:
        if len(states):
            first, each = (states[:, self._waiting] > 0).argmax(axis=1), np.arange(len(states))
            states[each, first] -= 1
            states[each, first + self._running.start] += 1

    def _ended(self, states: States) -> States:
        if self.shape.floor:
            states[self.output(states) < self.shape.floor] = 0
        return states

    def _successors(self, states: States) -> Transitions:
        """Every transition out of the rows of `states`, with whole states as targets."""
        able = states.take(self._from, axis=1)
        row, move = able.nonzero()
        weight = (able * self._share)[row, move]
        if crews := self.shape.crews:
            share = crews / np.maximum(states @ self._in_repair, float(crews))
            weight *= np.where(self._is_repair[move], share[row], 1)
        short = self._need - states[:, self._running] @ self._covers
        goal = np.where((short > 0)[row], self._to_if_short[move], self._to[move])
        after, each = states.take(row, axis=0), np.arange(len(row))
        if self.shape.stock is not None:
            no_spare = self._orders[move] & (after[:, _ORDERS] >= self.shape.stock)
            goal = np.where(no_spare, self._to_if_no_spare[move], goal)
            after[:, _ORDERS] += self._orders[move]
        after[each, self._from[move]] -= 1
        after[each, goal] += 1
        found = Transitions(row, after, self._cause[move], weight)
        if not self.rules.all_run:
            found = self._with_switches(states, short, found, self._loss[move])
        return found if self.shape.stock is None else _joined([found, self._deliveries(states)])

    def _with_switches(
        self, states: States, short: Ints, moves: Transitions, loss: Ints
    ) -> Transitions:
        """The `moves` as they end with no switch, then with one at once, then those by hand."""
        (row, after, cause, weight), rules = moves, self.rules
        waiting = states[:, self._waiting].sum(axis=1, dtype=np.int64)
        short_after = short[row] + loss
        (tried,) = (np.minimum(np.minimum(loss, short_after), waiting[row]) > 0).nonzero()
        places = np.minimum(short, waiting)
        (stranded,) = (places * rules.recovery > 0).nonzero()

        switched = np.concatenate([after.take(tried, axis=0), states.take(stranded, axis=0)])
        if self.shape.required is None:
            self._start_units(switched, np.concatenate([short_after[tried], short[stranded]]))
            hands = np.ones(len(stranded))
        else:  # each place is switched by itself
            self._start_one_unit(switched)
            hands = places[stranded]
        at_once = weight[tried] * rules.success
        weight[tried] *= rules.failure
        found = Transitions(
            np.concatenate([row, row[tried], stranded]),
            np.concatenate([after, switched]),
            np.concatenate([cause, cause[tried], np.full(len(stranded), BY_HAND)]),
            np.concatenate([weight, at_once, hands]),
        )
        return found if rules.success and rules.failure else _possible(found)

    def _deliveries(self, states: States) -> Transitions:
        row = np.flatnonzero(states[:, _ORDERS])
        after = states[row]
        orders = after[:, _ORDERS].astype(float)
        after[:, _ORDERS] -= 1
        if len(awaited := np.flatnonzero(orders > (self.shape.stock or 0))):
            first = (after[awaited][:, self._held] > 0).argmax(axis=1)
            after[awaited, self._held[first]] -= 1
            after[awaited, self._supplied[first]] += 1
        return Transitions(row, after, np.full(len(row), DELIVERY), orders)


def _possible(transitions: Transitions) -> Transitions:
    source, target, cause, weight = transitions
    (rows,) = weight.nonzero()
    return Transitions(source[rows], target.take(rows, axis=0), cause[rows], weight[rows])


def _joined(parts: list[Transitions]) -> Transitions:
    return Transitions(*map(np.concatenate, zip(*parts, strict=True)))

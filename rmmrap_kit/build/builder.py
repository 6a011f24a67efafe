"""Turning a `Spec` into a `Problem`."""

import contextlib
import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from rmmrap_kit.build.components import build_component
from rmmrap_kit.build.resources import build_resource
from rmmrap_kit.build.structure import build_structure
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.model.arrays import Floats, Ints, read_only
from rmmrap_kit.model.chain import Chain
from rmmrap_kit.model.demand import ANY_OUTPUT, level_classes
from rmmrap_kit.model.effects.installed import Installed
from rmmrap_kit.model.problem import COST, Block, Problem
from rmmrap_kit.model.quadrature import mean_rule
from rmmrap_kit.model.subsystem import Conditions, Subsystem
from rmmrap_kit.spec.goals import max_unavailability, objective_names
from rmmrap_kit.spec.quantities import hours
from rmmrap_kit.spec.schema import ComponentSpec, Spec, StrategyChoice, SubsystemSpec

MAX_SCENARIOS = 1_000_000


class Builder:
    """The parts of a spec's problem, and the problem itself at any times."""

    def __init__(self, spec: Spec, maker: PluginMaker) -> None:
        self.spec = spec
        self.steady: bool = maker.find(spec.solver).steady
        self.horizon = math.inf if self.steady else self.hours(spec.availability.time or 0)
        self.averaged = spec.availability.measure == "mean" and 0 < self.horizon < math.inf
        self.subsystems = [_subsystem(spec, place) for place in spec.subsystem]
        self.levels, self.level_weights = self._merged_levels()
        self._resources = tuple(build_resource(spec, name) for name in spec.resources)
        self._structure = build_structure(spec)
        self._solver = maker.make(spec.solver)
        self._strategies = [
            [maker.make(_resolved(choice, place)) for choice in place.redundancy]
            for place in spec.subsystem
        ]

    def hours(self, time: float | str) -> float:
        """A time as the spec spells it, in hours."""
        return float(hours(time, self.spec.time_unit))

    def problem(self) -> Problem:
        """The problem that the spec states."""
        if not self.averaged:
            return self.problem_at(np.array([self.horizon]), np.ones(1))
        fastest = sum(
            subsystem.max_units * max(part.rates.sum(axis=1).max() for part in subsystem.components)
            for subsystem in self.subsystems
        )
        return self.problem_at(*mean_rule(self.horizon, fastest, self._sample_curves))

    def problem_at(self, times: Floats, time_weights: Floats) -> Problem:
        """The problem whose scenarios are each demand level at each of the ascending `times`."""
        if (scenarios := len(self.levels) * len(times)) > MAX_SCENARIOS:
            cause = f"{len(self.levels):,} levels at {len(times)} times are {scenarios:,} scenarios"
            raise InputError(Fault("demand", cause, f"the limit is {MAX_SCENARIOS:,}: round them"))
        blocks: list[Block] = []
        for index in range(len(self.subsystems)):
            blocks.append(self._block(index, blocks[-1].genes.stop if blocks else 0, times))
        limits = self.spec.limits.resources
        return Problem(
            blocks=tuple(blocks),
            structure=self._structure,
            weights=np.outer(self.level_weights, time_weights).ravel(),
            resources=self._resources,
            objectives=tuple(map(self.spec.resources.index, objective_names(self.spec))),
            limits=np.array(
                [r.ticks(limits[r.name]) if r.name in limits else np.inf for r in self._resources]
            ),
            max_unavailability=max_unavailability(self.spec),
        )

    def demands(self, index: int) -> Floats:
        """The demand on one subsystem at each of the system's levels."""
        own = self.spec.subsystem[index].demand
        return self.levels if own is None else np.full(len(self.levels), float(own))

    def conditions(self, levels: Floats, times: Floats) -> Conditions:
        """What a strategy is told about these levels and times."""
        solve = functools.partial(self._solve, times=read_only(times))
        return Conditions(levels, times, solve, self.hours)

    def _solve(self, chain: Chain, times: Floats) -> Floats:
        probabilities: Floats = self._solver(chain, times)
        return probabilities

    def _block(self, index: int, start: int, times: Floats) -> Block:
        place, subsystem = self.spec.subsystem[index], self.subsystems[index]
        demands = self.demands(index)
        classes = level_classes(subsystem, demands)
        conditions = self.conditions(demands[_last_of_each(classes)], times)
        models = tuple(strategy(subsystem, conditions) for strategy in self._strategies[index])
        unit_usage, gear_usage = self._usage(place.component), self._usage(place.redundancy)
        if place.installed or place.optional:
            there = np.array([part.installed for part in place.component])
            models = tuple(Installed(model, there, place.required, conditions) for model in models)
            gear_usage += there @ unit_usage * (np.arange(len(self._resources)) != COST)
            subsystem = _to_buy(subsystem, place)
        return Block(
            subsystem=subsystem,
            genes=slice(start, start + len(place.component) + (len(place.redundancy) > 1)),
            labels=tuple(choice.label or choice.name for choice in place.redundancy),
            models=models,
            unit_usage=unit_usage,
            gear_usage=gear_usage,
            scenario=(classes[:, None] * len(times) + np.arange(len(times))).ravel(),
        )

    def _usage(self, items: Sequence[ComponentSpec | StrategyChoice]) -> Floats:
        return np.array([[r.ticks(item.amount(r.name)) for r in self._resources] for item in items])

    def _merged_levels(self) -> tuple[Floats, Floats]:
        """Ascending levels and their shares of the time. Levels that act alike become one."""
        demand = self.spec.demand
        given = np.array(self.spec.demand_levels or [ANY_OUTPUT], dtype=float)
        durations = np.ones(len(given))
        if isinstance(demand, list):
            durations = np.array([self.hours(step.duration) for step in demand])
        given = given[durations > 0]
        levels, position = np.unique(given, return_inverse=True)
        classes = np.zeros(len(levels), dtype=np.int64)
        for place, subsystem in zip(self.spec.subsystem, self.subsystems, strict=True):
            if place.demand is None:
                classes += level_classes(subsystem, levels)
        merged = np.unique(classes, return_inverse=True)[1]
        shares = np.bincount(merged[position], durations[durations > 0])
        return levels[_last_of_each(merged)], shares / shares.sum()

    def _sample_curves(self, times: Floats) -> Floats:
        """Unavailability over time of the extreme designs, whose shapes span those of the rest."""
        order = np.argsort(times)
        problem = self.problem_at(times[order], np.ones(len(times)))
        samples = [_extreme_options(block) for block in problem.blocks]
        systems = [
            problem.structure.unavailability(np.stack([extreme(rows, axis=0) for rows in samples]))
            for extreme in (np.min, np.max)
        ]
        by_level = np.vstack([*samples, *systems]).reshape(-1, len(self.levels), len(times))
        return np.asarray(
            (by_level * self.level_weights[:, None]).sum(axis=1)[:, np.argsort(order)]
        )


def _subsystem(spec: Spec, place: SubsystemSpec) -> Subsystem:
    """The subsystem as its strategies see it, installed units included."""
    return Subsystem(
        name=place.name,
        components=tuple(build_component(part, spec.time_unit) for part in place.component),
        min_units=place.fewest_units,
        max_units=place.most_units,
        required=place.required,
        mixing=place.mixing or place.mixes,
        combine=place.combine,
        crews=place.crews,
    )


def _to_buy(subsystem: Subsystem, place: SubsystemSpec) -> Subsystem:
    """The subsystem as optimizers see it: with the bounds on the units to buy."""
    rooms = subsystem.most_of_each - [part.installed for part in place.component]
    return replace(
        subsystem,
        components=tuple(
            replace(part, max_units=int(room))
            for part, room in zip(subsystem.components, rooms, strict=True)
        ),
        min_units=subsystem.min_units - place.installed,
        max_units=subsystem.max_units - place.installed,
        required=0,
        mixing=place.mixing,
        optional=place.optional,
    )


def _resolved(choice: StrategyChoice, place: SubsystemSpec) -> StrategyChoice:
    """Active units that share crews are no longer independent; that is hot standby."""
    return StrategyChoice(name="hot") if choice.name == "active" and place.crews else choice


def _last_of_each(classes: Ints) -> Ints:
    return np.flatnonzero(np.r_[np.diff(classes) > 0, True])


def _extreme_options(block: Block) -> Floats:
    """Unavailability with few, some and many units of each single type, under each strategy."""
    rules = block.subsystem
    sizes = sorted({rules.min_units, (rules.min_units + rules.max_units) // 2, rules.max_units})
    rows = [np.zeros((0, len(block.scenario)))]
    for size in sizes:
        for strategy in range(len(block.models)):
            genes = block.join(np.diag(np.minimum(size, rules.most_of_each)), strategy)
            # A chain too large to solve is refused when a design needs it, not for a sample.
            with contextlib.suppress(*([InputError] if size > sizes[0] else [])):
                rows.append(block.unavailability(genes))
    return np.concatenate(rows)

"""One design, explained."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.engine.designs import DesignSource, name_designs, read_design
from rmmrap_kit.engine.display import Explained
from rmmrap_kit.engine.load import prepare
from rmmrap_kit.engine.result import Design, tidy
from rmmrap_kit.errors import InputError
from rmmrap_kit.host.providers import PluginFiles
from rmmrap_kit.model.arrays import Floats, Ints, chunks
from rmmrap_kit.model.problem import COST, TIE, Problem
from rmmrap_kit.spec.quantities import probability
from rmmrap_kit.spec.read import SpecSource
from rmmrap_kit.spec.schema import Spec


@dataclass(frozen=True)
class LimitCheck:
    """A limit of the spec, by its key, beside the design's value."""

    key: str
    limit: float
    value: float
    met: bool


@dataclass(frozen=True)
class SubsystemShare:
    """A subsystem's own figures, its Birnbaum importance, and its share of the downtime."""

    availability: float
    unavailability: float
    importance: float
    share: float


@dataclass(frozen=True)
class Addition:
    """One more unit: what it costs, the system's unavailability with it, and if limits hold."""

    subsystem: str
    component: str
    cost: float
    unavailability: float
    within_limits: bool


@dataclass(frozen=True)
class Evaluation(Design, Explained):
    """A design with the limits that it meets, its weak points, and the best unit to add."""

    limits: Sequence[LimitCheck]
    subsystems: Mapping[str, SubsystemShare]
    best_addition: Addition | None
    total_cost: float | None  # with that of the downtime, if the spec prices it

    @property
    def feasible(self) -> bool:
        """Whether the design meets every limit and bound."""
        return all(check.met for check in self.limits)

    def to_dict(self) -> dict[str, Any]:
        """An entry of a front, with the explanation as further keys."""
        return super().to_dict() | {
            "total_cost": self.total_cost,
            "feasible": self.feasible,
            "limits": [asdict(check) for check in self.limits],
            "subsystems": {name: asdict(share) for name, share in self.subsystems.items()},
            "best_addition": self.best_addition and asdict(self.best_addition),
        }


def evaluate(
    spec: SpecSource, design: DesignSource | None = None, *, plugins: PluginFiles = ()
) -> Evaluation:
    """Evaluate a design: a `Design`, a mapping shaped like an entry of a front, or such a file.

    With none, it is the plant as installed.
    """
    spec, maker = prepare(spec, plugins)
    genes = read_design(spec, design)
    try:
        problem = Builder(spec, maker).problem()
        (named,) = name_designs(spec, problem, genes, problem.unavailability(genes))
    except InputError as error:
        raise error.within(spec.provenance.file) from None
    figures = zip(*(column[:, 0].tolist() for column in attribute(problem, genes)), strict=True)
    price = spec.downtime_price
    return Evaluation(
        **vars(named),
        limits=list(check_limits(spec, problem, genes, named)),
        subsystems={
            place.name: SubsystemShare(1 - own, own, importance, share)
            for place, (own, importance, share) in zip(spec.subsystem, figures, strict=True)
        },
        best_addition=_best_addition(spec, problem, genes, named.unavailability),
        total_cost=None if price is None else named.cost + price * named.unavailability,
    )._within(spec)


def attribute(problem: Problem, designs: Ints) -> tuple[Floats, Floats, Floats]:
    """Own unavailability, Birnbaum importance and share of downtime, each (subsystems, designs).

    The share is the criticality, own unavailability times importance, scaled to add up to 1.
    """
    found = []
    for rows in chunks(len(designs), 4 * problem.structure.width * len(problem.weights)):
        parts = problem.parts(designs[rows])
        _, slope = problem.structure.slopes(parts, problem.weights)
        found.append(np.stack([parts * problem.weights, slope, parts * slope]).sum(axis=-1))
    own, importance, critical = np.concatenate(found, axis=2)
    stuck = ~critical.any(axis=0)  # several subsystems are always down
    critical[:, stuck] = own[:, stuck]
    return np.minimum(own, 1), importance, critical / np.maximum(critical.sum(axis=0), 1e-320)


def check_limits(spec: Spec, problem: Problem, genes: Ints, named: Design) -> Iterator[LimitCheck]:
    """Every limit of the spec, and those bounds on units that the design breaks."""
    if spec.limits.availability is not None:
        met = named.unavailability <= problem.tolerated
        least = float(probability(spec.limits.availability))
        yield LimitCheck("limits.availability", least, named.availability, met)
    values = {"cost": named.cost, "weight": named.weight, **named.resources}
    within = (problem.usage(genes)[0] <= problem.limits).tolist()
    for name, met in zip(spec.resources, within, strict=True):
        if name in spec.limits.resources:
            yield LimitCheck(f"limits.{name}", spec.limits.resources[name], values[name], met)
    for place in spec.subsystem:
        key, counts = f"subsystem.{place.name}", named.units[place.name]
        if (units := sum(counts.values())) < place.fewest_units and (units or not place.optional):
            yield LimitCheck(f"{key}.min_units", place.fewest_units, units, False)
        if place.max_units and units > place.max_units:
            yield LimitCheck(f"{key}.max_units", place.max_units, units, False)
        bought = [part for part in place.component if counts.get(part.name, 0) > part.installed]
        for part in bought:
            if part.most_units is not None and counts[part.name] > part.most_units:
                here = f"{key}.component.{part.name}.max_units"
                yield LimitCheck(here, part.most_units, counts[part.name], False)
        if len(bought) > 1 and not place.mixing:
            yield LimitCheck(f"{key}.mixing", 1, len(bought), False)


def _best_addition(spec: Spec, problem: Problem, genes: Ints, before: float) -> Addition | None:
    """The unit that removes most downtime per cost, preferring one that keeps the limits."""
    base, slope = problem.structure.slopes(problem.parts(genes), problem.weights)
    usage = problem.usage(genes)[0]
    candidates = []
    for index, (place, block) in enumerate(zip(spec.subsystem, problem.blocks, strict=True)):
        counts = genes[0, block.genes][: block.types]
        for kind, part in enumerate(place.component):
            mixes = not place.mixing and counts.sum() > counts[kind]
            if (
                mixes
                or counts.sum() >= block.subsystem.max_units
                or counts[kind] >= block.upper[kind]
            ):
                continue
            more = genes[:, block.genes].copy()
            more[0, kind] += 1
            try:
                own = block.unavailability(more)
            except InputError:  # one unit more makes a chain too large to solve
                continue
            after = float(base[index, 0] + own[0] @ slope[index, 0])
            if after * (1 + TIE) < before:
                fits = bool((usage + block.unit_usage[kind] <= problem.limits).all())
                gain = (before - after) / max(block.unit_usage[kind, COST], 1e-100)
                addition = Addition(place.name, part.name, tidy(part.amount("cost")), after, fits)
                candidates.append(((fits, gain), addition))
    return max(candidates, key=lambda candidate: candidate[0])[1] if candidates else None

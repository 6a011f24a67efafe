"""The names behind the genes and the resources of a spec's problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from rmmrap_kit.decimals import tidy
from rmmrap_kit.spec.goals import objective_names
from rmmrap_kit.spec.policies import policies
from rmmrap_kit.spec.schema import Spec

POLICY_KEYS = ("redundancy", "spares", "proof_test")
"""The keys under which a design names each subsystem's strategy, stock and test interval."""

Choices = tuple[str, int | None, float | None]
"""One policy's values of those. None is for a subsystem that has no spares, or no tests."""


@dataclass(frozen=True)
class Layout:
    """The resources, of which `money` orders a front, and per subsystem its types and policies.

    Genes count the units to buy, and a design's `units` the `installed` ones too.
    """

    resources: tuple[str, ...]
    money: str
    types: Mapping[str, tuple[str, ...]]
    installed: Mapping[str, tuple[int, ...]]
    policies: Mapping[str, tuple[Choices, ...]]
    spec: Spec = field(repr=False)

    def genes(self, design: Mapping[str, Any]) -> list[int]:
        """The genes of a design that is shaped like an entry of a front.

        One that names fewer of a type than are installed has those. A choice that it leaves out is
        the first.
        """
        row: list[int] = []
        for name, types in self.types.items():
            named, there = design["units"][name], self.installed[name]
            row += [max(named.get(kind, 0) - n, 0) for kind, n in zip(types, there, strict=True)]
            if len(offered := self.policies[name]) > 1:
                firsts = zip(POLICY_KEYS, offered[0], strict=True)
                chosen: Any = tuple(design.get(key, {}).get(name, first) for key, first in firsts)
                row.append(offered.index(chosen))
        return row

    def names(self, genes: Sequence[int]) -> dict[str, Any]:
        """The inverse of `genes`. An empty subsystem has no spares and no tests."""
        left = iter(genes)
        units, redundancy, spares, proof_test = {}, {}, {}, {}
        for name, types in self.types.items():
            there, offered = zip(types, self.installed[name], strict=True), self.policies[name]
            units[name] = {kind: count for kind, n in there if (count := n + next(left))}
            redundancy[name], stock, interval = offered[next(left) if len(offered) > 1 else 0]
            if stock is not None and units[name]:
                spares[name] = stock
            if interval is not None and units[name]:
                proof_test[name] = interval
        return {
            "units": units,
            "redundancy": redundancy,
            "spares": spares,
            "proof_test": proof_test,
        }


def layout_of(spec: Spec) -> Layout:
    """The layout of a spec's problem."""
    return Layout(
        tuple(spec.resources),
        objective_names(spec)[0],
        {place.name: tuple(part.name for part in place.component) for place in spec.subsystem},
        {place.name: tuple(part.installed for part in place.component) for place in spec.subsystem},
        {
            place.name: tuple(
                (own.label, own.stock, own.interval and tidy(own.interval))
                for own in policies(place, spec.time_unit)
            )
            for place in spec.subsystem
        },
        spec,
    )

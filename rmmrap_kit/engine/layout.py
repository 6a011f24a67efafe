"""The names behind the genes and the resources of a spec's problem."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple

import numpy as np

from rmmrap_kit.decimals import tidy
from rmmrap_kit.model.arrays import Ints, distinct_rows
from rmmrap_kit.spec.goals import objective_names
from rmmrap_kit.spec.policies import policies
from rmmrap_kit.spec.schema import Spec

POLICY_KEYS = ("redundancy", "spares", "proof_test")
"""The keys under which a design names each subsystem's strategy, stock and test interval."""

Choices = tuple[str, int | None, float | None]
"""One policy's values of those. None is for a subsystem that has no spares, or no tests."""


class Option(NamedTuple):
    """One subsystem's genes by name. If it is empty, it has no spares and no tests."""

    units: tuple[tuple[str, int], ...]
    redundancy: str
    spares: int | None = None
    proof_test: float | None = None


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
    # A front of thousands of designs has few options per subsystem.
    _known: dict[tuple[str, tuple[int, ...]], Option] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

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
        """The inverse of `genes`."""
        own = {name: self._option(name, tuple(genes[at])) for name, at in self._slices.items()}
        return {
            "units": {name: dict(o.units) for name, o in own.items()},
            "redundancy": {name: o.redundancy for name, o in own.items()},
            "spares": {name: o.spares for name, o in own.items() if o.spares is not None},
            "proof_test": {name: o.proof_test for name, o in own.items() if o.proof_test},
        }

    def options(self, genes: Ints) -> Iterator[tuple[list[Option], Ints]]:
        """Per subsystem, its distinct options in these rows of genes, and which each row has."""
        for name, at in self._slices.items():
            own = genes[:, at] if len(genes) else np.zeros((0, at.stop - at.start), dtype=np.int64)
            first, number = distinct_rows(own)
            yield [self._option(name, tuple(row)) for row in own[first].tolist()], number

    @cached_property
    def _slices(self) -> dict[str, slice]:
        widths = (len(self.types[name]) + (len(self.policies[name]) > 1) for name in self.types)
        ends = pairwise(accumulate(widths, initial=0))
        return {name: slice(*own) for name, own in zip(self.types, ends, strict=True)}

    def _option(self, name: str, genes: tuple[int, ...]) -> Option:
        if (known := self._known.get((name, genes))) is None:
            counts = zip(self.types[name], self.installed[name], genes, strict=False)
            units = tuple((kind, there + more) for kind, there, more in counts if there + more)
            offered = self.policies[name]
            label, stock, interval = offered[genes[-1] if len(offered) > 1 else 0]
            known = Option(units, label, stock, interval) if units else Option(units, label)
            self._known[name, genes] = known
        return known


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

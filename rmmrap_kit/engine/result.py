"""Results: designs, fronts, and the document that stores them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from rmmrap_kit.engine.display import notebook
from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.model.arrays import Bools, Floats, Ints, read_only
from rmmrap_kit.spec.quantities import HOURS_PER_YEAR
from rmmrap_kit.spec.schema import Spec

if TYPE_CHECKING:
    from rmmrap_kit.engine.named import NamedDesign

RESULT_FORMAT = 1

Status = Literal["optimal", "approximate", "infeasible", "none-found"]


def tidy(amount: float) -> float:
    """A whole amount as an integer, so that a cost of 33 is not written 33.0."""
    return int(amount) if float(amount).is_integer() and abs(amount) < 2**53 else float(amount)


@dataclass(frozen=True)
class Design:
    """One design and its true values. `units` lists only the types that it uses."""

    unavailability: float
    cost: float
    weight: float
    resources: Mapping[str, float]
    units: Mapping[str, Mapping[str, int]]
    redundancy: Mapping[str, str]

    def __hash__(self) -> int:
        return hash((self.unavailability, self.cost, self.weight))

    @property
    def availability(self) -> float:
        """One minus the unavailability, which is the one to use near 1."""
        return 1 - self.unavailability

    @property
    def downtime(self) -> float:
        """Expected hours down per year."""
        return self.unavailability * HOURS_PER_YEAR

    def to_dict(self) -> dict[str, Any]:
        """The design as an entry of a result's `front`."""
        return {
            "availability": self.availability,
            "unavailability": self.unavailability,
            "cost": self.cost,
            "weight": self.weight,
            **({"resources": dict(self.resources)} if self.resources else {}),
            "units": {name: dict(counts) for name, counts in self.units.items()},
            "redundancy": dict(self.redundancy),
        }


@dataclass(frozen=True)
class Layout:
    """The names behind the columns of a front: resources, and per subsystem types and labels.

    Genes count the units to buy, and a design's `units` the `installed` ones too.
    """

    resources: tuple[str, ...]
    types: Mapping[str, tuple[str, ...]]
    labels: Mapping[str, tuple[str, ...]]
    installed: Mapping[str, tuple[int, ...]]
    spec: Spec = field(repr=False)

    def genes(
        self, units: Mapping[str, Mapping[str, int]], redundancy: Mapping[str, str]
    ) -> list[int]:
        """The genes of a design by name."""
        row: list[int] = []
        for name, types in self.types.items():
            named, there = units[name], self.installed[name]
            row += [max(named.get(kind, 0) - n, 0) for kind, n in zip(types, there, strict=True)]
            if len(labels := self.labels[name]) > 1:
                row.append(labels.index(redundancy[name]))
        return row


class Front(Sequence[Design]):
    """Designs in order of cost, as arrays. An index gives a `Design`, and a mask a `Front`."""

    def __init__(
        self, layout: Layout, genes: Ints, unavailability: Floats, amounts: Floats
    ) -> None:
        self._layout = layout
        self._genes = genes
        self._amounts = read_only(amounts)
        self._unavailability = read_only(unavailability)

    @property
    def unavailability(self) -> Floats:
        """The unavailability of each design."""
        return self._unavailability

    @property
    def availability(self) -> Floats:
        """The availability of each design."""
        return 1 - self._unavailability

    @property
    def downtime(self) -> Floats:
        """Each design's expected hours down per year."""
        return self._unavailability * HOURS_PER_YEAR

    @property
    def cost(self) -> Floats:
        """The cost of each design."""
        return self.amount("cost")

    @property
    def weight(self) -> Floats:
        """The weight of each design."""
        return self.amount("weight")

    def amount(self, resource: str) -> Floats:
        """How much of `resource` each design uses."""
        if resource not in (names := self._layout.resources):
            raise InputError(Fault("", f"unknown resource {resource!r}", suggest(resource, names)))
        return self._amounts[:, names.index(resource)]

    @property
    def cheapest(self) -> Design:
        """The design of least cost; of several, the most available."""
        return self._first_by(self.cost, self.unavailability)

    @property
    def most_available(self) -> Design:
        """The design of least unavailability; of several, the cheapest."""
        return self._first_by(self.unavailability, self.cost)

    def to_frame(self, library: Literal["pandas", "polars"] | None = None) -> Any:
        """A data frame with the columns of `front.csv`: by default of pandas, or else of polars."""
        return notebook().frame(self, self._layout.spec, library)

    def _repr_html_(self) -> str:
        return str(notebook().front_html(self, self._layout.spec))

    def _first_by(self, *keys: Floats) -> Design:
        if not self:
            raise IndexError("the front is empty; see the result's status and notes")
        return self[int(np.lexsort(keys[::-1])[0])]

    def __len__(self) -> int:
        return len(self._genes)

    def __iter__(self) -> Iterator[Design]:
        return (self[row] for row in range(len(self)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __repr__(self) -> str:
        return f"<Front of {len(self)} designs>"

    @overload
    def __getitem__(self, row: int) -> Design: ...
    @overload
    def __getitem__(self, row: slice | Ints | Bools) -> "Front": ...
    def __getitem__(self, row: int | slice | Ints | Bools) -> "Design | Front":
        if isinstance(row, slice | list | np.ndarray):
            return Front(
                self._layout, self._genes[row], self.unavailability[row], self._amounts[row]
            )
        genes = iter(self._genes[row].tolist())
        units, redundancy = {}, {}
        for name, types in self._layout.types.items():
            there = zip(types, self._layout.installed[name], strict=True)
            units[name] = {kind: count for kind, n in there if (count := n + next(genes))}
            labels = self._layout.labels[name]
            redundancy[name] = labels[next(genes) if len(labels) > 1 else 0]
        used = dict(
            zip(self._layout.resources, map(tidy, self._amounts[row].tolist()), strict=True)
        )
        cost, weight = used.pop("cost"), used.pop("weight")
        return Design(float(self.unavailability[row]), cost, weight, used, units, redundancy)

    @classmethod
    def of(cls, layout: Layout, entries: Sequence[Mapping[str, Any]]) -> "Front":
        """The front of a stored result's entries."""
        genes, amounts = [], []
        for entry in entries:
            genes.append(layout.genes(entry["units"], entry["redundancy"]))
            used = {**entry, **entry.get("resources", {})}
            amounts.append([used[name] for name in layout.resources])
        return cls(
            layout,
            np.array(genes, dtype=np.int64),
            np.array([entry["unavailability"] for entry in entries], dtype=float),
            np.array(amounts, dtype=float).reshape(-1, len(layout.resources)),
        )


@dataclass(frozen=True)
class Result:
    """A run's front, with the resolved spec and the record of the run.

    `notes` say how the front was found or why there is none. `shortfall` has the figures of the
    latter, and `history` those of a search's convergence. `designs` are the named ones.
    """

    status: Status
    front: Front
    spec: Mapping[str, Any]
    run: Mapping[str, Any]
    notes: Sequence[str] = ()
    shortfall: Mapping[str, Any] = field(default_factory=dict)
    history: Sequence[Mapping[str, float]] = ()
    designs: Mapping[str, "NamedDesign"] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The result document, as `result.json` holds it."""
        named = {name: design.to_dict() for name, design in self.designs.items()}
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "front": [design.to_dict() for design in self.front],
            **({"designs": named} if named else {}),
            "notes": list(self.notes),
            **({"shortfall": dict(self.shortfall)} if self.shortfall else {}),
            **({"history": [dict(row) for row in self.history]} if self.history else {}),
            "spec": dict(self.spec),
            "run": dict(self.run),
        }

    def chart(self) -> Any:
        """The front as an Altair chart, with the answer, the limits and the named designs."""
        return notebook().chart(self)

    def _repr_html_(self) -> str:
        return str(notebook().result_html(self))


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during `solve`. `result` holds the front found so far."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return f"stopped with {len(self.result.front)} designs on the front"

"""The figures of designs, spelled and under their headings."""

from collections.abc import Sequence

from rmmrap_kit.engine.result import Design
from rmmrap_kit.output import text
from rmmrap_kit.output.measure import measure_of
from rmmrap_kit.spec.schema import Spec

TOTAL_COST = "total cost"


class Facts:
    """The columns that say something about `designs`: a resource that none uses is left out."""

    def __init__(self, spec: Spec, designs: Sequence[Design]) -> None:
        self.spec, self.measure = spec, measure_of(spec)
        self.spend = "cost"
        """The resource that is traded off."""
        self.resources = [
            name
            for name in spec.resources
            if name in ("cost", self.spend) or any(used(design, name) for design in designs)
        ]

    def columns(self, designs: Sequence[Design]) -> dict[str, list[str]]:
        """A column per heading, with digits enough that different designs read differently."""
        found = {
            heading(name): [text.amount(used(design, name)) for design in designs]
            for name in self.resources
        }
        found |= self.measure.columns([design.unavailability for design in designs])
        if (price := self.spec.downtime_price) is not None:
            totals = [design.cost + price * design.unavailability for design in designs]
            found[TOTAL_COST] = text.apart(totals, text.rounded, 3)
        return found

    def of(self, design: Design) -> dict[str, str]:
        """One design's figures, with the currency on the sums of money."""
        return {
            name: text.money(value, self.spec) if self.is_money(name) else value
            for name, (value,) in self.columns([design]).items()
        }

    def is_money(self, name: str) -> bool:
        """Whether the column under this heading holds money."""
        return name in ("cost", TOTAL_COST)

    def labelled(self, name: str) -> str:
        """A heading for a table or an axis, with the currency if it holds money."""
        currency = self.spec.currency
        return f"{name} ({currency})" if currency and self.is_money(name) else name

    def difference(self, design: Design, other: Design) -> str:
        """What sets `design` apart from `other`, such as "costs 500 more and saves 2 h of …"."""
        extra = float(f"{used(design, self.spend) - used(other, self.spend):.12g}")
        sum_ = text.money(text.rounded(abs(extra), 6), self.spec)
        costs = f"costs {sum_} {'more' if extra > 0 else 'less'}" if extra else "costs the same"
        if not (saved := other.unavailability - design.unavailability):
            return f"{costs} and is as good"
        return f"{costs} and {'saves' if saved > 0 else 'adds'} {self.measure.lost(abs(saved))}"


def used(design: Design, resource: str) -> float:
    """How much of a resource a design uses."""
    return {"cost": design.cost, "weight": design.weight, **design.resources}[resource]


def heading(resource: str) -> str:
    """What readers know a resource as."""
    return resource

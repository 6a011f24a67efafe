"""The tables of a spec. Each key is checked by itself here, and against the others in `checks`."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PrivateAttr,
    Tag,
    model_validator,
)

from rmmrap_kit.errors import Fault
from rmmrap_kit.spec.quantities import (
    Amount,
    MeanTime,
    Name,
    Probability,
    Rate,
    SignedRate,
    Time,
    TimeUnit,
    hours,
)
from rmmrap_kit.spec.tables import Choice, Table

MAX_SUBSYSTEMS = 1000
MAX_TYPES = 200
MAX_STATES = 100
MAX_UNITS = 200
MAX_LEVELS = 20_000
MAX_RESOURCES = 20
MAX_STRATEGIES = 10
MAX_STRUCTURE_SUBSYSTEMS = 250
MAX_PATHS = 10_000

Units = Annotated[int, Field(ge=1, le=MAX_UNITS)]


def listed(value: Any) -> Any:
    """Let a single value stand for a list of one."""
    return value if isinstance(value, list) else [value]


class SolverChoice(Choice):
    """An availability solver."""

    kind = "solver"


class OptimizerChoice(Choice):
    """An optimizer. Keys other than these two are its options."""

    kind = "optimizer"
    name: Name = Field(default="auto", description="The optimizer.")
    seed: int | None = Field(
        default=None, ge=0, lt=2**63, description="Repeats a run. Left out, one is drawn."
    )


class StrategyChoice(Choice):
    """A redundancy strategy. Keys other than these are its options."""

    kind = "strategy"
    label: Name | None = Field(
        default=None, description="What results and designs call it. Default: its name."
    )
    cost: Amount = Field(default=0, description="Cost of the switch gear, once per subsystem.")
    weight: Amount = Field(default=0, description="Weight of the switch gear, once per subsystem.")

    def amount(self, resource: str) -> float:
        """How much of a resource the switch gear uses."""
        return {"cost": self.cost, "weight": self.weight}.get(resource, 0)


class TransitionSpec(Table):
    """A transition between named states, with either a rate or a mean time."""

    source: Name = Field(alias="from", description="The state left.")
    target: Name = Field(alias="to", description="The state entered.")
    rate: Rate | None = Field(default=None, description="The rate of the transition.")
    mean_time: MeanTime | None = Field(default=None, description="One over the rate.")


class ComponentSpec(Table):
    """A type of unit, in one of four forms: rate matrix, named states, two states, or fixed."""

    name: Name = Field(description="Unique within the subsystem.")
    cost: Amount = Field(description="Cost of one unit.")
    weight: Amount = Field(default=0, description="Weight of one unit.")
    resources: dict[Name, Amount] = Field(
        default={}, max_length=MAX_RESOURCES, description="Other resources that one unit uses."
    )
    states: list[Name] | None = Field(
        default=None, max_length=MAX_STATES, description="Names of the states, worst to best."
    )
    performance: list[Amount] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_STATES,
        description="Output in each state, worst to best; never decreasing.",
    )
    rates: list[Annotated[list[SignedRate], Field(max_length=MAX_STATES)]] | None = Field(
        default=None,
        max_length=MAX_STATES,
        description="Transition rates, row = from. The diagonal is 0 or minus the row's sum.",
    )
    transitions: list[TransitionSpec] | None = Field(
        default=None, max_length=MAX_STATES**2, description="Transitions between named states."
    )
    mttf: MeanTime | None = Field(default=None, description="Mean time to failure.")
    failure_rate: Rate | None = Field(default=None, description="One over `mttf`.")
    mttr: MeanTime | None = Field(default=None, description="Mean time to repair. Default: never.")
    repair_rate: Rate | None = Field(default=None, description="One over `mttr`.")
    capacity: Amount | None = Field(
        default=None, description="Output when up. Left out, the unit meets any demand."
    )
    availability: Probability | None = Field(default=None, description="A fixed availability.")
    unavailability: Probability | None = Field(default=None, description="A fixed unavailability.")
    probabilities: list[Probability] | None = Field(
        default=None, max_length=MAX_STATES, description="Fixed probability of each `performance`."
    )

    def amount(self, resource: str) -> float:
        """How much of a resource one unit uses."""
        return {"cost": self.cost, "weight": self.weight, **self.resources}.get(resource, 0)


class DefaultsSpec(Table):
    """Keys of a subsystem that `[defaults]` may also give for all."""

    min_units: Units = Field(default=1, description="Fewest units; `required` if that is more.")
    max_units: Units | None = Field(default=None, description="Most units. Required.")
    required: Units = Field(default=1, description="Units that must be up: the k of k of n.")
    mixing: bool = Field(default=True, description="Whether types may be mixed.")
    combine: Literal["max", "sum"] = Field(
        default="max", description="`max`: a unit meets the demand by itself. `sum`: outputs add."
    )
    redundancy: Annotated[
        list[StrategyChoice],
        Field(min_length=1, max_length=MAX_STRATEGIES),
        BeforeValidator(listed),
    ] = Field(
        default="active",
        validate_default=True,
        description="The redundancy strategy, or a list for the optimizer to choose from.",
    )
    crews: int | None = Field(default=None, ge=1, description="Repair crews. Default: unlimited.")
    demand: Amount | None = Field(default=None, description="Replaces the system's demand here.")


class SubsystemSpec(DefaultsSpec):
    """A place in the system, and the component types that may fill it."""

    name: Name = Field(description="Unique within the system.")
    component: list[ComponentSpec] = Field(
        min_length=1, max_length=MAX_TYPES, description="The types to choose from."
    )


class LevelSpec(Table):
    """One step of a demand curve. A bare number is a level of duration 1."""

    level: Amount = Field(description="The demand.")
    duration: Time = Field(default=1, description="How long it lasts, relative to the others.")

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: Any) -> Any:
        return {"level": data} if isinstance(data, int | float) else data


class AvailabilitySpec(Table):
    """Which availability is meant, and how chains are solved."""

    solver: SolverChoice | None = Field(
        default=None, description="Default: `transient` with a time, `steady-state` without."
    )
    time: Time | None = Field(default=None, description="The time since all units were new.")
    measure: Literal["point", "mean"] = Field(
        default="point", description="`point`: at that time. `mean`: averaged from 0 to it."
    )


class LimitsSpec(Table):
    """Inclusive limits, each optional. Any other key is the limit of a resource of that name."""

    model_config = ConfigDict(extra="allow")

    availability: Probability | None = Field(default=None, description="The least availability.")
    cost: Amount | None = Field(default=None, description="The most cost.")
    weight: Amount | None = Field(default=None, description="The most weight.")

    @property
    def resources(self) -> dict[str, Any]:
        """The limit of each resource that has one."""
        return {key: value for key, value in self if key != "availability" and value is not None}


class StructureSpec(Table):
    """How subsystems combine, by either paths or edges. Default: all in series."""

    paths: list[Annotated[list[Name], Field(min_length=1)]] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_PATHS,
        description="The system is up when every subsystem of one path is.",
    )
    edges: list[Annotated[list[Name], Field(min_length=2, max_length=2)]] | None = Field(
        default=None,
        max_length=MAX_PATHS,
        description="Arrows `[from, to]` of a block diagram that leads from `in` to `out`.",
    )


Demand = Annotated[
    Annotated[Amount, Tag("<level>")]
    | Annotated[list[LevelSpec], Field(min_length=1, max_length=MAX_LEVELS), Tag("<curve>")],
    Discriminator(lambda value: "<curve>" if isinstance(value, list) else "<level>"),
]


@dataclass(frozen=True)
class Provenance:
    """What loading found: the spec's file, the plugin files that came with it, and warnings."""

    file: str = ""
    plugins: tuple[Any, ...] = ()
    warnings: tuple[Fault, ...] = ()


class Spec(Table):
    """A system, its limits and how to optimize it."""

    name: Name | None = Field(default=None, description="The title of summaries and reports.")
    time_unit: TimeUnit = Field(default="h", description="The unit of bare times and rates.")
    demand: Demand | None = Field(
        default=None, description="A level or a curve. Left out, a unit is up when above 0."
    )
    objectives: list[Name] = Field(
        default=["availability", "cost"], description="Add `weight` or any resource to these."
    )
    catalog: str | None = Field(
        default=None, description="A CSV, TSV or XLSX parts list, relative to the spec."
    )
    downtime_cost: Amount | None = Field(
        default=None, description="Cost of downtime per `time_unit`. Needs `horizon`."
    )
    horizon: MeanTime | None = Field(
        default=None, description="The life over which `downtime_cost` is paid."
    )
    availability: AvailabilitySpec = Field(default_factory=AvailabilitySpec)
    limits: LimitsSpec = Field(default_factory=LimitsSpec)
    optimizer: OptimizerChoice = Field(default_factory=OptimizerChoice)
    defaults: DefaultsSpec = Field(default_factory=DefaultsSpec)
    structure: StructureSpec | None = None
    subsystem: list[SubsystemSpec] = Field(min_length=1, max_length=MAX_SUBSYSTEMS)

    _provenance: Provenance = PrivateAttr(default=Provenance())
    _inherited: list[set[str]] = PrivateAttr(default=[])  # per subsystem, the keys from defaults

    @model_validator(mode="after")
    def _apply_defaults(self) -> "Spec":
        given = self.defaults.model_fields_set if self.defaults else set()
        for index, subsystem in enumerate(self.subsystem or ()):
            self._inherited.append(keys := given - subsystem.model_fields_set)
            update = {key: getattr(self.defaults, key) for key in keys}
            self.subsystem[index] = subsystem.model_copy(update=update)
        return self

    @property
    def provenance(self) -> Provenance:
        """What loading found."""
        return self._provenance

    def with_provenance(self, provenance: Provenance) -> "Spec":
        """This spec, with the record of its loading."""
        loaded = self.model_copy()
        loaded._provenance = provenance
        return loaded

    @property
    def resources(self) -> list[str]:
        """Cost, weight, and the components' other resources in order of appearance."""
        components = (part for place in self.subsystem or () for part in place.component or ())
        others = (name for component in components for name in component.resources or ())
        return list(dict.fromkeys(["cost", "weight", *others]))

    @property
    def downtime_price(self) -> float | None:
        """What being down for the whole horizon would cost, if the spec says."""
        if self.downtime_cost is None or self.horizon is None:
            return None
        unit = self.time_unit
        return self.downtime_cost * float(hours(self.horizon, unit) / hours(1, unit))

    @property
    def solver(self) -> SolverChoice:
        """The availability solver, named or by default."""
        default = "transient" if "time" in self.availability.model_fields_set else "steady-state"
        return self.availability.solver or SolverChoice(name=default)

    def to_dict(self) -> dict[str, Any]:
        """The resolved spec as plain data, defaults and catalogue included."""
        return self.model_dump(by_alias=True, exclude_unset=True, exclude_none=True)

    def to_document(self) -> dict[str, Any]:
        """Like `to_dict`, less what subsystems inherit, so that a new default reaches them."""
        document = self.to_dict()
        for place, keys in zip(document["subsystem"], self._inherited, strict=False):
            for key in keys:
                place.pop(key, None)
        return document

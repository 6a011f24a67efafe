"""A design by name, as users write one."""

from pydantic import Field

from rmmrap_kit.spec.quantities import MeanTime, Name
from rmmrap_kit.spec.schema.component import UnitsOrNone
from rmmrap_kit.spec.tables import Table


class DesignSpec(Table):
    """A design, shaped like an entry of a front."""

    units: dict[Name, dict[Name, UnitsOrNone]] = Field(
        default={}, description="Per subsystem, the units of each type, installed ones included."
    )
    redundancy: dict[Name, Name] = Field(
        default={}, description="Per subsystem with a choice, the strategy."
    )
    spares: dict[Name, UnitsOrNone] = Field(
        default={}, description="Per subsystem with a choice, the stock of spares."
    )
    proof_test: dict[Name, MeanTime] = Field(
        default={}, description="Per subsystem with a choice, the test interval. Bare, in hours."
    )


class NamedDesignSpec(DesignSpec):
    """A design that `run` sets beside the front."""

    name: Name = Field(description="What summaries, reports and `--design` call it.")

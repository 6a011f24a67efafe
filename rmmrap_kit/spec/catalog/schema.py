"""The tables by which a spec names a file of parts or of demand."""

from decimal import Decimal
from functools import cached_property

from pydantic import Field

from rmmrap_kit.spec.quantities import Amount, MeanTime
from rmmrap_kit.spec.tables import Table

MAX_STEPS = 100_000


class CatalogSpec(Table):
    """A parts list, and how to read it."""

    file: str = Field(description="The path, relative to the spec.")


class DemandFileSpec(Table):
    """Demand in order of time, the last step leading to the first. Loading fills in `levels`."""

    levels: list[Amount] = Field(
        min_length=1, max_length=MAX_STEPS, description="The levels themselves, in place of a file."
    )
    scale: Amount = Field(default=1, description="A factor on every level, such as the peak.")
    step: MeanTime = Field(default="1 h", description="How long each level lasts.")

    @cached_property
    def scaled_levels(self) -> list[float]:
        """The levels times `scale`, multiplied as the decimals that they were typed as."""
        scale = Decimal(repr(self.scale))
        return [float(Decimal(repr(level)) * scale) for level in self.levels]

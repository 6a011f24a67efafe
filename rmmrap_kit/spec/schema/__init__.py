"""The tables of a spec. Each key is checked by itself here, and against the others in `checks`."""

from rmmrap_kit.spec.schema.component import (
    MAX_RESOURCES,
    MAX_UNITS,
    ComponentSpec,
    PartSpec,
    TransitionSpec,
)
from rmmrap_kit.spec.schema.subsystem import (
    MAX_TYPES,
    DefaultsSpec,
    StrategyChoice,
    SubsystemSpec,
    listed,
)
from rmmrap_kit.spec.schema.system import (
    MAX_STRUCTURE_SUBSYSTEMS,
    MAX_SUBSYSTEMS,
    AvailabilitySpec,
    LevelSpec,
    LimitsSpec,
    OptimizerChoice,
    Provenance,
    SolverChoice,
    Spec,
    StructureSpec,
)

__all__ = [
    "MAX_RESOURCES",
    "MAX_STRUCTURE_SUBSYSTEMS",
    "MAX_SUBSYSTEMS",
    "MAX_TYPES",
    "MAX_UNITS",
    "AvailabilitySpec",
    "ComponentSpec",
    "DefaultsSpec",
    "LevelSpec",
    "LimitsSpec",
    "OptimizerChoice",
    "PartSpec",
    "Provenance",
    "SolverChoice",
    "Spec",
    "StrategyChoice",
    "StructureSpec",
    "SubsystemSpec",
    "TransitionSpec",
    "listed",
]

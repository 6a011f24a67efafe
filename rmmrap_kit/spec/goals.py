"""What a spec asks for: its objectives, and its availability limit as the model needs it."""

from rmmrap_kit.spec.quantities import probability
from rmmrap_kit.spec.schema import Spec


def objective_names(spec: Spec) -> list[str]:
    """The resources that are objectives, cost first."""
    return [name for name in spec.resources if name in spec.objectives]


def max_unavailability(spec: Spec) -> float:
    """One minus the availability limit, taken in decimal; 1 without a limit."""
    return float(1 - probability(spec.limits.availability or 0))

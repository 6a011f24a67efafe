"""What a spec asks for: its objectives, and its availability limit as the model needs it."""

from rmmrap_kit.spec.quantities import probability
from rmmrap_kit.spec.schema import Spec


def objective_names(spec: Spec) -> list[str]:
    """The resources that are objectives, the money that orders the front first."""
    names = dict.fromkeys(["cost", spec.spending, *spec.resources])
    return [name for name in names if name in spec.objectives]


def max_unavailability(spec: Spec) -> float:
    """The most unavailability that the limits allow, taken in decimal; 1 without a limit."""
    key, value = spec.limits.target or ("availability", 0)
    return float(1 - probability(value) if key == "availability" else probability(value))

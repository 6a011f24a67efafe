"""What a spec needs of its plugins, beside what they declare that they support."""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.host.contracts import OptimizerFeature, StrategyFeature
from rmmrap_kit.spec.components import is_fixed
from rmmrap_kit.spec.schema import Spec, StrategyChoice, SubsystemSpec

# Per feature, what messages call it, and how to do without it.
_WITHOUT: dict[StrategyFeature, tuple[str, str]] = {
    "required": ("required above 1", "set required = 1"),
    "mixing": ("mixed types", "set mixing = false and offer no type beside an installed one"),
    "sum": ('combine = "sum"', 'set combine = "max" if each unit meets the demand alone'),
    "crews": ("crews", "remove crews"),
    "fixed": ("components with a fixed availability", "give them mttf and mttr"),
}


def check_strategy(
    maker: PluginMaker, place: SubsystemSpec, choice: StrategyChoice, key: str
) -> Iterator[Fault]:
    """A fault for each thing that the subsystem needs and the strategy has not declared."""
    needed: dict[StrategyFeature, object] = {
        "required": place.required > 1,
        "mixing": place.mixes,
        "sum": place.combine == "sum",
        "crews": place.crews,
        "fixed": any(map(is_fixed, place.component)),
    }
    supports = maker.find(choice).supports
    for feature, (what, remedy) in _WITHOUT.items():
        if needed[feature] and feature not in supports:
            yield Fault(key, f"{choice.name} does not work with {what}", f"{remedy}, or use active")


def undeclared(spec: Spec, maker: PluginMaker) -> list[OptimizerFeature]:
    """What the spec uses, and its optimizer has not declared."""
    parts = [part for place in spec.subsystem for part in place.component]
    used: dict[OptimizerFeature, object] = {
        "installed": any(part.installed or part.most_units is not None for part in parts),
        "optional": any(place.optional for place in spec.subsystem),
    }
    supports = maker.find(spec.optimizer).supports
    return [feature for feature, is_used in used.items() if is_used and feature not in supports]

"""A spec's subsystems and components in words."""

from rmmrap_kit.output import text
from rmmrap_kit.spec.schema import ComponentSpec, PartSpec, Spec, StrategyChoice, SubsystemSpec

_PLAIN = ("availability", "unavailability", "capacity", "states", "performance", "probabilities")


def rules(place: SubsystemSpec, spec: Spec) -> str:
    """A subsystem's rules on one line."""
    fewest, most = place.fewest_units, place.most_units
    units = f"{fewest} to {most} units" if fewest < most else text.counted(most, "unit")
    found = [f"{units}, or none" if place.optional else units]
    found.append("outputs add" if place.combine == "sum" else f"{place.required} must be up")
    found.append(" or ".join(map(_strategy, place.redundancy)))
    found.append(text.counted(place.crews, "repair crew") if place.crews else "no wait for repair")
    found += [] if place.mixing else ["one type only"]
    found += [] if place.demand is None else [f"demand {text.amount(place.demand)}"]
    return " · ".join(found)


def _strategy(choice: StrategyChoice) -> str:
    given = choice.model_dump(exclude_unset=True, exclude={"name", "label"})
    details = [choice.name] * bool(choice.label) + [
        f"{key.replace('_', ' ')} {value}" for key, value in given.items()
    ]
    return (choice.label or choice.name) + (f" ({', '.join(details)})" if details else "")


def supply(part: ComponentSpec) -> list[str]:
    """How many units of a type there are, and may be."""
    found = [f"{part.installed} installed"] * bool(part.installed)
    if not part.for_sale:
        return [*found, "not for sale"]
    return found if part.max_units is None else [*found, f"at most {part.max_units}"]


def marking(item: ComponentSpec | PartSpec) -> str:
    """Its tag and vendor."""
    return " · ".join(filter(None, (item.tag, item.vendor)))


def part_name(part: PartSpec) -> str:
    """A part, with how many of it one unit has."""
    return part.name if part.quantity == 1 else f"{part.quantity}×{part.name}"


def behaviour(item: ComponentSpec | PartSpec, unit: str) -> str:
    """How a component or a part fails and is repaired, as the spec gives it."""
    given = {key: value for key, value in item if value is not None}
    paces = {
        "mttf": ("MTTF", unit),
        "failure_rate": ("failure rate", f"/{unit}"),
        "mttr": ("MTTR", unit),
        "repair_rate": ("repair rate", f"/{unit}"),
    }
    found = [
        f"{name} {text.spelled(given[key], per)}"
        for key, (name, per) in paces.items()
        if key in given
    ]
    if found and item.mttr is None and item.repair_rate is None:
        found.append("no repair")
    found += [f"{key} {_listed(given[key])}" for key in _PLAIN if key in given]
    if "rates" in given:
        found.append(f"rates per {unit} " + " ".join(f"[{_listed(row)}]" for row in given["rates"]))
    for step in given.get("transitions", ()):
        pace = (
            f"at {text.spelled(step.rate, f'/{unit}')}"
            if step.mean_time is None
            else f"in {text.spelled(step.mean_time, unit)}"
        )
        found.append(f"{step.source} → {step.target} {pace}")
    return "; ".join(found)


def _listed(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)

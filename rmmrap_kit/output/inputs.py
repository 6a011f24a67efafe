"""The spec in words: what a reviewer must know to trust the figures."""

from collections.abc import Iterator

from rmmrap_kit.output import text
from rmmrap_kit.spec.schema import ComponentSpec, Spec, StrategyChoice, SubsystemSpec


def assumptions(spec: Spec) -> Iterator[tuple[str, str]]:
    """The system's settings, each under a heading."""
    yield "Measure", f"{text.measure(spec)}, by the solver {spec.solver.name}."
    if len(levels := spec.demand_levels) > 1:
        span = f"from {text.amount(min(levels))} to {text.amount(max(levels))}"
        yield (
            "Demand",
            f"A curve of {text.counted(len(levels), 'level')} {span}, weighted by duration.",
        )
    else:
        yield (
            "Demand",
            "None: a unit is up while it gives any output."
            if spec.demand is None
            else text.amount(levels[0]),
        )
    limits = [f"{name} ≤ {text.amount(value)}" for name, value in spec.limits.resources.items()]
    limits += (
        [] if spec.limits.availability is None else [f"availability ≥ {spec.limits.availability}"]
    )
    yield "Limits", ", ".join(limits) or "None."
    yield "Objectives", ", ".join(spec.objectives)
    if spec.downtime_cost is not None:
        yield "Cost of downtime", f"{text.price(spec)}, not discounted."
    yield (
        "Model",
        (
            "Rates are constant. Subsystems fail and are repaired independently, and go on wearing"
            " while the system is down. Common causes and planned outages are left out."
        ),
    )


def rules(place: SubsystemSpec) -> str:
    """A subsystem's rules on one line."""
    found = [f"{max(place.min_units, place.required)} to {place.max_units} units"]
    found.append("outputs add" if place.combine == "sum" else f"{place.required} must be up")
    found.append(" or ".join(map(_strategy, place.redundancy)))
    found.append(text.counted(place.crews, "repair crew") if place.crews else "no wait for repair")
    found += [] if place.mixing else ["one type only"]
    found += [] if place.demand is None else [f"demand {text.amount(place.demand)}"]
    return " · ".join(found)


def _strategy(choice: StrategyChoice) -> str:
    given = choice.model_dump(exclude_unset=True, exclude={"name", "label"})
    details = [choice.name] * bool(choice.label) + [
        f"{key} {value}" for key, value in given.items()
    ]
    return (choice.label or choice.name) + (f" ({', '.join(details)})" if details else "")


def behaviour(part: ComponentSpec, unit: str) -> str:
    """How a component fails and is repaired, as the spec gives it."""
    units = {"mttf": unit, "mttr": unit, "failure_rate": f"/{unit}", "repair_rate": f"/{unit}"}
    found = [
        f"{key} {text.spelled(value, units[key])}"
        for key, value in part
        if key in units and value is not None
    ]
    if found and part.mttr is None and part.repair_rate is None:
        found.append("no repair")
    plain = ("availability", "unavailability", "capacity", "states", "performance", "probabilities")
    found += [
        f"{key} {_listed(getattr(part, key))}" for key in plain if getattr(part, key) is not None
    ]
    if part.rates:
        found.append(f"rates per {unit} " + " ".join(f"[{_listed(row)}]" for row in part.rates))
    for step in part.transitions or ():
        pace = (
            f"at {text.spelled(step.rate, f'/{unit}')}"
            if step.mean_time is None
            else f"in {text.spelled(step.mean_time, unit)}"
        )
        found.append(f"{step.source} → {step.target} {pace}")
    return "; ".join(found)


def _listed(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)

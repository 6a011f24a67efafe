"""The one model that every form of a component becomes."""

import math
from fractions import Fraction

import numpy as np

from rmmrap_kit.model.subsystem import Component
from rmmrap_kit.spec.components import is_fixed
from rmmrap_kit.spec.quantities import TimeUnit, hours, per_hour, probability
from rmmrap_kit.spec.schema import ComponentSpec


def build_component(component: ComponentSpec, unit: TimeUnit) -> Component:
    """The model of a valid component, with rates per hour."""
    capacity = math.inf if component.capacity is None else component.capacity
    performance = np.array(component.performance or [0, capacity], dtype=float)
    rates = np.zeros((len(performance), len(performance)))

    def rate(value: float | str | None, mean_time: float | str | None) -> float:
        return float(
            per_hour(value or 0, unit) if mean_time is None else 1 / hours(mean_time, unit)
        )

    if is_fixed(component):
        shares = _probabilities(component)
        total = sum(shares)
        return Component(
            component.name, performance, rates, np.array([float(p / total) for p in shares])
        )
    if component.rates is not None:
        rates[:] = [[rate(entry, None) for entry in row] for row in component.rates]
        np.fill_diagonal(rates, 0)
    elif component.transitions is not None and component.states:
        number = component.states.index
        for step in component.transitions:
            rates[number(step.source), number(step.target)] = rate(step.rate, step.mean_time)
    else:
        rates[1, 0] = rate(component.failure_rate, component.mttf)
        rates[0, 1] = rate(component.repair_rate, component.mttr)
    return Component(component.name, performance, rates)


def _probabilities(component: ComponentSpec) -> list[Fraction]:
    if component.probabilities is not None:
        return [probability(share) for share in component.probabilities]
    if component.availability is not None:
        return [1 - probability(component.availability), probability(component.availability)]
    down = probability(component.unavailability or 0)
    return [down, 1 - down]

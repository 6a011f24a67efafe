"""Strategies' models, made directly through the plugin API."""

import math

import numpy as np

from rmmrap_builtin.availability.steady_state import steady_state
from rmmrap_builtin.availability.transient import transient
from rmmrap_kit.api import Component, Conditions, Subsystem
from rmmrap_kit.host.registry import load_registry


def component(performance, rates, **keys):
    return Component("c", np.array(performance, float), np.array(rates, float), **keys)


def two_state(failure, repair, capacity=math.inf, **keys):
    return component([0, capacity], [[0, repair], [failure, 0]], **keys)


def subsystem(*components, max_units=6, **rules):
    return Subsystem("s", components, rules.get("required", 1), max_units, **rules)


def conditions(levels=(1,), time=math.inf, demands=None, mission=False, solved=None):
    """`solved` collects the chains that are solved."""
    times = np.array([time], float)

    def solve(chain):
        if solved is not None:
            solved.append(chain)
        return steady_state(chain)[None] if time == math.inf else transient(chain, times)

    whole = None if demands is None else np.array(demands, float)
    return Conditions(
        np.array(levels, float), times, solve, float, whole_demands=whole, mission=mission
    )


def record(name):
    return load_registry().find("strategy", name).plugin


def model(name, place, given=None, **options):
    plugin = record(name)
    return plugin.factory(plugin.options(**options))(place, given or conditions())

"""One small plant, and a change to it for each key of real plants, to be tried two at a time."""

import copy
from itertools import combinations

from tests.support.systems import part, place, system

BASE = system(
    place(
        part("x", 4, capacity=2, mttf=300, mttr=30),
        part("y", 3, capacity=1, mttf=500, mttr=20),
        name="a",
        max_units=2,
    ),
    place(part("z", 5, capacity=2, mttf=400, mttr=25), name="b", max_units=2),
    demand=2,
)
_SWITCH = {"switch_success": 0.9, "switch_recovery": 5}
_SIDES = [["in", "a"], ["in", "b"], ["a", "out"], ["b", "out"]]
_MODES = [{"name": "p", "mttf": 700, "mttr": 50}, {"name": "q", "mttf": 600, "mttr": 9}]

# Per feature, the keys that it sets at the top, on the subsystem a, and on its component x.
FEATURES = {
    "installed": ({}, {}, {"installed": 1}),
    "bounded": ({}, {}, {"max_units": 1}),
    "optional": ({"structure": {"edges": _SIDES, "flow": False}}, {"min_units": 0}, {}),
    "train": ({}, {}, {"parts": _MODES, "mttf": None, "mttr": None}),
    "fixed": ({}, {}, {"availability": 0.9, "mttf": None, "mttr": None}),
    "load file": ({"demand": {"levels": [1, 2, 2, 1], "step": 100}}, {}, {}),
    "sum": ({}, {"combine": "sum"}, {}),
    "own demand": ({}, {"demand": 1}, {}),
    "group": ({"group": [{"name": "g", "sum": ["a", "b"]}]}, {}, {}),
    "group's demand": ({"group": [{"name": "g", "parallel": ["a", "b"], "demand": 1}]}, {}, {}),
    "flow": ({"structure": {"edges": _SIDES, "flow": True}}, {}, {}),
    "production": ({"availability": {"basis": "production"}}, {}, {}),
    "standby": ({}, {"redundancy": ["active", {"name": "warm", "dormancy": 0.3} | _SWITCH]}, {}),
    "crew": ({}, {"crews": 1}, {}),
    "common cause": ({"defaults": {"common_cause": 0.2}}, {}, {}),
    "overhauls": ({}, {}, {"maintenance": {"every": 400, "takes": 40}}),
    "start failure": ({}, {}, {"start_failure": 0.1}),
    "spares": ({}, {"spares": {"stock": [0, 1], "cost": 1, "lead_time": 90}}, {}),
    "at a time": ({"availability": {"time": 150}}, {}, {}),
    "mean": ({"availability": {"time": 150, "measure": "mean"}}, {}, {}),
    "mission": ({"availability": {"time": 150, "measure": "reliability"}}, {}, {}),
    "life-cycle": (
        {"horizon": "1 year", "objectives": ["availability", "lifecycle_cost"]},
        {},
        {"running_cost": 0.001},
    ),
    "proof test": ({}, {"proof_test": {"every": [50, 100]}}, {"detected": 0.4}),
    "life": ({}, {}, {"life": {"name": "weibull", "shape": 2, "scale": 350}, "mttf": None}),
}
PAIRS = list(combinations(FEATURES, 2))


def plant_with(*features):
    spec = copy.deepcopy(BASE)
    for top, subsystem, component in map(FEATURES.get, features):
        spec |= top | {"availability": spec.get("availability", {}) | top.get("availability", {})}
        spec["subsystem"][0] |= subsystem
        spec["subsystem"][0]["component"][0] |= component
    return spec

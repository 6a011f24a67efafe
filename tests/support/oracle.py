"""Fronts of systems of fixed units by plain enumeration in fractions. It shares no product code."""

import math
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from tests.support.systems import part, place, system

TIE = Fraction(1, 10**12)


def _exact(number):
    return Fraction(str(number))


def _subsystem_down(subsystem, counts, level):
    parts = [
        p for p, count in zip(subsystem["component"], counts, strict=True) for _ in range(count)
    ]
    down = Fraction(0)
    for states in product((False, True), repeat=len(parts)):
        outputs = [_exact(p.get("capacity", 1)) for p, up in zip(parts, states, strict=True) if up]
        if subsystem.get("combine") == "sum":
            fails = sum(outputs) < level
        else:
            fails = sum(output >= level for output in outputs) < subsystem.get("required", 1)
        if fails:
            chances = (_exact(p["unavailability"]) for p in parts)
            down += math.prod(1 - q if up else q for q, up in zip(chances, states, strict=True))
    return down


def system_down(paths, downs):
    """`downs` maps each subsystem to its unavailability."""
    if paths == [list(downs)]:
        return 1 - math.prod(1 - q for q in downs.values())
    total = 0
    for states in product((False, True), repeat=len(downs)):
        up = {name for name, state in zip(downs, states, strict=True) if state}
        if not any(up >= set(path) for path in paths):
            total += math.prod(1 - q if name in up else q for name, q in downs.items())
    return total


def _options(subsystem, levels):
    least = max(subsystem.get("min_units", 1), subsystem.get("required", 1))
    parts = subsystem["component"]
    for counts in product(range(subsystem["max_units"] + 1), repeat=len(parts)):
        mixed = sum(map(bool, counts)) > 1
        if least <= sum(counts) <= subsystem["max_units"] and (
            subsystem.get("mixing", True) or not mixed
        ):
            amounts = [{"cost": p["cost"], "weight": p["weight"], **p["resources"]} for p in parts]
            used = {
                r: sum(n * _exact(a[r]) for n, a in zip(counts, amounts, strict=True))
                for r in amounts[0]
            }
            yield used, [_subsystem_down(subsystem, counts, level) for level in levels]


def front(spec):
    """Rows of (cost, weight, unavailability) in order, the lightest of each tie."""
    curve = spec.get("demand", [{"level": 1e-9, "duration": 1}])
    names = [s["name"] for s in spec["subsystem"]]
    paths = spec.get("structure", {}).get("paths", [names])
    limits = {name: _exact(value) for name, value in spec.get("limits", {}).items()}
    allowed = (1 - limits.pop("availability", 0)) * (1 + TIE)
    levels = [_exact(step["level"]) for step in curve]
    designs = []
    for choice in product(*(list(_options(s, levels)) for s in spec["subsystem"])):
        used = {r: sum(own[r] for own, _ in choice) for r in choice[0][0]}
        if all(used[name] <= limit for name, limit in limits.items()):
            by_level = zip(curve, *(downs for _, downs in choice), strict=True)
            down = sum(
                step["duration"] * system_down(paths, dict(zip(names, d, strict=True)))
                for step, *d in by_level
            )
            down = Fraction(down) / sum(step["duration"] for step in curve)
            spent = tuple(used[r] for r in used if r in spec.get("objectives", ["cost"]))
            designs += [(spent, down, used["weight"])] * (down <= allowed and down < 1 - TIE)
    best = {}
    for spent, down, _ in designs:
        best[spent] = min(down, best.get(spent, 1))
    rows = []
    for spent, down in sorted(best.items()):
        rivals = (
            u
            for s, u in best.items()
            if s != spent and all(a <= b for a, b in zip(s, spent, strict=True))
        )
        if all(rival > down * (1 + TIE) for rival in rivals):
            weight = min(w for s, u, w in designs if s == spent and u <= down * (1 + TIE))
            rows.append((float(spent[0]), float(weight), float(down)))
    return rows


@st.composite
def small_systems(draw, curves=False, structures=False):
    """Few distinct values, so that ties, zeros and limits met exactly are common."""

    def pick(*values):
        return draw(st.sampled_from(values))

    costs = pick((1, 2, 3), (0, 0.1, 0.2, 0.7), (0, 1), (0.01, 2.5, 3_000_000.07))
    downs = pick((0.1, 0.2, 0.01), (0, 0.5, 1), (0.3, 7e-6, 3e-14), (0.13, 0.07, 0.021, 0.4))

    def component(name):
        keys = {"weight": pick(0, 1, 2, 4), "resources": {"volume": pick(0, 0.1, 0.3)}}
        keys |= {"capacity": pick(0.1, 0.4, 0.7, 0.8)} if curves else {}
        return part(name, pick(*costs), unavailability=pick(*downs), **keys)

    def subsystem(name, most):
        parts = [component(f"t{n}") for n in range(pick(2, 1, 3 if most > 2 else 2))]
        rules = pick({}, {}, {"mixing": False}, {"required": 2}, {"min_units": 2})
        rules = pick(rules, {"combine": "sum"}) if curves else rules
        return place(*parts, name=name, max_units=pick(2, most), **rules)

    names = "abcd"[: pick(3, 2, 4) if structures else pick(3, 2, 1, 4)]
    spec = system(*(subsystem(name, 3 if len(names) < 4 else 2) for name in names))
    cheapest = sum(_exact(s["component"][0]["cost"]) for s in spec["subsystem"])
    limits = {
        "cost": float(cheapest * pick(2, 3)),
        "weight": pick(4, 7, 10, 14),
        "volume": pick(0.6, 0.9, 1.3),
    }
    limits["availability"] = pick(0.5, 0.9, 0.99)
    spec["limits"] = {name: limit for name, limit in limits.items() if pick(True, False)}
    spec["objectives"] = [
        "availability",
        "cost",
        *pick([], [], [], ["weight"], ["volume"], ["weight", "volume"]),
    ]
    if curves:
        spec["demand"] = [
            {"level": level, "duration": pick(1, 3)} for level in pick((0.8, 0.4), (0.1, 0.7, 1.1))
        ]
    if structures:
        paths = draw(
            st.lists(
                st.sets(st.sampled_from(names), min_size=1, max_size=3), min_size=2, max_size=4
            )
        )
        rest = set(names).difference(*paths)
        spec["structure"] = {"paths": [sorted(path) for path in [*paths, rest] if path]}
    return spec

"""Designs in which frequent short outages hide a rare long kind."""

from tests.support.systems import part, place, system


def down(mttf, mttr):
    return mttr / (mttf + mttr)


def either(*chances):
    return chances[0] + (1 - chances[0]) * either(*chances[1:]) if chances else 0


def one_of_each(*places, **keys):
    """A spec, and its design with one unit of every type."""
    design = {own["name"]: {unit["name"]: 1 for unit in own["component"]} for own in places}
    return system(*places, **keys), {"units": design}


def _in_series(*parts):
    return one_of_each(*(place(unit, name=unit["name"]) for unit in parts))


_PUMP, _QUICK = part("pump", mttf=4000, mttr=8), part("quick", mttf=100, mttr=0.01)
_SLOW = part("slow", mttf=1e6, mttr=200)
_TWO_MODES = part(performance=[0, 0, 1], rates=[[0, 0, 1 / 200], [0, 0, 5], [1e-6, 1e-3, 0]])
_FLICKERING = part(performance=[0, 1, 1], rates=[[0, 0.1, 0], [0.1, 0, 0.01], [0, 1e-5, 0]])
_SWITCH = {"name": "cold", "switch_success": 0.999}

CASES = {
    "a fixed unit in series": (
        *_in_series(_PUMP, part("fixed", availability=0.9995)),
        either(down(4000, 8), 0.0005),
    ),
    "two time scales in series": (
        *_in_series(_QUICK, part("transformer", mttf=1e7, mttr=1000)),
        either(down(100, 0.01), down(1e7, 1000)),
    ),
    "two time scales in a subsystem": (
        *one_of_each(place(part("quick", mttf=1000, mttr=0.2), _SLOW, required=2)),
        either(down(1000, 0.2), down(1e6, 200)),
    ),
    "a fixed unit in a subsystem": (
        *one_of_each(place(_PUMP, part("fixed", availability=0.9995), required=2)),
        either(down(4000, 8), 0.0005),
    ),
    "two modes of one unit": (*one_of_each(place(_TWO_MODES)), 4e-4 / (1 + 4e-4)),
    "rare bursts of outages": (
        *one_of_each(place(_FLICKERING, _PUMP, required=2)),
        either(1e-3 / (1 + 2e-3), down(4000, 8)),
    ),
    "a rare peak of demand": (
        *one_of_each(
            place(_PUMP | {"capacity": 1}),
            demand=[{"level": 1, "duration": 999}, {"level": 2, "duration": 1}],
        ),
        either(down(4000, 8), 0.001),
    ),
    "a rare draw behind a backup": (
        *one_of_each(
            place(part(mttf=1000, mttr=10), name="mains"),
            place(_PUMP, part("fixed", availability=0.999), required=2, name="generator"),
            structure={"paths": [["mains"], ["generator"]]},
        ),
        down(1000, 10) * either(down(4000, 8), 0.001),
    ),
}


def random_design(rng):
    """One to four subsystems, with 10 to 1e7 h to failure and 0.01 to 1e4 h to repair."""

    def times():
        decades = rng.uniform(1, 7)
        return 10**decades, 10 ** rng.uniform(max(decades - 6, -2), min(decades - 1, 4))

    def unit(name, forms):
        (mttf, mttr), form = times(), rng.choice(forms)
        if form == "fixed":
            return part(name, unavailability=down(mttf, mttr))
        if form == "plain":
            return part(name, mttf=mttf, mttr=mttr)
        life, repair = times()
        rates = [[0, 0, 1 / repair], [0, 0, 1 / mttr], [1 / life, 1 / mttf, 0]]
        return part(name, performance=[0, 0, 1], rates=rates)

    places = []
    for name in "pqrs"[: rng.integers(1, 5)]:
        rules = rng.choice([{}, {}, {}, {"crews": 1}, {"redundancy": _SWITCH}])
        forms = ["plain", "plain", "modes"] + ([] if rules else ["fixed"])
        parts = [unit(kind, forms) for kind in "abc"[: rng.integers(1, 4)]]
        required = max(len(parts) - int(rng.integers(2)), 1)
        places.append(place(*parts, name=name, required=required, **rules))
    names = [own["name"] for own in places]
    if len(names) > 1 and rng.random() < 0.3:
        return one_of_each(*places, structure={"paths": [names[1:], names[:1] + names[2:]]})
    return one_of_each(*places)

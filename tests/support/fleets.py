"""Generator fleets for tests and benchmarks."""

from tests.support.systems import part, place, system, table

PEAK = 2850  # MW


def rts_types():
    """The 9 types of IEEE RTS-79 at a made-up cost of 1 per MW, and the number of each."""
    for row in table("benchmarks/adequacy/rts_units.csv"):
        size, times = int(row["capacity_mw"]), (float(row["mttf_h"]), float(row["mttr_h"]))
        yield part(f"U{size}", size, capacity=size, mttf=times[0], mttr=times[1]), int(row["count"])


def rts(*parts, max_units=32, **keys):
    """A fleet of these parts, or of the 9 types, against the hourly loads of RTS-79."""
    loads = table("benchmarks/adequacy/rts_load_hourly.csv")
    demand = {"levels": [float(row["fraction_of_peak"]) for row in loads], "scale": PEAK}
    parts = parts or [unit for unit, _ in rts_types()]
    fleet = place(*parts, name="fleet", max_units=max_units, combine="sum")
    return system(fleet, demand=demand, **keys)

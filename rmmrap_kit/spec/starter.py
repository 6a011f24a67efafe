"""The commented spec that `init` writes."""

import os
from pathlib import Path

from rmmrap_kit.spec.writing import toml_value

_HEAD = """\
# Run this with: rmmrap-kit run {file} --out results
name = "My system"
time_unit = "h"             # of times and rates that carry no unit: s, min, h, day or year
{catalog}
# demand = 60               # a unit is up while its capacity or performance meets this
# downtime_cost = 500       # per time_unit; marks the design of least total cost
# horizon = "20 years"      # over which downtime_cost is paid

# [availability]            # the steady state, unless you give a time
# time = "1 year"
# measure = "mean"          # averaged from new to that time; "point" is at that time

[limits]                    # each is optional
# availability = 0.999
# cost = 100000
# weight = 900

[defaults]                  # for every subsystem; each may also have its own
max_units = 4
# required = 1              # units that must be up: the k of k of n
# mixing = true             # whether types may be mixed
# combine = "max"           # "sum" lets capacities add up to the demand
# redundancy = "active"     # or cold, warm, hot; a list lets the optimizer choose
# crews = 1                 # repair crews; unlimited if left out

# The system needs every subsystem.
"""

_EXAMPLE = """
[[subsystem]]
name = "pumps"

[[subsystem.component]]     # two states: working and failed
name = "standard pump"
cost = 9000
mttf = "8000 h"
mttr = "2 days"

[[subsystem.component]]     # several states, from worst to best
name = "heavy-duty pump"
cost = 14000
states = ["failed", "worn", "good"]
performance = [0, 70, 100]
transitions = [
  { from = "good", to = "worn", rate = "0.8 /year" },
  { from = "worn", to = "failed", mean_time = "900 h" },
  { from = "worn", to = "good", mean_time = "2 weeks" },
  { from = "failed", to = "good", mean_time = "2 days" },
]

[[subsystem]]
name = "power"

[[subsystem.component]]     # a fixed availability
name = "feeder"
cost = 5000
availability = "99.7%"
"""


def starter(path: Path, catalog: Path | None = None, subsystems: tuple[str, ...] = ()) -> str:
    """A spec to be saved at `path`: an example, or one round a catalogue with these subsystems."""
    if catalog is None:
        return _HEAD.format(file=path.name, catalog="") + _EXAMPLE
    relative = Path(os.path.relpath(catalog.resolve(), path.resolve().parent)).as_posix()
    head = _HEAD.format(file=path.name, catalog=f"catalog = {toml_value(relative)}\n")
    tables = (f"\n[[subsystem]]\nname = {toml_value(name)}\n" for name in subsystems)
    return head + "# Their parts are in the catalogue.\n" + "".join(tables)

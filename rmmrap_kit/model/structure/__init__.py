"""How subsystems combine into a system: a tree of modules, each with its rule."""

from rmmrap_kit.model.structure.diagram import Diagram
from rmmrap_kit.model.structure.modules import from_edges, from_paths
from rmmrap_kit.model.structure.series_parallel import Parallel, Series, from_hazard, to_hazard
from rmmrap_kit.model.structure.tree import Member, Structure

__all__ = [
    "Diagram",
    "Member",
    "Parallel",
    "Series",
    "Structure",
    "from_edges",
    "from_hazard",
    "from_paths",
    "to_hazard",
]

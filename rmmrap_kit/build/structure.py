"""The model of a spec's structure."""

from rmmrap_kit.model.structure import Series, Structure, from_edges, from_paths
from rmmrap_kit.spec.diagram import IN, OUT
from rmmrap_kit.spec.schema import Spec


def build_structure(spec: Spec) -> Structure:
    """The model of a valid spec's structure."""
    count = len(spec.subsystem)
    if spec.structure is None:
        return Series(tuple(range(count)))
    number = {IN: -1, OUT: count} | {s.name: index for index, s in enumerate(spec.subsystem)}
    if spec.structure.paths:
        paths = [[number[name] for name in path] for path in spec.structure.paths]
        return from_paths(paths, range(count))
    following: dict[int, list[int]] = {}
    for source, target in spec.structure.edges or ():
        following.setdefault(number[source], []).append(number[target])
    return from_edges(following, range(count))

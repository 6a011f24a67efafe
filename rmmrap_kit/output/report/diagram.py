"""Where the block diagram puts each subsystem: a grid of places, and the links between them."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import Any

from rmmrap_kit.spec.diagram import IN, OUT
from rmmrap_kit.spec.schema import Spec

_PER_ROW = 5
_MAX_PATHS = 12

Node = tuple[int | None, float, float]
"""(subsystem, or None for a mere point; column; row)."""


def lay_out(spec: Spec) -> dict[str, Any]:
    """`nodes`, of which the first two are in and out, `links` between them, and a `caption`."""
    number = {place.name: index for index, place in enumerate(spec.subsystem)}
    if spec.structure and spec.structure.edges:
        nodes, links = _layered(spec.structure.edges, number)
        caption = "The system is up while working subsystems lead from left to right."
    elif spec.structure and spec.structure.paths:
        paths = [[number[name] for name in path] for path in spec.structure.paths]
        nodes, links = _paths(paths[:_MAX_PATHS])
        caption = "Each row is a path that keeps the system up. A subsystem may lie on several."
        caption += f" These are {_MAX_PATHS} of {len(paths)}." if len(paths) > _MAX_PATHS else ""
    else:
        places = [(index, index % _PER_ROW, index // _PER_ROW) for index in number.values()]
        nodes = [(None, -0.6, 0), (None, places[-1][1] + 0.6, places[-1][2]), *places]
        links = list(pairwise([0, *range(2, len(nodes)), 1]))
        caption = "The system needs every subsystem."
    return {"nodes": nodes, "links": links, "caption": caption}


def _paths(paths: Sequence[Sequence[int]]) -> tuple[list[Node], list[tuple[int, int]]]:
    middle, length = (len(paths) - 1) / 2, max(map(len, paths))
    nodes: list[Node] = [(None, -0.8, middle), (None, length - 0.2, middle)]
    links: list[tuple[int, int]] = []
    for row, path in enumerate(paths):
        links += pairwise([0, *range(len(nodes), len(nodes) + length), 1])
        padded = [*path, *[None] * (length - len(path))]
        nodes += [(index, column, row) for column, index in enumerate(padded)]
    return nodes, links


def _layered(
    edges: Sequence[Sequence[str]], number: dict[str, int]
) -> tuple[list[Node], list[tuple[int, int]]]:
    """Columns by the longest way from in. A link that skips columns passes a point in each."""
    finished: list[str] = []

    def visit(name: str, seen: set[str]) -> None:
        seen.add(name)
        for source, target in edges:
            if source == name and target not in seen:
                visit(target, seen)
        finished.append(name)

    visit(IN, set())
    column: dict[object, int] = {}
    for name in reversed(finished):  # sources not yet placed close a loop, and do not count
        column[name] = 1 + max((column.get(s, -1) for s, t in edges if t == name), default=-2)
    joined: list[tuple[object, object]] = []
    for source, target in edges:
        points = {(source, target, c): c for c in range(column[source] + 1, column[target])}
        column |= points.items()
        joined += pairwise([source, *points, target])

    row: dict[object, float] = {}

    def pull(node: object) -> float:
        before = [row[source] for source, target in joined if target == node and source in row]
        return sum(before) / max(len(before), 1)

    for level in sorted(set(column.values())):
        listed = dict.fromkeys(node for link in joined for node in link if column[node] == level)
        members = sorted(listed, key=pull)
        gaps = (max(0.5 * ((a in number) + (b in number)), 0.15) for a, b in pairwise(members))
        places = list(accumulate(gaps, initial=0.0))
        row |= {node: place - places[-1] / 2 for node, place in zip(members, places, strict=True)}
    order = [IN, OUT, *(node for node in column if node not in (IN, OUT))]
    inward: dict[object, float] = {IN: 0.25, OUT: -0.25}
    nodes: list[Node] = [(number.get(str(n)), column[n] + inward.get(n, 0), row[n]) for n in order]
    return nodes, [(order.index(source), order.index(target)) for source, target in joined]

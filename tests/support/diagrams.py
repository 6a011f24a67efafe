"""Block diagrams as edges between names, for tests and benchmarks."""

import itertools


def mesh(side):
    """A square grid of sites and two-way links, entered and left at opposite corners."""
    edges = [["in", "n0"], [f"n{side * side - 1}", "out"]]
    for here, step in itertools.product(range(side * side), (1, side)):
        if (there := here + step) < side * side and (step == side or there % side):
            for site in (f"n{here}", f"n{there}"):
                edges += [[site, f"l{here}-{there}"], [f"l{here}-{there}", site]]
    return edges


def blocks_of(edges):
    return sorted({name for edge in edges for name in edge} - {"in", "out"})


def twin_branches(modules):
    """A series of modules, each two parallel branches of two subsystems s0, s1 and so on."""
    edges, ends = [], ["in"]
    for first in range(0, 4 * modules, 4):
        a, b, c, d = (f"s{first + i}" for i in range(4))
        edges += [[a, b], [c, d], *([end, start] for end in ends for start in (a, c))]
        ends = [b, d]
    return edges + [[end, "out"] for end in ends]


def bridge_in_series(subsystems):
    """A bridge of s0 to s4, and then the other subsystems in series."""
    links = [(0, 1), (2, 3), (0, 4), (2, 4), (4, 1), (4, 3), (1, 5), (3, 5)]
    links += itertools.pairwise(range(5, subsystems))
    edges = [[f"s{start}", f"s{end}"] for start, end in links]
    return [["in", "s0"], ["in", "s2"], *edges, [f"s{subsystems - 1}", "out"]]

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

"""The tree of modules: what is found in a diagram, and its figures against exact enumeration."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rmmrap_kit import InputError, evaluate
from rmmrap_kit.model.structure import Diagram, Parallel, Series, from_edges, from_paths
from tests.model.test_structure import network, one_each
from tests.support.checks import near
from tests.support.diagrams import blocks_of, mesh
from tests.support.systems import part, place, shared, system

BRIDGE = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]
DOWNS = st.lists(st.sampled_from([0, 1e-25, 1e-9, 0.03, 0.5, 1]), min_size=6, max_size=6)


def shape(member):
    if isinstance(member, int):
        return member
    return type(member), frozenset(map(shape, member.members))


def module(rule, *members):
    return rule, frozenset(members)


def exactly_down(is_up, downs):
    """The chance of the states that are down, in fractions."""
    return sum(
        math.prod(1 - Fraction(q) if up else Fraction(q) for q, up in zip(downs, ups, strict=True))
        for ups in itertools.product([False, True], repeat=len(downs))
        if not is_up(ups)
    )


def assert_exact(structure, is_up, downs):
    parts = np.array(downs, dtype=float)[:, None]
    assert structure.unavailability(parts)[0] == near(float(exactly_down(is_up, downs)))
    base, slope = structure.slopes(parts, np.array([0.5]))
    for i in range(len(downs)):
        if_up, if_down = (exactly_down(is_up, [*downs[:i], q, *downs[i + 1 :]]) for q in (0, 1))
        assert [base[i], slope[i, 0]] == near([float(if_up / 2), float((if_down - if_up) / 2)])


def leads_out(edges, ups):
    reached = {-1}
    for _ in ups:
        reached |= {b for a, b in edges if a in reached and b < len(ups) and ups[b]}
    return any(a in reached and b == len(ups) for a, b in edges)


@given(st.lists(st.sets(st.integers(0, 5), min_size=1, max_size=3), min_size=1, max_size=6), DOWNS)
def test_paths_give_the_figures_and_slopes_of_enumeration(paths, downs):
    structure = from_paths([list(path) for path in paths], range(6))
    assert_exact(structure, lambda ups: any(all(ups[i] for i in path) for path in paths), downs)


@given(st.sets(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=5, max_size=14), DOWNS)
def test_edges_with_cycles_give_the_figures_and_slopes_of_enumeration(inner, downs):
    edges = [(-1, 0), (-1, 1), *sorted(inner), (4, 6), (5, 6)]
    assume(leads_out(edges, [True] * 6))
    following = {a: [end for start, end in edges if start == a] for a, _ in edges}
    assert_exact(from_edges(following, range(6)), lambda ups: leads_out(edges, ups), downs)


def test_modules_are_found_above_and_inside_a_bridge():
    # Block 4 of the bridge is (4 or (5 and 6)); the bridge is beside 7; all that follows 8.
    middle = [[*path, 5, 6] for path in ([0, 3], [2, 1])]
    paths = [[8, *path] for path in [*BRIDGE, *middle, [7]]]
    bridge = module(Diagram, 0, 1, 2, 3, module(Parallel, 4, module(Series, 5, 6)))
    assert shape(from_paths(paths, range(9))) == module(Series, 8, module(Parallel, 7, bridge))


def test_ready_made_modules_stay_whole_and_idle_blocks_are_left_out():
    pair = Parallel((1, 3))
    structure = from_paths([[0, 1], [0, 1, 2]], [2, pair, 0])
    assert structure.members == (2, pair)
    assert structure.subsystems == (1, 2, 3)


def test_a_tiny_importance_keeps_its_digits():
    downs = {"a": 0.01, "b": 0.001, "c": 1e-20}
    places = (place(part(unavailability=q), name=name) for name, q in downs.items())
    spec = system(*places, structure={"paths": [["a", "b"], ["a", "c"]]})
    assert evaluate(spec, one_each("abc")).subsystems["b"].importance == near(9.9e-21)


def test_a_mesh_of_sites_and_links():
    design = {"units": {name: {"u": 1} for name in blocks_of(mesh(4))}}
    found = evaluate(shared("cases/plants/mesh.toml"), design)
    assert found.availability == near(0.9777887977, rel=1e-10)


def test_a_diagram_too_large_is_refused(monkeypatch):
    monkeypatch.setattr("rmmrap_kit.model.structure.compile.MAX_DIAGRAM_NODES", 100)
    edges = mesh(3)
    with pytest.raises(InputError, match="more than 100 decision diagram nodes"):
        evaluate(network(0.01, blocks_of(edges), edges=edges), one_each(blocks_of(edges)))

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rmmrap_kit import evaluate
from rmmrap_kit.model.structure import from_paths
from tests.support import oracle
from tests.support.checks import faults, near
from tests.support.systems import part, place, system

PATHS = [list("ab"), list("cd"), list("aed"), list("ceb")]
EDGES = [
    ["in", "a"],
    ["in", "c"],
    ["b", "out"],
    ["d", "out"],
    *map(list, ["ab", "cd", "ae", "ce", "eb", "ed"]),
]


def network(down, names="abcde", **structure):
    return system(
        *(place(part(unavailability=down), name=name) for name in names), structure=structure
    )


def one_each(names):
    return {"units": {name: {"a": 1} for name in names}}


@pytest.mark.parametrize(
    "structure", [{"paths": PATHS}, {"edges": EDGES}, {"edges": [*EDGES, ["b", "e"]]}]
)
@pytest.mark.parametrize("q", [0.2, 1e-20])
def test_the_bridge_polynomial(structure, q):
    found = evaluate(network(q, **structure), one_each("abcde"))
    assert found.unavailability == near(2 * q**2 + 2 * q**3 - 5 * q**4 + 2 * q**5, rel=1e-13)


@given(
    st.lists(st.sets(st.integers(0, 5), min_size=1), min_size=1, max_size=6),
    st.lists(st.sampled_from([0, 1e-25, 0.03, 0.5, 1]), min_size=6, max_size=6),
)
def test_any_diagram_equals_the_sum_over_states(paths, downs):
    structure, parts = (
        from_paths([list(path) for path in paths], range(6)),
        np.array(downs, dtype=float)[:, None],
    )
    named = dict(enumerate(downs))
    assert structure.unavailability(parts)[0] == near(oracle.system_down(paths, named))
    if_up, if_down = structure.conditional(parts)
    assert [if_up[2, 0], if_down[2, 0]] == near(
        [oracle.system_down(paths, named | {2: q}) for q in (0, 1)]
    )


def test_a_ladder_with_a_million_paths_stays_small():
    names = [f"{side}{n}" for n in range(20) for side in "ab"]
    edges = [[f"{s}{n}", f"{t}{n + 1}"] for n in range(19) for s in "ab" for t in "ab"]
    edges += [["in", "a0"], ["in", "b0"], ["a19", "out"], ["b19", "out"]]
    assert evaluate(network(0.1, names, edges=edges), one_each(names)).availability == near(
        0.99**20
    )


@pytest.mark.parametrize(
    ("structure", "words"),
    [
        (
            {"paths": [["a", "bb"], ["b"]]},
            "structure.paths[1]: unknown subsystem 'bb'; did you mean 'b'?",
        ),
        ({"paths": [["a"]]}, "subsystem 'b' is unused"),
        ({"edges": [["in", "a"], ["b", "out"]]}, "no path leads from in to out"),
        ({"edges": [["in", "a"], ["a", "out"], ["a", "b"]]}, "subsystem 'b' is unused"),
        ({"edges": [["in", "out"]], "paths": [["a"]]}, "needs either paths or edges"),
    ],
)
def test_faulty_structures(structure, words):
    assert words in faults(network(0.1, "ab", **structure))[0]

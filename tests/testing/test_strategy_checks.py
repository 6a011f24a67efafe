"""Each check of a strategy's measures and declarations catches a plugin that breaks it."""

from typing import get_args

import pytest

from rmmrap_kit import solve
from rmmrap_kit.host.contracts import OptimizerFeature
from rmmrap_kit.testing import check_plugin
from rmmrap_kit.testing.plants import PLANTS
from tests.support.plugin_files import plugin

HEAD = """RMMRAP_API = 1
from dataclasses import replace
from rmmrap_builtin import optimizers
from rmmrap_builtin.redundancy.voting import KOutOfN

class Model(KOutOfN):
    {body}

def exact(problem, run):
    record = next(record for record in optimizers.rmmrap_optimizers() if record.name == "exact")
    return record.factory(record.options())(problem, run)
"""
OWN_RATES = """def __init__(self, subsystem, conditions):
        parts = tuple(replace(part, law=None) for part in subsystem.components)
        super().__init__(replace(subsystem, components=parts), conditions)"""


def failures(save, source):
    with pytest.raises(AssertionError) as caught:
        check_plugin(str(save(source, "faulty.py")))
    return str(caught.value).splitlines()


def active(body="pass", supports=(), declared="waits=lambda options: False"):
    extra = f", supports=frozenset({supports}), {declared}"
    return plugin("strategy", "Model", extra=extra, head=HEAD.format(body=body))


def scaled(method, factor):
    return f"def {method}(self, counts): return super().{method}(counts) * ({factor})"


TWICE_FOR_TWO = "1 + (counts.sum(axis=1) > 1)[:, None, None]"


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (active(scaled("frequency", 8760)), "one unit's frequency"),
        (active(scaled("frequency", f"1 / ({TWICE_FOR_TWO})")), "without repair go down"),
        (active(scaled("frequency", TWICE_FOR_TWO)), "number of outages of two units in 40 h"),
        (active(scaled("running", 0.5)), "number running of one unit"),
        (active(scaled("running", "0.9 ** (counts[..., None, None] - 1)")), "never wait"),
        (active(supports=["partial"], declared=""), "with waits=True, the chance that one unit"),
        (active(supports=["spares"]), "one unit's unavailability with no stock"),
        (active(supports=["missions"]), "the chance that one unit has an outage"),
        (active(OWN_RATES, supports=["proof-tests"]), "a tested unit's unavailability"),
        (active(OWN_RATES, supports=["lives"]), "a Weibull life"),
    ],
    ids=lambda value: value if "\n" not in value else "",
)
def test_a_strategy_with_one_fault_fails_one_check(save, source, words):
    (line,) = failures(save, source)
    assert words in line


@pytest.mark.parametrize("feature", get_args(OptimizerFeature))
def test_each_feature_of_optimizers_has_a_sound_spec_that_uses_it(feature, save):
    bare = save(plugin("optimizer", "exact", head=HEAD.format(body="pass")), "bare.py")
    result = solve(PLANTS[feature], optimizer="mine", plugins=[bare])
    assert len(result.front) > 2
    assert any(f"supports {feature}" in note or f", {feature}" in note for note in result.notes)


def test_a_proof_that_ignores_a_declared_feature_fails(save):
    no_stock = "lambda p, r: replace(o := exact(p, r), designs=o.designs * (p.upper > 1))"
    keys = {"extra": ", supports=frozenset({'spares'})", "head": HEAD.format(body="pass")}
    (line,) = failures(save, plugin("optimizer", no_stock, **keys))
    assert "with spares it misses" in line

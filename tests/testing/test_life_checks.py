import pytest

from rmmrap_kit import evaluate
from rmmrap_kit.testing import check_plugin
from tests.support.checks import near
from tests.support.systems import place, system, units

SOURCE = """
import numpy as np
from rmmrap_kit.api import *
RMMRAP_API = 1

class Exponential:
    def cdf(self, t): return -np.expm1(-t / 50)
    def sf(self, t): return np.exp(-t / 50)
    def pdf(self, t): return np.exp(-t / 50) / 50
    def isf(self, p): return -50 * np.log(p)
    def mean(self): return 50.0

@hookimpl
def rmmrap_lives():
    yield LifePlugin("mine", "A test.", lambda options: lambda hours: Exponential())
"""


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("-np.expm1(-t / 50)", "1 - np.exp(-t / 50)", "keeps tiny chances: .* cdf"),
        ("np.exp(-t / 50)\n", "1 - self.cdf(t)\n", "keeps tiny chances: .* sf"),
        ("-np.expm1(-t / 50)", "-np.expm1(-t / 60)", r"cdf \+ sf"),
        ("np.log(p)", "np.log1p(-p)", "inverts its survival"),
        ("np.exp(-t / 50) / 50", "np.exp(-t / 50)", "slope of its cdf as density"),
        ("50.0", "34.7", "the mean is 34.7 h, not 50 h"),
    ],
)
def test_a_faulty_life_fails(save, right, wrong, words):
    assert check_plugin(str(save(SOURCE, "sound.py")))
    with pytest.raises(AssertionError, match=words):
        check_plugin(str(save(SOURCE.replace(right, wrong), "faulty.py")))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("weibull", {"shape": 0.05}),
        ("weibull", {"shape": 0.5}),
        ("weibull", {"shape": 100}),
        ("lognormal", {"sigma": 0.01}),
        ("lognormal", {"sigma": 10}),
    ],
)
def test_sound_lives_pass_however_narrow_or_wide(name, options):
    assert check_plugin(name, options=options)


def test_the_scaffold_is_a_log_logistic_life(cli, tmp_path):
    cli("plugin", "new", "my-idea", "--kind", "life")
    unit = {"name": "a", "cost": 1, "life": {"name": "my-idea", "median": "2 days"}}
    spec = system(place(unit), availability={"time": 24})
    found = evaluate(spec, units(a=1), plugins=[tmp_path / "my-idea/rmmrap_my_idea/__init__.py"])
    assert found.unavailability == near(1 / 9)

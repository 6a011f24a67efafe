import os

import pytest

from rmmrap_kit import InputError, PluginError, simulate, solve
from tests.support.checks import faults, near
from tests.support.plugin_files import UNCHANGED, plugin, strategy
from tests.support.systems import part, place, system, units


def using(**options):
    return system(
        optimizer={"name": "nsga2", "preset": "paper", "generations": 2, "seed": 1, **options}
    )


def test_a_third_party_strategy_is_solved_exactly_even_if_units_can_hurt(save):
    file = save(strategy("down ** units + 0.004 * units"), "mine.py")
    spec = system(place(redundancy="mine", max_units=9))
    result = solve(spec, plugins=[file])
    assert result.status == "optimal"
    assert result.front.unavailability.tolist() == near([0.104, 0.018, 0.013])
    assert {"kind": "strategy", "name": "mine", "provider": "mine"}.items() <= result.run[
        "plugins"
    ][1].items()
    with pytest.raises(InputError, match="the strategy mine has no simulator"):
        simulate(spec, units(a=1), plugins=[file])


def test_a_spec_alone_never_runs_code(save):
    file = save("raise SystemExit('ran')", "mine.py")
    assert "unknown mutation" in faults(save(using(mutation=str(file))))[0]
    assert "plugins: unknown key" in faults(save(system(plugins=[str(file)])))[0]


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        (plugin("mutation", UNCHANGED, head="RMMRAP_API = 7"), "needs API version 7"),
        (plugin("mutation", UNCHANGED, head=""), "add RMMRAP_API = 1"),
        (
            plugin("mutation", UNCHANGED).replace("rmmrap_mutations", "rmmrap_mutatoins"),
            "did you mean 'rmmrap_mutations'?",
        ),
        (plugin("mutation", UNCHANGED).replace("@hookimpl", ""), "lacks the @hookimpl"),
        (
            plugin("mutation", UNCHANGED).replace("MutationPlugin", "MetricPlugin"),
            "must yield MutationPlugin",
        ),
        (plugin("mutation", UNCHANGED, name="step"), "'step' is reserved"),
        (strategy("down").replace("'fixed'", "'mixed'"), "supports 'mixed'"),
        (
            plugin(
                "optimizer",
                "0",
                extra=", Own",
                head="RMMRAP_API = 1\nclass Own(Options): seed: int = 1",
            ),
            "option name 'seed'",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_broken_plugin_is_shown_and_stops_only_the_runs_that_need_it(cli, save, source, reason):
    file = save(source, "broken.py")
    listed = cli("plugins", "--plugin", file)
    assert listed.status == 0
    assert reason in listed.out.partition("broken did not load: ")[2]
    assert cli("run", save(using()), "--plugin", file).status == 0
    needing = cli("run", save(using(mutation="mine")), "--plugin", file)
    assert needing.status == 2
    assert reason in needing.err


def test_a_clash_is_an_error_only_when_the_name_is_used(cli, save):
    files = [save(plugin("mutation", UNCHANGED), name) for name in ("one.py", "two.py")]
    assert solve(using(), plugins=files).front
    assert 'write "one:mine" or "two:mine"' in faults(using(mutation="mine"), plugins=files)[0]
    assert "two" in [
        used["provider"] for used in solve(using(mutation="two:mine"), plugins=files).run["plugins"]
    ]
    assert (
        "Name clash: one and two" in cli("plugins", "--plugin", files[0], "--plugin", files[1]).out
    )


def test_distributions_load_through_entry_points_even_under_one_name(tmp_path, save, start):
    for name, source in (("first", plugin("mutation", UNCHANGED)), ("second", "1 / 0")):
        save(source, f"{name}.py")
        save(
            f"Metadata-Version: 2.1\nName: {name}\nVersion: 2.0\n", f"{name}-2.0.dist-info/METADATA"
        )
        save(f"[rmmrap_kit]\nsame = {name}\n", f"{name}-2.0.dist-info/entry_points.txt")
    out = start("plugins", env=os.environ | {"PYTHONPATH": str(tmp_path)}).communicate()[0]
    assert ["mutation", "mine", "first"] in [line.split()[:3] for line in out.splitlines()]
    assert "second did not load: ZeroDivisionError" in out


def optimizer(outcome):
    return plugin("optimizer", f"lambda p, r: {outcome}"), system(optimizer={"name": "mine"})


TIMED = system(place(part(mttf=9)), availability={"solver": "mine", "time": 1})


@pytest.mark.parametrize(
    ("source", "spec", "words"),
    [
        (
            plugin("mutation", "lambda *_: 1 / 0"),
            using(mutation="mine"),
            "mutation 'mine' of bad raised ZeroDivisionError",
        ),
        (
            plugin("mutation", "lambda g, u, r: g[1:]"),
            using(mutation="mine"),
            r"returned the shape \(49, 1\), not \(50, 1\)",
        ),
        (
            plugin("mutation", "lambda g, u, r: g * 0.5"),
            using(mutation="mine"),
            "float64 values, not integers",
        ),
        (
            plugin("mutation", "lambda g, u, r: -g"),
            using(mutation="mine"),
            "values outside their bounds",
        ),
        (
            plugin("solver", "lambda c, t: np.full((1, 2), np.nan)"),
            TIMED,
            "solver 'mine' of bad returned NaN",
        ),
        (plugin("solver", "lambda c, t: np.full((1, 2), 0.1)"), TIMED, "do not add up to 1"),
        (
            strategy("down * np.nan * units"),
            system(place(redundancy="mine")),
            "strategy 'mine' of bad returned NaN",
        ),
        (*optimizer("[]"), "returned list, not an Outcome"),
        (*optimizer("Outcome(p.upper[None], proven='yes')"), "not True or False"),
        (*optimizer("Outcome(p.upper[None], notes='hello')"), "not a list of texts"),
        (*optimizer("Outcome(p.upper[None], history=[{'x': np.inf}])"), "not a finite number"),
        (*optimizer("Outcome(p.no_designs(), proven=True)"), "no design is feasible, but one is"),
        (*optimizer("p.limits.fill(0)"), "read-only"),
        (*optimizer("p.blocks[0].unit_usage.fill(0)"), "read-only"),
        (plugin("solver", "lambda c, t: t.fill(0)"), TIMED, "read-only"),
        (plugin("solver", "lambda c, t: c.rate.fill(0)"), TIMED, "read-only"),
        (
            plugin("strategy", "lambda s, c: s.components[0].rates.fill(0)"),
            system(place(part(mttf=9), redundancy="mine")),
            "read-only",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_plugin_that_fails_in_a_run_is_named(cli, save, source, spec, words):
    file = save(source, "bad.py")
    with pytest.raises(PluginError, match=words):
        solve(spec, plugins=[file])
    ended = cli("run", save(spec), "--plugin", file)
    assert (ended.status, "Traceback" in ended.err) == (1, False)


def test_what_a_plugin_prints_stays_out_of_the_json(cli, save):
    noisy = "lambda genes, *_: [print('hello'), __import__('os').write(1, b'from C'), genes][2]"
    ended = cli(
        "run",
        save(using(mutation="mine")),
        "--json",
        "--plugin",
        save(plugin("mutation", noisy), "noisy.py"),
    )
    assert ended.json["status"] == "approximate"
    assert "from C" in ended.err

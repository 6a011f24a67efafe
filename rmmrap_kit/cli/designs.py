"""Commands that explain and check one design."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rmmrap_kit as kit
from rmmrap_kit.cli import console, saving
from rmmrap_kit.cli.console import AsJson, Plugins, Seed, Settings, SpecFile
from rmmrap_kit.errors import Fault, InputError

if TYPE_CHECKING:
    from rmmrap_kit.output.report.page import Report
    from rmmrap_kit.spec.schema import Spec

DesignName = Annotated[
    str | None,
    typer.Option(
        "--design",
        metavar="NAME|FILE",
        help="A design of the spec, or a file like an entry of a front. Default: as installed.",
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(
        "--units", metavar="SUBSYSTEM:TYPE=N", help="Units, in place of --design; may be repeated."
    ),
]
Redundancy = Annotated[
    list[str] | None,
    typer.Option(
        "--redundancy", metavar="SUBSYSTEM=LABEL", help="With --units: a choice of strategy."
    ),
]
Spares = Annotated[
    list[str] | None,
    typer.Option("--spares", metavar="SUBSYSTEM=N", help="With --units: a choice of stock."),
]
ProofTest = Annotated[
    list[str] | None,
    typer.Option(
        "--proof-test", metavar="SUBSYSTEM=TIME", help="With --units: a choice of test interval."
    ),
]


def evaluate(
    spec: SpecFile,
    design: DesignName = None,
    units: Units = None,
    redundancy: Redundancy = None,
    spares: Spares = None,
    proof_test: ProofTest = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write evaluation.json and report.html.")
    ] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Explain one design: its limits, its weak points, and the best unit to add."""
    from rmmrap_kit.engine.designs import AS_INSTALLED, design_names
    from rmmrap_kit.output import terminal
    from rmmrap_kit.output.results import json_text

    with console.working():
        loaded = kit.load_spec(spec, console.overrides(settings), plugins=plugins or ())
        source = _design(loaded, design, units, redundancy, spares, proof_test)
        evaluation = kit.evaluate(loaded, source)
        if out:
            saving.claim(out, saving.EVALUATION)

    def draw() -> "Report":
        from rmmrap_kit.output.report.page import Report

        name = source or AS_INSTALLED
        name = name if name in design_names(loaded) else "The design given"
        return Report.of_evaluation(loaded, name, evaluation)

    document = json_text(evaluation.to_dict())
    try:
        if as_json:
            console.emit(document)
        else:
            console.show(terminal.explanation(evaluation, loaded))
    finally:
        if out:
            saving.save(out, {saving.EVALUATION: document}, draw, "give the same command again")


def simulate(
    spec: SpecFile,
    design: DesignName = None,
    units: Units = None,
    redundancy: Redundancy = None,
    spares: Spares = None,
    proof_test: ProofTest = None,
    seed: Seed = None,
    precision: Annotated[
        float, typer.Option(help="Stop when the interval is within this share.")
    ] = 0.1,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop after this long.")
    ] = 10,
    as_json: AsJson = False,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Check one design's computed availability by Monte Carlo simulation."""
    from rmmrap_kit.output.results import json_text

    with console.working() as progress:
        loaded = kit.load_spec(spec, console.overrides(settings), plugins=plugins or ())
        simulation = kit.simulate(
            loaded,
            _design(loaded, design, units, redundancy, spares, proof_test),
            seed=seed,
            precision=precision,
            time_limit=time_limit,
            progress=progress,
        )
    console.emit(json_text(simulation.to_dict()) if as_json else f"{simulation}\n")


def _design(
    spec: "Spec", design: str | None, units: list[str] | None, *choices: list[str] | None
) -> Any:
    """The design that the flags give. `choices` are in the order of `POLICY_KEYS`."""
    from rmmrap_kit.engine.designs import parse_design
    from rmmrap_kit.engine.layout import POLICY_KEYS

    if not (units or any(choices)):
        return design
    if design:
        remedy = "give either --design, or --units SUBSYSTEM:TYPE=N for each type used"
        raise InputError(Fault("--design", "is a whole design by itself", remedy))
    given = {key: texts or [] for key, texts in zip(POLICY_KEYS, choices, strict=True)}
    return parse_design(spec, units or [], given)

"""Commands that find, explain, check and present designs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import rmmrap_kit as kit
from rmmrap_kit.cli import console
from rmmrap_kit.cli.console import AsJson, Format, ImageFormat, Plugins, Seed, Settings, SpecFile
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.files import check_writable, write_files

if TYPE_CHECKING:
    from rmmrap_kit.host.result import Result
    from rmmrap_kit.spec.schema import Spec

DesignFile = Annotated[
    Path | None,
    typer.Option("--design", metavar="FILE", help="JSON or TOML, like an entry of a front."),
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


def run(
    spec: SpecFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write result.json, front.csv and report.html."),
    ] = None,
    as_json: AsJson = False,
    target: Annotated[
        str | None,
        typer.Option(metavar="AVAILABILITY", help="Show the cheapest design that meets it."),
    ] = None,
    budget: Annotated[
        str | None, typer.Option(metavar="COST", help="Show the most available design within it.")
    ] = None,
    optimizer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Replace the spec's optimizer and its options."),
    ] = None,
    seed: Seed = None,
    settings: Settings = None,
    everything: Annotated[
        bool, typer.Option("--all", help="List every design, not a sample.")
    ] = False,
    no_report: Annotated[bool, typer.Option("--no-report", help="Leave out report.html.")] = False,
    checkpoint: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save the search's state as it goes.")
    ] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the checkpoint.")] = False,
    plugins: Plugins = None,
) -> None:
    """Find the trade-off between availability and cost."""
    from rmmrap_kit.output import terminal
    from rmmrap_kit.output.results import json_text

    limits = [
        f"limits.{key}={value}"
        for key, value in (("availability", target), ("cost", budget))
        if value is not None
    ]
    changes = console.overrides(
        [*(settings or ()), *limits], {"optimizer.name": optimizer, "optimizer.seed": seed}
    )
    files = plugins or []
    with console.working() as progress:
        loaded = kit.load_spec(spec, changes, plugins=files)
        if out:
            check_writable(out)
        try:
            result = kit.solve(loaded, checkpoint=checkpoint, resume=resume, progress=progress)
        except kit.Interrupted as stopped:
            result = stopped.result
        best = None
        if result.front and limits:
            design = result.front.most_available if target is None else result.front.cheapest
            best = kit.evaluate(loaded, design)

    interrupted = result.run["interrupted"]
    try:  # printed first in case the disk is full, and saved whatever happens to the printing
        if as_json:
            console.emit(json_text(result.to_dict() | ({"best": best.to_dict()} if best else {})))
            console.tell(*result.notes)
        else:
            body = (
                terminal.choice(best, loaded, target is not None)
                if best
                else terminal.front_summary(result, loaded, everything)
            )
            console.show([*terminal.heading(result, loaded), *body])
    finally:
        if out and (result.front or not interrupted):
            _save(result, out, not no_report, files)
    raise typer.Exit(
        console.INTERRUPTED if interrupted else 0 if result.front else console.NO_DESIGN
    )


def _save(result: "Result", folder: Path, with_report: bool, plugins: list[Path]) -> None:
    """Replace the files together. If the report cannot be drawn, the result is still saved."""
    from rmmrap_kit.output.results import front_csv, json_text

    page = folder / "report.html"
    contents = {
        folder / "result.json": json_text(result.to_dict()),
        folder / "front.csv": front_csv(result),
    }
    try:
        if with_report:
            from rmmrap_kit.output.report.page import Report

            with console.working() as progress:
                progress(None, "Drawing the report")
                contents[page] = Report(result, plugins).html()
    finally:
        write_files(contents)
        console.tell(f"Wrote {', '.join(map(str, contents))}")
        if page not in contents and page.exists():
            console.complain("warning", [f"{page} is from an earlier run; redraw it with report"])


def evaluate(
    spec: SpecFile,
    design: DesignFile = None,
    units: Units = None,
    redundancy: Redundancy = None,
    as_json: AsJson = False,
    settings: Settings = None,
    plugins: Plugins = None,
) -> None:
    """Explain one design: its limits, its weak points, and the best unit to add."""
    from rmmrap_kit.output import terminal
    from rmmrap_kit.output.results import json_text

    with console.working():
        loaded = kit.load_spec(spec, console.overrides(settings), plugins=plugins or ())
        evaluation = kit.evaluate(loaded, _design(loaded, design, units, redundancy))
    if as_json:
        console.emit(json_text(evaluation.to_dict()))
    else:
        console.show(terminal.explanation(evaluation, loaded))


def simulate(
    spec: SpecFile,
    design: DesignFile = None,
    units: Units = None,
    redundancy: Redundancy = None,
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
            _design(loaded, design, units, redundancy),
            seed=seed,
            precision=precision,
            time_limit=time_limit,
            progress=progress,
        )
    console.emit(json_text(simulation.to_dict()) if as_json else f"{simulation}\n")


def _design(
    spec: "Spec", file: Path | None, units: list[str] | None, redundancy: list[str] | None
) -> Any:
    from rmmrap_kit.host.designs import parse_design

    if bool(file) == bool(units) or (file and redundancy):
        remedy = "give either --design FILE, or --units SUBSYSTEM:TYPE=N for each type used"
        raise InputError(Fault("--design", "one design is needed", remedy))
    return file or parse_design(spec, units or [], redundancy or [])


def report(
    result: Annotated[Path, typer.Argument(metavar="RESULT.json", help="A result that run wrote.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="PATH", help="A folder or an .html file. Default: beside the result."),
    ] = None,
    figures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also save each figure there.")
    ] = None,
    image_format: Format = ImageFormat.svg,
    plugins: Plugins = None,
) -> None:
    """Draw the report of a stored result."""
    from rmmrap_kit.output.charts import images
    from rmmrap_kit.output.report.page import Report

    with console.working():
        drawn = Report(kit.load_result(result), plugins or ())
        page = (
            out
            if out and out.suffix in (".html", ".htm")
            else (out or result.parent) / "report.html"
        )
        contents = {
            page: drawn.html(),
            **(images(drawn.figures, figures, image_format) if figures else {}),
        }
    write_files(contents)
    console.complain("warning", drawn.omissions)
    console.tell(f"Wrote {', '.join(map(str, contents))}")

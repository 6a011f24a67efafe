"""Commands that find a front, and present it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import rmmrap_kit as kit
from rmmrap_kit.cli import console
from rmmrap_kit.cli.console import AsJson, Format, ImageFormat, Plugins, Seed, Settings, SpecFile
from rmmrap_kit.files.writing import check_writable, write_files

if TYPE_CHECKING:
    from rmmrap_kit.engine.evaluate import Evaluation
    from rmmrap_kit.engine.result import Result
    from rmmrap_kit.spec.schema import Spec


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
        _print(result, loaded, best, as_json, everything, targeted=target is not None)
    finally:
        if out and (result.front or not interrupted):
            _save(result, out, not no_report, files)
    if interrupted or not result.front:
        raise typer.Exit(console.INTERRUPTED if interrupted else console.NO_DESIGN)


def _print(
    result: "Result",
    spec: "Spec",
    best: "Evaluation | None",
    as_json: bool,
    everything: bool,
    targeted: bool,
) -> None:
    from rmmrap_kit.output import terminal
    from rmmrap_kit.output.results import json_text

    if as_json:
        console.emit(json_text(result.to_dict() | ({"best": best.to_dict()} if best else {})))
        console.tell(*result.notes)
    elif best:
        console.show([*terminal.heading(result, spec), *terminal.choice(best, spec, targeted)])
    else:
        console.show(
            [*terminal.heading(result, spec), *terminal.front_summary(result, spec, everything)]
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
        page = out or result.parent
        page = page if page.suffix in (".html", ".htm") else page / "report.html"
        saved = images(drawn.figures, figures, image_format) if figures else {}
        contents = {page: drawn.html(), **saved}
    write_files(contents)
    console.complain("warning", drawn.omissions)
    console.tell(f"Wrote {', '.join(map(str, contents))}")

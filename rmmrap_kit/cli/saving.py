"""Saving what a command found: the data first, and only then what is drawn from it."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from rmmrap_kit.cli import console
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.files.writing import check_writable, write_files

if TYPE_CHECKING:
    from rmmrap_kit.output.report.page import Report

RESULT, TABLE, EVALUATION, PAGE = "result.json", "front.csv", "evaluation.json", "report.html"


def claim(folder: Path, document: str) -> None:
    """Check that `folder` can take a `document` and its report, and holds no other kind's."""
    check_writable(folder)
    others = [RESULT] if document == EVALUATION else [EVALUATION, PAGE]
    if all((folder / name).exists() for name in others) and not (folder / document).exists():
        cause = f"holds the {others[0]} of another command, which its report must go on matching"
        raise InputError(Fault("", cause, "name another folder", str(folder)))


def save(
    folder: Path, data: Mapping[str, str], draw: Callable[[], "Report"] | None, again: str
) -> None:
    """Replace the data and remove the old report, in one step. Then draw the new report.

    `again` is the advice on drawing it later.
    """
    contents, page = {folder / name: text for name, text in data.items()}, folder / PAGE
    write_files({**contents, page: None})
    written, complete = list(contents), draw is None
    try:
        if draw:
            with console.working() as progress:
                progress(None, "Drawing the report")
                report = draw()
                write_files({page: report.html()})
            written.append(page)
            console.complain("warning", report.omissions)
            complete = not report.omissions
    finally:
        wrote(written)
        if not complete:
            console.tell(f"The data is saved. To draw the whole report later, {again}")


def redraw(result: Path, plugins: Sequence[Path]) -> str:
    """The advice on drawing the report of a stored result."""
    flags = [word for file in plugins for word in ("--plugin", str(file))]
    return f"run: {shlex.join(['rmmrap-kit', 'report', str(result), *flags])}"


def wrote(paths: Sequence[Path]) -> None:
    """Say which files were written."""
    console.tell(f"Wrote {', '.join(map(str, paths))}")

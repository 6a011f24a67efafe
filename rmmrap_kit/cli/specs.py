"""Commands that write and check specs."""

import json
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import rmmrap_kit as kit
from rmmrap_kit.cli import console
from rmmrap_kit.cli.console import Plugins, Settings, SpecFile
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.files.writing import write_files


class Size(StrEnum):
    small = "small"
    medium = "medium"
    large = "large"


def init(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("spec.toml"),
    catalog: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="PARTS", help="Build it round a CSV, TSV or XLSX parts list."
        ),
    ] = None,
) -> None:
    """Write a commented spec to start from."""
    from rmmrap_kit.spec.starter import starter

    path = path / "spec.toml" if path.is_dir() else path
    if path.exists():
        raise InputError(Fault("", "already exists", "name a new file", str(path)))
    subsystems: tuple[str, ...] = ()
    if catalog:
        spec = kit.load_spec({"catalog": str(catalog), "defaults": {"max_units": 1}})
        subsystems = tuple(place.name for place in spec.subsystem)
    write_files({path: starter(path, catalog, subsystems)})
    console.tell(f"Wrote {path}. Next: rmmrap-kit run {path} --out results")


def validate(spec: SpecFile, settings: Settings = None, plugins: Plugins = None) -> None:
    """List every fault in a spec, or else show how it was read."""
    from rmmrap_kit.engine.load import prepare
    from rmmrap_kit.engine.solve import build_searchable
    from rmmrap_kit.output.terminal import reading

    with console.working():
        loaded = kit.load_spec(spec, console.overrides(settings), plugins=plugins or ())
        build_searchable(*prepare(loaded, ()))
    console.show(reading(loaded))
    console.emit(f"{spec} is valid.\n")


def schema(plugins: Plugins = None) -> None:
    """Print the JSON Schema of a spec, for completion in editors."""
    from rmmrap_kit.host.json_schema import json_schema
    from rmmrap_kit.host.registry import load_registry

    console.emit(json.dumps(json_schema(load_registry(plugins or ())), indent=2) + "\n")


def generate(
    size: Annotated[
        Size, typer.Option(help="3 x 3, 6 x 3 or 13 x 4 subsystems x types.")
    ] = Size.small,
    seed: Annotated[int, typer.Option(min=0, help="Which instance.")] = 1,
    subsystems: Annotated[int | None, typer.Option(min=1, help="Replace the size's.")] = None,
    types: Annotated[int | None, typer.Option(min=1, help="Replace the size's.")] = None,
) -> None:
    """Print a random, feasible spec in the ranges of the paper's Table 1."""
    from rmmrap_kit.study import generate as instances

    console.emit(instances.generate(size, seed, subsystems, types))

"""What a comparison runs: optimizer set-ups × specs × seeds, from a study file or from flags."""

import glob
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from rmmrap_kit.engine.load import load_spec
from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.host.choices import check_choice
from rmmrap_kit.host.contracts import MetricChoice
from rmmrap_kit.host.providers import PluginFile
from rmmrap_kit.host.registry import Registry, load_registry
from rmmrap_kit.spec.components import repeated
from rmmrap_kit.spec.document import read_document
from rmmrap_kit.spec.overrides import parse_value
from rmmrap_kit.spec.quantities import Name
from rmmrap_kit.spec.schema import OptimizerChoice, Spec
from rmmrap_kit.spec.tables import Table, join, validate

MAX_SEEDS = 10_000
Reference = Literal["auto", "proven", "union"]

COLUMNS = ("spec", "setup", "seed", "status", "designs", "seconds", "reference", "note", "file")
"""What is recorded of each run beside its metrics."""

PRESETS = {name: {"name": "nsga2", "preset": name} for name in ("paper", "tuned")}
_DEFAULT_SETUPS = {f"nsga2-{name}": setup for name, setup in PRESETS.items()} | {
    "epsilon-constraint": {"name": "epsilon-constraint"}
}
_DEFAULT_METRICS = ["nns", "er", "gd", "sm", "spacing", "hypervolume", "igd-plus", "epsilon"]


def _seed_list(value: Any) -> Any:
    is_count = type(value) is int and value > 0
    return list(range(1, min(value, MAX_SEEDS + 1) + 1)) if is_count else value


class StudySpec(Table):
    """A study file."""

    specs: list[str] = Field(
        min_length=1, description="Spec files or patterns, relative to this file."
    )
    seeds: Annotated[
        list[Annotated[int, Field(ge=0, lt=2**63)]],
        Field(min_length=1, max_length=MAX_SEEDS),
        BeforeValidator(_seed_list),
    ] = Field(default=10, validate_default=True, description="A list of seeds, or how many.")
    reference: Reference = Field(
        default="auto", description="`auto`: the proven front if there is one, else the `union`."
    )
    metrics: list[MetricChoice] = Field(
        default=_DEFAULT_METRICS,
        validate_default=True,
        min_length=1,
        description="What to measure.",
    )
    setups: dict[Name, OptimizerChoice] = Field(
        default=_DEFAULT_SETUPS,
        validate_default=True,
        min_length=1,
        description="Per name, an `[optimizer]` table.",
    )


@dataclass(frozen=True)
class Case:
    """One spec, and the optimizer set-ups to run on it."""

    name: str
    spec: Spec
    setups: Mapping[str, OptimizerChoice]


def read_study(
    paths: Sequence[Path],
    flags: Mapping[str, Any],
    overrides: Mapping[str, Any],
    plugins: Sequence[PluginFile],
) -> tuple[StudySpec, list[Case]]:
    """The study that one study file, or some specs, state. `flags` replace keys of the former."""
    file, document = "", {"specs": [str(path) for path in paths]}
    if len(paths) == 1 and "specs" in (read := read_document(paths[0])):
        file, document = str(paths[0]), read
    study, faults = validate(StudySpec, document | dict(flags))
    if study is not None:
        faults += _check(study, load_registry(plugins))
    if study is None or faults:
        raise InputError(*faults).within(file)
    if file:
        paths = [path for pattern in study.specs for path in _matches(paths[0].parent, pattern)]
    paths = list(dict.fromkeys(paths))
    cases, clashing = [], repeated([path.stem for path in paths])
    for path in paths:
        try:
            spec = load_spec(path, overrides, plugins=plugins)
            cases.append(
                Case(str(path) if path.stem in clashing else path.stem, spec, study.setups)
            )
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(*faults)
    return study, cases


def parse_setups(texts: Sequence[str]) -> dict[str, Any]:
    """Set-ups from flags: an optimizer, an NSGA-II preset, or NAME={ its optimizer table }."""
    setups, known = {}, PRESETS | _DEFAULT_SETUPS
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if name in setups:
            raise InputError(Fault(f"--setup {name}", "is given twice", "give each its own name"))
        setup = parse_value(value) if equals else name
        setups[name] = known.get(setup, setup) if isinstance(setup, str) else setup
    return setups


def _check(study: StudySpec, registry: Registry) -> Iterator[Fault]:
    for name, setup in (study.setups or {}).items():
        yield from check_choice(registry, setup, join("setups", name))
        if setup.seed is not None:
            yield Fault(join("setups", name, "seed"), "would have no effect", "list it in seeds")
    for metric in study.metrics or ():
        yield from check_choice(registry, metric, "metrics")
        if metric.name in COLUMNS:
            remedy = f'write it with its provider, as "provider:{metric.name}"'
            yield Fault("metrics", f"{metric.name!r} is also a column of runs.csv", remedy)
    for key, names in (("metrics", [m.name for m in study.metrics or ()]), ("seeds", study.seeds)):
        for name in repeated([str(name) for name in names or ()]):
            yield Fault(key, f"{name} is listed twice", "list it once")


def _matches(folder: Path, pattern: str) -> list[Path]:
    """A pattern that matches nothing stays, and is reported as a missing file."""
    return [folder / name for name in sorted(glob.glob(pattern, root_dir=folder)) or [pattern]]  # noqa: PTH207

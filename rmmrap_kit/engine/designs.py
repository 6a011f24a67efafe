"""Between designs by name, as users write them, and rows of genes."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rmmrap_kit.decimals import tidy
from rmmrap_kit.engine.layout import POLICY_KEYS, Layout, layout_of
from rmmrap_kit.engine.result import OUTAGE_KEYS, Design, Front
from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.problem import Problem
from rmmrap_kit.spec.components import repeated
from rmmrap_kit.spec.document import plain, read_document
from rmmrap_kit.spec.overrides import parse_value
from rmmrap_kit.spec.quantities import hours
from rmmrap_kit.spec.schema import MAX_UNITS, Spec
from rmmrap_kit.spec.schema.design import DesignSpec
from rmmrap_kit.spec.tables import has_gaps, join, validate

DesignSource = str | os.PathLike[str] | Mapping[str, Any] | Design

AS_INSTALLED = "as installed"

# What `run` and `evaluate` write beside a design. It is computed anew, so it is not read.
_COMPUTED = {
    *("availability", "unavailability", "cost", "weight", "resources", *OUTAGE_KEYS),
    *("feasible", "limits", "subsystems", "groups", "best_addition", "total_cost", "lifecycle"),
    *("mttf", "unserved", "notes", "beaten_by"),
}
_CHOICES = {"redundancy": "strategy", "spares": "stock", "proof_test": "test interval"}


def name_designs(
    spec: Spec, problem: Problem, genes: Ints, unavailability: Floats, outages: Floats | None = None
) -> Front:
    """Rows of genes as designs with names and amounts."""
    amounts = problem.amounts(problem.usage(genes))
    return Front(layout_of(spec), genes, unavailability, amounts, outages)


def parse_design(
    spec: Spec, units: Sequence[str], choices: Mapping[str, Sequence[str]]
) -> dict[str, Any]:
    """The design that texts state: SUBSYSTEM:TYPE=N, and SUBSYSTEM=VALUE under `POLICY_KEYS`."""
    design: dict[str, dict[str, Any]] = {"units": {}}
    names = sorted((place.name for place in spec.subsystem), key=len, reverse=True)

    def split(text: str, mark: str) -> tuple[str, str]:  # a name may itself hold the mark
        name = next((n for n in names if text.startswith(n + mark)), text.partition(mark)[0])
        return name.strip(), text[len(name) + 1 :].strip()

    for text in units:
        name, rest = split(text, ":")
        kind, _, count = (part.strip() for part in rest.rpartition("="))
        if not (kind and count.isdecimal()):
            remedy = "write SUBSYSTEM:TYPE=N, such as pumps:P-100=2"
            raise InputError(Fault(f"--units {text}", "cannot be read", remedy))
        if kind in design["units"].setdefault(name, {}):
            raise InputError(Fault(f"--units {text}", "gives that type again", "give each once"))
        design["units"][name][kind] = int(count[:20])
    for key, texts in choices.items():
        read = str if key == "redundancy" else parse_value
        design[key] = {name: read(value) for name, value in (split(text, "=") for text in texts)}
    return design


def design_names(spec: Spec) -> list[str]:
    """The names of the spec's designs, after that of the plant as installed if it is whole."""
    there = any(place.installed for place in spec.subsystem) and not _bare(spec)
    return list(dict.fromkeys([AS_INSTALLED] * there + [design.name for design in spec.design]))


def check_named_designs(spec: Spec) -> Iterator[Fault]:
    """The faults in the `design` tables of a spec that has no others."""
    for name in repeated([design.name for design in spec.design]):
        yield Fault(join("design", name), "duplicate name", "give each design its own")
    for design in spec.design:
        for fault in _check_names(design, spec, layout_of(spec)):
            yield replace(fault, key=f"{join('design', design.name)}.{fault.key}")


def read_design(spec: Spec, source: DesignSource | None) -> Ints:
    """The genes of a design, shaped (1, genes). It may lie outside the spec's bounds.

    None stands for the plant as installed, under the first of each choice of policy. A text
    is the name of one of the spec's designs, or else a path.
    """
    for named in spec.design:
        if source == named.name:
            return _genes(named, layout_of(spec))
    if source is None or (source == AS_INSTALLED and source in design_names(spec)):
        return _as_installed(spec)
    if isinstance(source, str) and (names := design_names(spec)) and not os.path.lexists(source):
        cause = f"{source!r} is neither a file nor a design of the spec"
        raise InputError(Fault("design", cause, suggest(source, names), spec.provenance.file))
    if isinstance(source, Design):
        source = source.to_dict()
    file = "" if isinstance(source, Mapping) else os.fspath(source)
    document = plain(source if isinstance(source, Mapping) else read_document(Path(source)))
    if "front" in document:
        remedy = "save one entry of its front as a file"
        raise InputError(Fault("", "is a whole result, not a design", remedy, file))
    given = {key: value for key, value in document.items() if key not in _COMPUTED}
    design, faults = validate(DesignSpec, given)
    layout = layout_of(spec)
    if design is not None and not has_gaps(design):
        faults += _check_names(design, spec, layout)
    if design is None or faults:
        raise InputError(*faults).within(file)
    return _genes(design, layout)


def _genes(design: DesignSpec, layout: Layout) -> Ints:
    """What the design leaves out is as installed, under the first choice of policy."""
    units = {name: design.units.get(name, {}) for name in layout.types}
    return np.array([layout.genes({"units": units, **_choices(design)})], dtype=np.int64)


def _choices(design: DesignSpec) -> dict[str, Mapping[str, Any]]:
    """Its tables under `POLICY_KEYS`, with intervals in hours."""
    intervals = {name: tidy(float(hours(time))) for name, time in design.proof_test.items()}
    return {"redundancy": design.redundancy, "spares": design.spares, "proof_test": intervals}


def _bare(spec: Spec) -> list[str]:
    return [place.name for place in spec.subsystem if not (place.installed or place.optional)]


def _as_installed(spec: Spec) -> Ints:
    if bare := _bare(spec):
        cause = f"no design is given, and nothing is installed in {', '.join(bare[:5])}"
        remedy = "give --design FILE or --units SUBSYSTEM:TYPE=N, or give components installed"
        if spec.design:
            remedy = f"name one, such as --design {spec.design[0].name!r}, or give --units"
        raise InputError(Fault("design", cause, remedy, spec.provenance.file))
    return _genes(DesignSpec(units={}), layout_of(spec))


def _check_names(design: DesignSpec, spec: Spec, layout: Layout) -> Iterator[Fault]:
    chosen = _choices(design)
    for key, table in {"units": design.units, **chosen}.items():
        for name in table:
            if name not in layout.types:
                yield Fault(join(key, name), "unknown subsystem", suggest(name, layout.types))
    for place, (name, types) in zip(spec.subsystem, layout.types.items(), strict=True):
        key = join("units", name)
        if name not in design.units and not (place.installed or place.optional):
            yield Fault(key, "is missing", f"give its units, such as {types[0]} = 1")
        for kind in design.units.get(name, ()):
            if kind not in types:
                yield Fault(join(key, kind), "unknown component", suggest(kind, types))
        if (total := sum(design.units.get(name, {}).values())) > MAX_UNITS:
            yield Fault(key, f"has {total} units", f"the limit is {MAX_UNITS}")
        for key, values in zip(POLICY_KEYS, zip(*layout.policies[name], strict=True), strict=True):
            offered = [value for value in dict.fromkeys(values) if value is not None]
            given, words = (
                chosen[key].get(name),
                [f"{value}{' h' * (key == 'proof_test')}" for value in offered],
            )
            if given is None and len(offered) > 1 and (total or not place.optional):
                yield Fault(join(key, name), "is missing", f"choose {' or '.join(words)}")
            elif given is not None and given not in offered:
                cause = f"the spec offers no {_CHOICES[key]} {given!r} here"
                remedy = suggest(given if key == "redundancy" else "", words)
                yield Fault(join(key, name), cause, remedy)

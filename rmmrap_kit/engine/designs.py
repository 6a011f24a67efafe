"""Between designs by name, as users write them, and rows of genes."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from rmmrap_kit.engine.result import Design, Front, Layout
from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.model.arrays import Floats, Ints
from rmmrap_kit.model.problem import Problem
from rmmrap_kit.spec.components import repeated
from rmmrap_kit.spec.document import plain, read_document
from rmmrap_kit.spec.schema import MAX_UNITS, Spec
from rmmrap_kit.spec.schema.design import DesignSpec
from rmmrap_kit.spec.tables import join, validate

DesignSource = str | os.PathLike[str] | Mapping[str, Any] | Design

AS_INSTALLED = "as installed"

# What `run` and `evaluate` write beside a design. It is computed anew, so it is not read.
_COMPUTED = {"availability", "unavailability", "cost", "weight", "resources"}
_EXPLAINED = {"feasible", "limits", "subsystems", "best_addition", "total_cost", "beaten_by"}


def layout_of(spec: Spec) -> Layout:
    """The names behind the genes and resources of a spec's problem."""
    return Layout(
        tuple(spec.resources),
        {place.name: tuple(part.name for part in place.component) for place in spec.subsystem},
        {
            place.name: tuple(c.label or c.name for c in place.redundancy)
            for place in spec.subsystem
        },
        {place.name: tuple(part.installed for part in place.component) for place in spec.subsystem},
        spec,
    )


def name_designs(spec: Spec, problem: Problem, genes: Ints, unavailability: Floats) -> Front:
    """Rows of genes as designs with names and amounts."""
    return Front(layout_of(spec), genes, unavailability, problem.amounts(problem.usage(genes)))


def parse_design(spec: Spec, units: Sequence[str], redundancy: Sequence[str]) -> dict[str, Any]:
    """The design that texts of the forms SUBSYSTEM:TYPE=N and SUBSYSTEM=LABEL state."""
    design: dict[str, dict[str, Any]] = {"units": {}, "redundancy": {}}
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
    design["redundancy"] = dict(split(text, "=") for text in redundancy)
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
    given = {key: value for key, value in document.items() if key not in _COMPUTED | _EXPLAINED}
    design, faults = validate(DesignSpec, given)
    layout = layout_of(spec)
    if design is not None and design.units is not None and design.redundancy is not None:
        faults += _check_names(design, spec, layout)
    if design is None or faults:
        raise InputError(*faults).within(file)
    return _genes(design, layout)


def _genes(design: DesignSpec, layout: Layout) -> Ints:
    """What the design leaves out is as installed, under the first choice of policy."""
    units = {name: design.units.get(name, {}) for name in layout.types}
    first = {name: labels[0] for name, labels in layout.labels.items()}
    return np.array([layout.genes(units, first | design.redundancy)], dtype=np.int64)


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
    for key, table in (("units", design.units), ("redundancy", design.redundancy)):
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
        labels, label = layout.labels[name], design.redundancy.get(name)
        if label is None and len(labels) > 1 and (total or not place.optional):
            yield Fault(join("redundancy", name), "is missing", f"choose {' or '.join(labels)}")
        elif label is not None and label not in labels:
            cause = f"the spec offers no strategy {label!r} here"
            yield Fault(join("redundancy", name), cause, suggest(label, labels))

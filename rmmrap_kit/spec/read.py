"""The first stage of loading: a file or a mapping, with overrides, to a `Spec` and its faults."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.spec.catalog.merge import add_catalog
from rmmrap_kit.spec.checks import check_spec
from rmmrap_kit.spec.document import plain, read_document
from rmmrap_kit.spec.overrides import apply_override
from rmmrap_kit.spec.schema import AvailabilitySpec, ComponentSpec, DefaultsSpec, Spec
from rmmrap_kit.spec.tables import validate

_WANTS_PARTS = re.compile(r"^subsystem$|\.component$|^structure|^limits\.|^objectives")

_HOMES = {
    "put it above the first table": Spec.model_fields,
    "put it under [defaults] or in a subsystem": DefaultsSpec.model_fields,
    "put it under [availability]": AvailabilitySpec.model_fields,
    "put it in a component": ComponentSpec.model_fields.keys() - {"cost", "weight"},
    "write mttf, the mean time up": {"mtbf", "MTBF"},
}

SpecSource = str | os.PathLike[str] | Mapping[str, Any] | Spec


def source_name(source: SpecSource) -> str:
    """What messages call the source."""
    if isinstance(source, Spec):
        return source.provenance.file
    return "" if isinstance(source, Mapping) else os.fspath(source)


def read_spec(
    source: SpecSource, overrides: Mapping[str, Any]
) -> tuple[Spec | None, list[Fault], list[Fault]]:
    """The spec, its faults (plugin options aside) and notes. With faults it is only a salvage."""
    if isinstance(source, Spec):
        document = source.to_document()
    else:
        document = plain(source if isinstance(source, Mapping) else read_document(Path(source)))
    faults: list[Fault] = []
    notes: list[Fault] = []
    changes, unread = dict(overrides), False
    catalog = changes.pop("catalog", document.pop("catalog", None))
    if isinstance(catalog, str):
        folder = Path(source_name(source)).parent
        faults, notes = add_catalog(document, folder / catalog.replace("\\", "/"), changes)
        unread = bool(faults)
    elif catalog is not None:
        document["catalog"] = catalog  # for its fault to be reported with the rest
    for key, value in sorted(changes.items(), key=lambda item: item[0] != "optimizer.name"):
        try:
            apply_override(document, key, value)
        except InputError as error:
            faults += error.faults
    spec, invalid = validate(Spec, document)
    invalid += check_spec(spec) if spec else ()
    if unread:  # what the catalogue would have supplied is not worth reporting as missing
        invalid = [fault for fault in invalid if not _WANTS_PARTS.search(fault.key)]
    return spec, faults + list(map(_with_home, invalid)), notes


def _with_home(fault: Fault) -> Fault:
    """For a key that is unknown here but known elsewhere, the remedy is to move it."""
    name = fault.key.rpartition(".")[2]
    remedy = next((remedy for remedy, keys in _HOMES.items() if name in keys), None)
    misplaced = fault.cause.startswith("unknown key") and name not in ("name", "availability")
    return replace(fault, cause="unknown key", remedy=remedy) if misplaced and remedy else fault

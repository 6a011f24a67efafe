"""The first stage of loading: a file or a mapping, with overrides, to a `Spec` and its faults."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError
from rmmrap_kit.spec.checks import check_spec
from rmmrap_kit.spec.document import plain, read_document
from rmmrap_kit.spec.overrides import apply_override
from rmmrap_kit.spec.schema import Spec
from rmmrap_kit.spec.tables import validate

SpecSource = str | os.PathLike[str] | Mapping[str, Any] | Spec


def source_name(source: SpecSource) -> str:
    """What messages call the source."""
    if isinstance(source, Spec):
        return source._file
    return "" if isinstance(source, Mapping) else os.fspath(source)


def read_spec(
    source: SpecSource, overrides: Mapping[str, Any]
) -> tuple[Spec | None, list[Fault], list[Fault]]:
    """The spec and its faults, plugin options aside. With faults, the spec is only a salvage."""
    if isinstance(source, Spec):
        document = source.to_dict()
    else:
        document = plain(source if isinstance(source, Mapping) else read_document(Path(source)))
    faults: list[Fault] = []
    for key, value in sorted(overrides.items(), key=lambda item: item[0] != "optimizer.name"):
        try:
            apply_override(document, key, value)
        except InputError as error:
            faults += error.faults
    spec, invalid = validate(Spec, document)
    return spec, [*faults, *invalid, *(check_spec(spec) if spec else ())], []

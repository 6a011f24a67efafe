"""Specs as TOML that people can read: a table per subsystem and component, a matrix on one line."""

import json
from collections.abc import Mapping
from typing import Any


def toml_text(table: Mapping[str, Any], path: str = "") -> str:
    """The text of a table whose keys are bare words."""
    lines, nested = [], []
    for key, value in table.items():
        if isinstance(value, Mapping):
            nested.append(f"\n[{path}{key}]\n{toml_text(value, f'{path}{key}.')}")
        elif isinstance(value, list) and value and isinstance(value[0], Mapping):
            nested += [f"\n[[{path}{key}]]\n{toml_text(entry, f'{path}{key}.')}" for entry in value]
        else:
            lines.append(f"{key} = {toml_value(value)}\n")
    return "".join(lines + nested)


def toml_value(value: Any) -> str:
    """A number, a text or a list of them."""
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return json.dumps(int(value) if whole else value, ensure_ascii=False)

"""Specs as TOML that people can read: a table per subsystem and component, a matrix on one line."""

import json
import re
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
    """A number, a text, or a list or a table of them, on one line."""
    if isinstance(value, Mapping):
        keys = (key if re.fullmatch(r"[\w-]+", key, re.A) else toml_value(key) for key in value)
        pairs = zip(keys, map(toml_value, value.values()), strict=True)
        return f"{{ {', '.join(map(' = '.join, pairs))} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
    return json.dumps(int(value) if whole else value, ensure_ascii=False).replace("\x7f", "\\u007f")

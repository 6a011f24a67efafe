"""Changes to a spec by dotted key, as `--set` gives them."""

import re
from typing import Any

import tomli

from rmmrap_kit.errors import Fault, InputError, suggest
from rmmrap_kit.spec.document import plain
from rmmrap_kit.spec.quantities import parse_float

_PLUGIN_KEYS = {
    "optimizer",
    "solver",
    "redundancy",
    "crossover",
    "mutation",
    "selection",
    "sampling",
}
_SEGMENT = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^.]*))\s*(?:\.|$)""")


def parse_value(text: str) -> Any:
    """A TOML value. Anything else, such as a bare word or `12 h`, is a string."""
    try:
        table = tomli.loads(f"value = {text}", parse_float=parse_float)
    except (ValueError, RecursionError):
        return text.strip()
    return table["value"] if len(table) == 1 else text.strip()


def parse_setting(text: str) -> tuple[str, Any]:
    """The key and value of `KEY=VALUE`."""
    key, equals, value = text.partition("=")
    if not (equals and key.strip() and value.strip()):
        remedy = "write KEY=VALUE, such as limits.cost=120"
        raise InputError(Fault(f"--set {text}", "needs a key and a value", remedy))
    return key.strip(), parse_value(value)


def apply_override(document: dict[str, Any], key: str, value: Any) -> None:
    """Set `key` in place; None removes it. Entries of lists are addressed by name or label.

    A new `optimizer.name` drops the options of the optimizer that it replaces.
    """
    *parents, last = _segments(key)
    node: Any = document
    while parents:
        if isinstance(node, list):
            # A name with dots in it needs no quotes.
            names = [_name(entry) for entry in node]
            spans = (n for n in range(len(parents), 0, -1) if ".".join(parents[:n]) in names)
            if not (span := next(spans, 0)):
                remedy = suggest(parents[0], [name for name in names if name])
                raise InputError(Fault(key, f"there is no {parents[0]!r} to change", remedy))
            position: Any = names.index(".".join(parents[:span]))
            is_plugin, parents = True, parents[span:]
        else:
            position, parents = parents[0], parents[1:]
            is_plugin = position in _PLUGIN_KEYS
            node.setdefault(position, {})
        if is_plugin and isinstance(node[position], str):
            node[position] = {"name": node[position]}
        node = node[position]
        if not isinstance(node, dict | list):
            raise InputError(Fault(key, f"{position!r} is not a table", "set it as a whole"))
    if isinstance(node, list):
        raise InputError(Fault(key, "is an entry of a list", f"set one of its keys: {key}.KEY"))
    if key == "optimizer.name" and node.get("name", "auto") != value:
        for option in set(node) - {"seed"}:
            del node[option]
    if value is None:
        node.pop(last, None)
    else:
        node[last] = plain(value)


def _segments(key: str) -> list[str]:
    found = [match for match in _SEGMENT.finditer(key) if match.start() < len(key)]
    segments = [match[1] or match[2] or (match[3] or "").strip() for match in found]
    if not segments or not all(segments) or key.endswith("."):
        raise InputError(Fault(key, "is not a key", "join names with single dots"))
    return segments


def _name(entry: Any) -> str | None:
    name = entry.get("label", entry.get("name")) if isinstance(entry, dict) else entry
    return name if isinstance(name, str) else None

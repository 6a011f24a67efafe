"""A record of how files were read, for whoever asks. It is no part of the spec that they yield."""

import contextlib
from collections.abc import Iterator
from contextvars import ContextVar

_LINES: ContextVar[list[str]] = ContextVar("lines")


@contextlib.contextmanager
def recording() -> Iterator[list[str]]:
    """Gather a line on each file that is read within the block."""
    token = _LINES.set(lines := list[str]())
    try:
        yield lines
    finally:
        _LINES.reset(token)


def record(line: str) -> None:
    """Add a line to the record, if one is being kept."""
    _LINES.get([]).append(line)

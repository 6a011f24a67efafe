"""What summaries are made of, before the terminal or a notebook lays them out."""

from collections.abc import Sequence
from typing import NamedTuple


class Strong(str):
    """A line that stands out."""


class Grid(NamedTuple):
    """A table. The columns numbered in `words` hold words, and the others figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: Sequence[int] = (0,)


Block = str | Grid
"""A line or a table. An empty line ends a paragraph."""

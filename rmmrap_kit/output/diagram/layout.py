"""A spec's structure as one drawing."""

import textwrap
from collections.abc import Iterator, Mapping

from rmmrap_kit.engine.result import Design
from rmmrap_kit.output.diagram.blocks import Block
from rmmrap_kit.output.diagram.network import network
from rmmrap_kit.output.diagram.pieces import Piece, document, parallel, series, wrapped
from rmmrap_kit.output.setups import setups
from rmmrap_kit.spec.schema import Spec

WIDE, NARROW = 860, 300
_MAX_PATHS = 12


def lay_out(spec: Spec, pieces: Mapping[str, Piece], width: float) -> Piece:
    """The system, from a piece per subsystem. A series wraps at `width`."""
    if spec.structure and spec.structure.edges:
        return network(spec.structure.edges, pieces)
    if spec.structure and spec.structure.paths:
        paths = spec.structure.paths[:_MAX_PATHS]
        return parallel([series([pieces[name] for name in path]) for path in paths])
    return wrapped(list(pieces.values()), width)


def caption(spec: Spec) -> str:
    """How to read the diagram."""
    return " ".join(_sentences(spec))


def _sentences(spec: Spec) -> Iterator[str]:
    if spec.structure and spec.structure.edges:
        yield "The system is up while working blocks lead from left to right."
    elif spec.structure and (paths := spec.structure.paths):
        yield "Each row is a path that keeps the system up. A block may lie on several."
        if len(paths) > _MAX_PATHS:
            yield f"These are {_MAX_PATHS} of {len(paths):,}."
    else:
        yield "The system needs every subsystem."
    if any(place.installed for place in spec.subsystem):
        yield "Grey units are installed, and blue ones bought."
    if any(c.name in ("cold", "warm") for place in spec.subsystem for c in place.redundancy):
        yield "Any dashed unit starts on standby."


def figure(spec: Spec, design: Design, title: str) -> str:
    """One design's diagram, as an image that stands alone."""
    pieces = {}
    for place, setup in zip(spec.subsystem, setups(design), strict=True):
        block = Block(place, [setup])
        pieces[place.name] = block.room([setup], "".join(block.drawing(setup)))
    return document(lay_out(spec, pieces, WIDE), title, textwrap.wrap(caption(spec), 100))

"""The rules of `[structure]`."""

from collections.abc import Iterator

from rmmrap_kit.errors import Fault, suggest
from rmmrap_kit.spec.schema import MAX_STRUCTURE_SUBSYSTEMS, StructureSpec
from rmmrap_kit.spec.tables import join

IN, OUT = "in", "out"


def check_structure(structure: StructureSpec, names: list[str]) -> Iterator[Fault]:
    """The faults of a structure over the blocks called `names`: subsystems and groups."""
    forms = structure.model_fields_set - {"flow"}
    if len(forms) != 1:
        yield Fault("structure", "needs either paths or edges", "give exactly one")
        return
    if len(names) > MAX_STRUCTURE_SUBSYSTEMS:
        remedy = f"the limit with a structure is {MAX_STRUCTURE_SUBSYSTEMS}"
        yield Fault("structure", f"joins {len(names)} subsystems", remedy)
        return
    (form,) = forms
    if structure.flow and form != "edges":
        remedy = "give edges, or put the branches that add in a group with sum"
        yield Fault("structure.flow", "does not go with paths", remedy)
    key, rows = join("structure", form), getattr(structure, form)
    if rows is None:
        return
    known = dict.fromkeys(names + ([IN, OUT] if form == "edges" else []))
    for index, row in enumerate(rows):
        for name in row:
            if name not in known:
                yield Fault(join(key, index), f"unknown subsystem {name!r}", suggest(name, known))
    used = {name for row in rows for name in row}
    if form == "edges":
        yield from _check_edges(rows, names, key)
        onward = _reach(IN, rows)
        if OUT not in onward:
            remedy = 'edges are arrows [from, to]: lead them from "in" to "out"'
            yield Fault(key, "no path leads from in to out", remedy)
            return
        used = onward & _reach(OUT, [edge[::-1] for edge in rows])
    for name in names:
        if name not in used:
            cause = f"subsystem {name!r} is unused: it lies on no path"
            yield Fault(key, cause, "connect it, or remove it")


def _check_edges(edges: list[list[str]], names: list[str], key: str) -> Iterator[Fault]:
    for name in sorted({IN, OUT} & set(names)):
        yield Fault(join("subsystem", name), "in and out are the diagram's ends", "rename it")
    for index, (source, target) in enumerate(edges):
        if source == OUT or target == IN:
            yield Fault(join(key, index), "runs backwards", "write each edge as [from, to]")
        elif (source, target) == (IN, OUT):
            yield Fault(join(key, index), "bypasses every subsystem", "remove it")


def _reach(start: str, edges: list[list[str]]) -> set[str]:
    seen = {start}
    while new := {target for source, target in edges if source in seen} - seen:
        seen |= new
    return seen

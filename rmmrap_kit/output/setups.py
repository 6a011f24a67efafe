"""Designs in words: what each subsystem holds, and what changes from one design to another."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from rmmrap_kit.engine.result import Design
from rmmrap_kit.output import text
from rmmrap_kit.spec.schema import Spec

Phrases = dict[str, str]
"""Words by the name of the subsystem that they are about."""


class Setup(NamedTuple):
    """One subsystem of one design. `units` are (type, count) pairs, installed ones included."""

    subsystem: str
    units: tuple[tuple[str, int], ...]
    redundancy: str
    spares: int = 0
    proof_test: float | None = None

    @property
    def unit_words(self) -> str:
        """Such as "2×P-100 + P-200"."""
        return " + ".join(kind if n == 1 else f"{n}×{kind}" for kind, n in self.units) or "none"

    @property
    def policy(self) -> list[str]:
        """How it is run. Active redundancy goes without saying."""
        if not self.units:
            return []
        found = [self.redundancy] * (self.redundancy != "active")
        found += [text.counted(self.spares, "spare")] * bool(self.spares)
        return found + self._tests

    @property
    def _tests(self) -> list[str]:
        if self.proof_test is None:
            return []
        return [f"tested every {text.interval(self.proof_test).removeprefix('1 ')}"]

    @property
    def words(self) -> str:
        """Such as "2×P-100 (cold, 1 spare)"."""
        return self.unit_words + (f" ({', '.join(self.policy)})" if self.policy else "")

    def change_from(self, old: "Setup") -> str:
        """Such as "+1 P-100, to cold" or "to 2×P-200"; empty if nothing changes."""
        if not (self.units and old.units):
            return "removed" if old.units else f"add {self.words}" if self.units else ""
        now, before = dict(self.units), dict(old.units)
        if now.keys().isdisjoint(before):
            found = [f"to {self.unit_words}"]
        else:
            steps = {kind: now.get(kind, 0) - before.get(kind, 0) for kind in now | before}
            ordered = sorted(steps, key=lambda kind: steps[kind] < 0)
            found = [
                f"{steps[k]:+}{'×' if k[0].isdigit() else ' '}{k}" for k in ordered if steps[k]
            ]
        if self.redundancy != old.redundancy:
            found.append(f"to {self.redundancy}")
        if more := self.spares - old.spares:
            found.append(f"{'+' if more > 0 else '-'}{text.counted(abs(more), 'spare')}")
        return ", ".join(found + self._tests * (self.proof_test != old.proof_test))


def setups(design: Design) -> list[Setup]:
    """A design, subsystem by subsystem."""
    return [
        Setup(
            name,
            tuple(counts.items()),
            design.redundancy[name],
            design.spares.get(name, 0),
            design.proof_test.get(name),
        )
        for name, counts in design.units.items()
    ]


def installed(spec: Spec) -> list[Setup] | None:
    """What is there before anything is bought; None if nothing is."""
    if not any(place.installed for place in spec.subsystem):
        return None
    return [
        Setup(
            place.name,
            tuple((part.name, part.installed) for part in place.component if part.installed),
            place.redundancy[0].label or place.redundancy[0].name,
        )
        for place in spec.subsystem
    ]


def describe(design: Design, most: int | None = None) -> str:
    """A whole design on one line, or the `most` first subsystems that it uses."""
    return _joined(_contents(design), most)


def changes(before: Iterable[Setup], after: Iterable[Setup], most: int | None = None) -> str:
    """Such as "pumps: +1 P-100; valves: to 2×V-20", for `most` subsystems at most."""
    return _joined(_changes(before, after), most)


def purchases(design: Design, spec: Spec) -> Phrases:
    """What a design takes: its changes to the installed plant, or else all of it."""
    there = installed(spec)
    return _contents(design) if there is None else _changes(there, setups(design))


def purchase(design: Design, spec: Spec, most: int | None = None) -> str:
    """The same on one line."""
    return _joined(purchases(design, spec), most) or "nothing is bought"


def steps(designs: Iterable[Design], spec: Spec, most: int) -> Iterator[str]:
    """What the first design takes, and then what each changes of the one before."""
    before = None
    for design in designs:
        now = setups(design)
        yield purchase(design, spec, 2 * most) if before is None else changes(before, now, most)
        before = now


def differences(designs: Iterable[Design]) -> list[tuple[Setup, ...]]:
    """Per subsystem in which the designs differ, the setup of each."""
    by_subsystem = zip(*map(setups, designs), strict=True)
    return [own for own in by_subsystem if len({setup.words for setup in own}) > 1]


def _contents(design: Design) -> Phrases:
    return {setup.subsystem: setup.words for setup in setups(design) if setup.units}


def _changes(before: Iterable[Setup], after: Iterable[Setup]) -> Phrases:
    pairs = ((old, new) for old, new in zip(before, after, strict=True) if new != old)
    return {new.subsystem: words for old, new in pairs if (words := new.change_from(old))}


def _joined(phrases: Phrases, most: int | None) -> str:
    found = [f"{subsystem}: {words}" for subsystem, words in phrases.items()]
    if most is not None and len(found) > most + 1:
        found[most:] = [f"and {len(found) - most:,} more"]
    return "; ".join(found)

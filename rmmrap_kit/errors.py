"""The errors that users see, and how they are worded."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: where it is, why, and what to do about it."""

    key: str
    cause: str
    remedy: str = ""
    file: str = ""

    def __str__(self) -> str:
        text = ": ".join(part for part in (self.file, self.key, self.cause) if part)
        return f"{text}; {self.remedy}" if self.remedy else text

    def within(self, file: str) -> "Fault":
        """This fault, placed in `file` unless it already names one."""
        return self if self.file else replace(self, file=file)


class InputError(ValueError):
    """Bad input, with every fault found. The command line exits with status 2."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = tuple(dict.fromkeys(faults))
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    def within(self, file: str) -> "InputError":
        """This error, with its faults placed in `file` unless they already name one."""
        return InputError(*(fault.within(file) for fault in self.faults))


class PluginError(RuntimeError):
    """A plugin failed or broke its contract. The command line exits with status 1."""


class SpecWarning(UserWarning):
    """Valid input that is probably not what was meant."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A remedy for an unknown name: the nearest choice, or else the list of them."""
    names = list(choices)
    folded = {name.casefold(): name for name in names}
    if near := difflib.get_close_matches(word.casefold(), folded, n=1):
        return f"did you mean {folded[near[0]]!r}?"
    if not names:
        return "remove it"
    return f"use one of {', '.join(names[:30])}{', …' if len(names) > 30 else ''}"

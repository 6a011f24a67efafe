"""Every subsystem's option list side by side, so that a design is one choice from each."""

from collections.abc import Sequence

import numpy as np

from rmmrap_kit.api import Floats, Ints, OptionList, Problem, chunks, list_options


class Menu:
    """The options of all subsystems as flat arrays. `choices` are (designs, subsystems)."""

    def __init__(self, problem: Problem, lists: Sequence[OptionList]) -> None:
        self.problem = problem
        self.lists = lists
        self.sizes = np.array([len(options) for options in lists])
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(len(lists)), self.sizes)
        self.usage = np.concatenate([options.usage for options in lists])
        self.unavailability = np.concatenate([options.unavailability for options in lists])

    @classmethod
    def complete(cls, problem: Problem) -> "Menu":
        """Every option that a design on the front may need."""
        return cls(problem, [list_options(problem, block) for block in problem.blocks])

    @property
    def empty(self) -> bool:
        """Whether some subsystem has no option within the limits."""
        return not self.sizes.all()

    def no_choices(self) -> Ints:
        """An empty array of choices."""
        return np.zeros((0, len(self.lists)), dtype=np.int64)

    def thriftiest(self) -> Ints:
        """Per resource, the choices that use least of it."""
        return np.stack([options.usage.argmin(axis=0) for options in self.lists], axis=1)

    def parts(self, choices: Ints) -> Floats:
        """Each subsystem's unavailability, shaped (subsystems, designs, scenarios)."""
        return np.asarray(self.unavailability.take((choices + self.starts).T, axis=0))

    def evaluate(self, choices: Ints) -> tuple[Floats, Floats]:
        """The usage and the unavailability of each design."""
        problem = self.problem
        batches = chunks(len(choices), problem.structure.width * len(problem.weights))
        unavailability = np.concatenate([problem.combine(self.parts(choices[b])) for b in batches])
        return self.usage.take((choices + self.starts).T, axis=0).sum(axis=0), unavailability

    def designs(self, choices: Ints) -> Ints:
        """The genes that the choices stand for."""
        pairs = zip(self.lists, choices.T, strict=True)
        return np.concatenate([options.genes.take(rows, axis=0) for options, rows in pairs], axis=1)

    def choices(self, designs: Ints) -> Ints:
        """The inverse of `designs`. Genes that are on no list become an option of similar cost."""
        column = self.problem.objectives[0]
        choices = []
        for block, options in zip(self.problem.blocks, self.lists, strict=True):
            genes = designs[:, block.genes]
            listed = {row.tobytes(): number for number, row in enumerate(options.genes)}
            similar = np.searchsorted(options.usage[:, column], block.usage(genes)[:, column])
            fallback = np.minimum(similar, len(options) - 1).tolist()
            choices.append(list(map(listed.get, (row.tobytes() for row in genes), fallback)))
        return np.array(choices, dtype=np.int64).T

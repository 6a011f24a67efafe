"""Genetic operators. Each works on a whole population per call."""

from collections.abc import Iterator
from functools import partial

from rmmrap_builtin.operators import crossover, mutation, sampling, selection
from rmmrap_kit.api import (
    CrossoverPlugin,
    MutationPlugin,
    SamplingPlugin,
    SelectionPlugin,
    hookimpl,
)


@hookimpl
def rmmrap_crossovers() -> Iterator[CrossoverPlugin]:
    yield CrossoverPlugin(
        "two-point",
        "Swaps the genes between two cuts (section 3.2.5.1).",
        lambda options: partial(crossover.two_point, options),
        crossover.CrossoverOptions,
    )
    yield CrossoverPlugin(
        "uniform",
        "Swaps each gene with probability one half.",
        lambda options: partial(crossover.uniform, options),
        crossover.CrossoverOptions,
    )


@hookimpl
def rmmrap_mutations() -> Iterator[MutationPlugin]:
    yield MutationPlugin(
        "step",
        "Moves a gene up or down by a fixed step (section 3.2.5.2).",
        lambda options: partial(mutation.step, options),
        mutation.StepOptions,
    )
    yield MutationPlugin(
        "reset",
        "Draws a gene anew.",
        lambda options: partial(mutation.reset, options),
        mutation.MutationOptions,
    )


@hookimpl
def rmmrap_selections() -> Iterator[SelectionPlugin]:
    yield SelectionPlugin(
        "tournament",
        "The best of a few, by rank and then crowding.",
        lambda options: partial(selection.tournament, options),
        selection.TournamentOptions,
    )
    yield SelectionPlugin(
        "similar-cost",
        "A tournament's winner, with a mate of similar cost.",
        lambda options: partial(selection.similar_cost, options),
        selection.SimilarCostOptions,
    )


@hookimpl
def rmmrap_samplings() -> Iterator[SamplingPlugin]:
    yield SamplingPlugin(
        "random",
        "Designs within the unit bounds, from lean to full (section 3.2.2).",
        lambda options: sampling.within_bounds,
    )

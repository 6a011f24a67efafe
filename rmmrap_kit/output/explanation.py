"""One design in full, as sentences and tables."""

from collections.abc import Iterator

from rmmrap_kit.engine.evaluate import Evaluation, LimitCheck
from rmmrap_kit.output import text
from rmmrap_kit.output.blocks import Block, Grid, Strong
from rmmrap_kit.output.facts import TOTAL_COST, Facts, heading
from rmmrap_kit.output.measure import Measure
from rmmrap_kit.output.setups import setups
from rmmrap_kit.spec.goals import max_unavailability
from rmmrap_kit.spec.schema import Spec


def explain(evaluation: Evaluation, spec: Spec) -> Iterator[Block]:
    """The design's figures, its subsystems, its limits, and what to add."""
    facts = Facts(spec, [evaluation])
    yield from _figures(evaluation, facts)
    yield from ("", _subsystems(evaluation, facts.measure))
    if evaluation.limits:
        checks = [_limit(check, evaluation, facts.measure) for check in evaluation.limits]
        yield from ("", Grid(("limit", "set at", "this design", ""), checks, words=(0, 3)))
    yield from ("", _addition(evaluation, facts.measure))


def _figures(evaluation: Evaluation, facts: Facts) -> Iterator[str]:
    measure, down, found = facts.measure, evaluation.unavailability, facts.of(evaluation)
    yield Strong(f"{measure.title}: {measure.headline(down)}")
    amounts = ", ".join(f"{name} {found[name]}" for name in map(heading, facts.resources))
    if TOTAL_COST in found:
        amounts += f"; {found[TOTAL_COST]} with downtime at {text.price(facts.spec)}"
    yield amounts


def _subsystems(evaluation: Evaluation, measure: Measure) -> Grid:
    rows = [
        (setup.subsystem, setup.words)
        + (
            (measure.figure(own.unavailability), f"{own.importance:#.3g}", f"{own.share:.1%}")
            if setup.units
            else ("", "", "")
        )
        for setup, own in zip(setups(evaluation), evaluation.subsystems.values(), strict=True)
    ]
    header = ("subsystem", "units", measure.name, "Birnbaum", f"{measure.loss} share")
    return Grid(header, rows, words=(0, 1))


def _limit(check: LimitCheck, design: Evaluation, measure: Measure) -> tuple[str, ...]:
    value = text.amount(check.value)
    if check.key == "limits.availability":
        pair = [design.unavailability, max_unavailability(measure.spec)]
        value = text.apart(pair, measure.figure, 3)[0]
    return check.key, text.amount(check.limit), value, "met" if check.met else "NOT MET"


def _addition(evaluation: Evaluation, measure: Measure) -> str:
    if not (addition := evaluation.best_addition):
        return f"No single unit that may be added would improve the {measure.name}."
    return (
        f"Best unit to add: {addition.component} in {addition.subsystem}. For"
        f" {text.money(text.amount(addition.cost), measure.spec)} more, that leaves"
        f" {measure.lost(addition.unavailability)}"
        + ("." if addition.within_limits else ", but the design then breaks a limit.")
    )

"""NSGA-II beside pymoo."""

import moocore
import numpy as np
import tomli

from rmmrap_kit import load_spec, solve
from rmmrap_kit.study.generate import generate
from tests.benchmarks.peers import pymoo_runner
from tests.benchmarks.timing import against, ratio, side_by_side, timed
from tests.support.systems import shared


def paper_speed():
    """the paper preset and pymoo, 50 x 1000 generations on large.toml"""
    options = {"name": "nsga2", "preset": "paper", "generations": 1000, "seed": 1}
    spec = load_spec(shared("examples/large.toml"), {"optimizer": options})
    pymoo = pymoo_runner(spec)
    runs = lambda: pymoo(1), lambda: pymoo(1, eliminate_duplicates=False), lambda: solve(spec)
    (usual, _), (lean, _), (ours, _) = side_by_side(*runs, rounds=7)
    yield f"pymoo {usual:.2f} s, ours {ours:.2f} s: {ratio(usual, ours, 8)}"
    yield f"pymoo with its duplicate elimination off {lean:.2f} s: {ratio(lean, ours, 8)}"


def _quality(points, exact, spec):
    """The share of the exact hypervolume, and of the exact points."""
    corner = [np.log10(1 - spec.limits.availability), spec.limits.cost]

    def volume(rows):
        return (
            moocore.hypervolume(np.c_[np.log10(rows[:, 0]), rows[:, 1]], ref=corner)
            if len(rows)
            else 0
        )

    same = np.isclose(points[:, None], exact, rtol=1e-9, atol=0).all(axis=2)
    return volume(points) / volume(exact), same.any(axis=0).mean()


def tuned_quality():
    """the tuned preset and pymoo (50 x 1000) on ten generated large instances"""
    rows = []
    for seed in range(1, 11):
        # As in large.toml, the limits leave a long front, along much of which the weight binds.
        limits = {"availability": 0.95, "cost": 344, "weight": 196}
        spec = load_spec(tomli.loads(generate("large", seed)), {"limits": limits})
        exact, pymoo = solve(spec, optimizer="exact").front, pymoo_runner(spec)
        exact = np.c_[exact.unavailability, exact.cost]
        ours, result = timed(lambda spec=spec, seed=seed: solve(spec, optimizer="nsga2", seed=seed))
        theirs, points = timed(lambda pymoo=pymoo, seed=seed: pymoo(seed))
        found = np.c_[result.front.unavailability, result.front.cost]
        rows.append([*_quality(found, exact, spec), ours, *_quality(points, exact, spec), theirs])
    for name, (volume, share, seconds) in zip(
        ("tuned", "pymoo"), np.array(rows).T.reshape(2, 3, -1), strict=True
    ):
        yield (
            f"{name}: hypervolume least {volume.min():.5f}, mean {volume.mean():.5f};"
            f" exact points {share.mean():.1%};"
            f" seconds mean {seconds.mean():.2f}, most {seconds.max():.2f}"
        )
    volume, share, ours, *_, theirs = np.array(rows).T
    yield f"least hypervolume {against(volume.min(), 0.995)}; points {against(share.mean(), 0.7)}"
    yield f"pymoo's time over ours, at least: {ratio((theirs / ours).min(), 1, 1)}"


BENCHMARKS = [paper_speed, tuned_quality]

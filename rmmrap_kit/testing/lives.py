"""The checks of lives. Each method is held to the others, so no distribution is assumed."""

from collections.abc import Callable
from typing import cast

import numpy as np

from rmmrap_kit.model.arrays import Floats
from rmmrap_kit.model.laws.lives import Life
from rmmrap_kit.spec.quantities import hours
from rmmrap_kit.testing.subject import Check, Subject, call_twice, require, require_close

_SURVIVING = np.array([0.999, 0.9, 0.55, 0.1, 1e-3])
_TINY = 1e-20
_STEP = 1e-6  # of a time, for a slope


def _life(subject: Subject) -> Life:
    return cast(Life, subject.make()(lambda time: float(hours(time, "h"))))


def _require_slope(life: Life, curve: Callable[[Floats], Floats], times: Floats, what: str) -> None:
    slope = np.abs(curve(times * (1 + _STEP)) - curve(times * (1 - _STEP))) / (2 * _STEP * times)
    density = life.pdf(times)
    require(
        np.allclose(slope, density, rtol=1e-4, atol=0),
        f"at {times} h pdf is {density}, but the slope of {what} is {slope}",
    )


def starts_new_and_either_lasts_or_fails(subject: Subject) -> None:
    life = _life(subject)
    times = np.append(0, life.isf(_SURVIVING))
    failed, lasting = (call_twice(curve, times, seeded=False) for curve in (life.cdf, life.sf))
    require_close(failed[0], 0, "cdf at time 0")
    require_close(failed + lasting, np.ones(len(times)), "cdf + sf")


def inverts_its_survival(subject: Subject) -> None:
    life = _life(subject)
    times = call_twice(life.isf, _SURVIVING, seeded=False)
    require_close(life.sf(times), _SURVIVING, "sf(isf(p))")


def has_the_slope_of_its_cdf_as_density(subject: Subject) -> None:
    life = _life(subject)
    _require_slope(life, life.cdf, life.isf(_SURVIVING), "cdf")


def has_the_area_under_its_survival_as_mean(subject: Subject) -> None:
    from scipy.integrate import quad

    life = _life(subject)
    # The area is also that under isf. Over -log p, a long tail becomes a smooth hump.
    area = quad(lambda x: life.isf(np.exp([-x])).item() * np.exp(-x), 0, 200, limit=200)[0]
    require(abs(life.mean() / area - 1) < 1e-4, f"the mean is {life.mean():g} h, not {area:g} h")


def keeps_tiny_chances(subject: Subject) -> None:
    life = _life(subject)
    for curve, factor, name in ((life.cdf, 0.9, "cdf"), (life.sf, 1 / 0.9, "sf")):
        time = life.isf(np.array([0.5]))
        while 1e-100 < time.item() < 1e100 and (time * life.pdf(time)).item() > _TINY:
            time = time * factor
        _require_slope(life, curve, time, f"{name} (never take 1 minus the other)")


CHECKS: dict[str, list[Check]] = {
    "life": [
        starts_new_and_either_lasts_or_fails,
        inverts_its_survival,
        has_the_slope_of_its_cdf_as_density,
        has_the_area_under_its_survival_as_mean,
        keeps_tiny_chances,
    ]
}

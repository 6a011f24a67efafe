"""Timing side by side."""

import statistics
import time


def timed(function):
    """The seconds that a call takes, and what it gives."""
    started = time.perf_counter()
    value = function()
    return time.perf_counter() - started, value


def side_by_side(*functions, rounds=5):
    """Per function, its median seconds and its last value. Taking turns shares out any drift."""
    runs = [[timed(function) for function in functions] for _ in range(rounds)]
    return [(statistics.median(t for t, _ in own), own[-1][1]) for own in zip(*runs, strict=True)]


def against(found, target):
    return f"target {target:g}: {'met' if found >= target else 'MISSED'}"


def ratio(slower, faster, target):
    return f"{slower / faster:.2f}x, {against(slower / faster, target)}"

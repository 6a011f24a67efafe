"""Limits on time and memory that long computations check as they go."""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar


class OverBudget(Exception):
    """Raised by `check_budget`. The message names the limit that was reached."""


_deadline: ContextVar[tuple[float, float]] = ContextVar("deadline", default=(math.inf, math.inf))
_memory: ContextVar[float] = ContextVar("memory", default=math.inf)


@contextlib.contextmanager
def budget(seconds: float = math.inf, mebibytes: float = math.inf) -> Iterator[None]:
    """Within this block `check_budget` enforces these limits, and those of enclosing blocks."""
    deadline = _deadline.set(min(_deadline.get(), (time.monotonic() + seconds, seconds)))
    memory = _memory.set(min(_memory.get(), mebibytes))
    try:
        yield
    finally:
        _deadline.reset(deadline)
        _memory.reset(memory)


def check_budget(cells: float = 0) -> float:
    """The seconds left. Raises `OverBudget` if there are none, or if `cells` floats do not fit."""
    deadline, seconds = _deadline.get()
    if cells * 8 > _memory.get() * 2**20:
        raise OverBudget(f"the memory limit of {_memory.get():g} MiB")
    if (left := deadline - time.monotonic()) <= 0:
        raise OverBudget(f"the time limit of {seconds:.3g} s")
    return left

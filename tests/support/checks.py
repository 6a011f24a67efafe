"""Comparisons that the tests share."""

import time

import pytest

from rmmrap_kit import InputError, load_spec


def near(expected, rel=1e-9):
    """Relative only: plain `approx` would accept any value under 1e-12."""
    return pytest.approx(expected, rel=rel, abs=0)


def faults(source, overrides=None, **keys):
    """The lines of the error that loading must raise."""
    with pytest.raises(InputError) as caught:
        load_spec(source, overrides, **keys)
    return str(caught.value).splitlines()


def wait_for(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)

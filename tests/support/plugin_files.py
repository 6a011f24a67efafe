"""The text of single-file plugins."""

HOOKS = {"strategy": "rmmrap_strategies"}


def plugin(kind, product, name="mine", extra="", head="RMMRAP_API = 1"):
    """A module that offers the expression `product` as a plugin of this kind."""
    return f"""
import numpy as np
from rmmrap_kit.api import *
{head}

@hookimpl
def {HOOKS.get(kind, f"rmmrap_{kind}s")}():
    yield {kind.capitalize()}Plugin({name!r}, "A test.", lambda options: {product}{extra})
"""


def strategy(unavailability, **keys):
    """A strategy whose model gives this expression of `counts` and of `down`, one unit's."""
    head = f"""RMMRAP_API = 1
class Model(SubsystemModel):
    def __init__(self, subsystem, conditions):
        self.down = conditions.down(subsystem.components[0])
    def unavailability(self, counts):
        down, units = self.down, counts.sum(axis=1)[:, None, None]
        return {unavailability}
"""
    return plugin("strategy", "Model", extra=", supports=frozenset({'fixed'})", head=head, **keys)


UNCHANGED = "lambda genes, upper, rng: genes"


def sleepy(seconds):
    """A mutation that makes a run last, however fast the machine."""
    return plugin(
        "mutation", f"lambda g, u, rng: __import__('time').sleep({seconds}) or rng.permutation(g)"
    )

"""What each design's downtime is made of, computed anew from the spec."""

from typing import Any

import numpy as np

from rmmrap_kit.build.builder import Builder
from rmmrap_kit.engine.analysis import Analysis
from rmmrap_kit.engine.designs import read_design
from rmmrap_kit.host.choices import PluginMaker
from rmmrap_kit.host.registry import Registry
from rmmrap_kit.output.overview import Overview
from rmmrap_kit.output.report.selection import packed

_WHOLE = 50_000  # a share of 1, in 16 bits


def breakdown(overview: Overview, registry: Registry) -> dict[str, Any]:
    """For the page's script: the shares of the designs of the front, and of the named ones."""
    spec = overview.spec
    named = [read_design(spec, design) for design in overview.named.values()]
    genes = np.concatenate([*[overview.front._genes] * bool(overview.front), *named])
    shares = Analysis(Builder(spec, PluginMaker(registry), genes), genes).share.T[:, :, None]
    return {
        "causes": ["own failures"],
        "whole": _WHOLE,
        "shares": packed((shares * _WHOLE).round().astype("<u2")),
    }

"""Cold, warm and hot standby, with imperfect switching and repair crews."""

from collections.abc import Iterator

from rmmrap_kit.api import StrategyPlugin, hookimpl
from rmmrap_standby.model import Standby
from rmmrap_standby.rules import SwitchOptions, WarmOptions

RMMRAP_API = 1


@hookimpl
def rmmrap_strategies() -> Iterator[StrategyPlugin]:
    yield StrategyPlugin(
        "cold",
        "Spares wait, and do not fail while they do.",
        lambda options: Standby.strategy(options, dormancy=0),
        SwitchOptions,
        supports=frozenset({"required", "mixing", "crews"}),
    )
    yield StrategyPlugin(
        "warm",
        "Spares wait, and fail more slowly while they do.",
        lambda options: Standby.strategy(options, options.dormancy),
        WarmOptions,
        supports=frozenset({"required", "mixing", "crews"}),
    )
    yield StrategyPlugin(
        "hot",
        "Spares wait, and fail as if they ran.",
        lambda options: Standby.strategy(options, dormancy=1),
        SwitchOptions,
        supports=frozenset({"required", "mixing", "crews"}),
    )

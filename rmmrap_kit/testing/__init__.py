"""Contract checks for plugin authors."""

from rmmrap_kit.testing.runner import check_plugin

__all__ = ["check_plugin"]

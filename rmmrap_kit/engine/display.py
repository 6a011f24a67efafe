"""The one way from the engine's records up to their presentation in notebooks."""

from types import ModuleType
from typing import Self

from rmmrap_kit.spec.schema import Spec


def notebook() -> ModuleType:
    """`output.notebook`, imported on first use since it imports the engine."""
    from rmmrap_kit.output import notebook

    return notebook


class Explained:
    """An evaluation that shows as tables. Their words depend on its spec, which is no field."""

    _spec: Spec | None = None

    def _within(self, spec: Spec) -> Self:
        object.__setattr__(self, "_spec", spec)
        return self

    def _repr_html_(self) -> str | None:
        return None if self._spec is None else str(notebook().evaluation_html(self, self._spec))

"""The runs of a study. Each is saved as it ends, so that a study resumes without redoing any."""

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from rmmrap_kit.engine.result import Result
from rmmrap_kit.engine.solve import solve
from rmmrap_kit.errors import InputError
from rmmrap_kit.files.writing import check_writable, write_files
from rmmrap_kit.host.providers import PluginFile
from rmmrap_kit.host.registry import load_registry
from rmmrap_kit.output.results import json_text, load_result, result_of
from rmmrap_kit.spec.schema import Spec
from rmmrap_kit.study.executors import Executor


@dataclass(frozen=True)
class Task:
    """All that a worker needs: the resolved spec, seed included, and the text of plugin files."""

    spec: dict[str, Any]
    plugins: tuple[PluginFile, ...]

    @cached_property
    def file_name(self) -> str:
        """Named by content, so that a changed spec or plugin is never answered by an old run."""
        registry = load_registry(self.plugins)
        providers = [
            *registry.providers[:1],
            *registry.named_in(self.spec),
        ]  # the first is built in
        content = json.dumps([self.spec, [provider.fingerprint for provider in providers]])
        return f"{hashlib.sha256(content.encode()).hexdigest()[:20]}.json"


def execute(task: Task) -> str:
    """Run a task, on a worker, and give its result document."""
    return json_text(solve(Spec.model_validate(task.spec), plugins=task.plugins).to_dict())


@dataclass
class Bench:
    """Where a study runs and is kept, with the single-file plugins that it uses."""

    folder: Path
    executor: Executor
    plugins: tuple[PluginFile, ...] = ()
    progress: Callable[[float | None, str], None] = lambda share, text: None
    reused: int = 0
    _specs: dict[str, Spec] = field(default_factory=dict)

    def task(self, spec: Spec, seed: int) -> Task:
        """The run of `spec` with this seed."""
        document = spec.to_dict()
        optimizer = document.get("optimizer", {}) | {"seed": seed}
        task = Task(document | {"optimizer": optimizer}, self.plugins)
        self._specs[task.file_name] = spec
        return task

    def run(self, tasks: Sequence[Task]) -> list[Result | str]:
        """Per task its result, or why it failed. A failed run is tried again by the next study."""
        folder = self.folder / "runs"
        check_writable(folder)
        distinct = {task.file_name: task for task in tasks}
        outcomes: dict[str, Result | str] = {}
        for name in distinct:
            if (folder / name).exists():
                try:
                    outcomes[name] = load_result(folder / name)
                except InputError:  # damaged since it was written: run it again
                    continue
        self.reused += len(outcomes)
        missing = [task for name, task in distinct.items() if name not in outcomes]
        self.progress(len(outcomes) / len(distinct), "Waiting for the first run")
        for number, value in self.executor(execute, missing) if missing else ():
            name = missing[number].file_name
            if isinstance(value, BaseException):
                outcomes[name] = str(value) or type(value).__name__
            else:
                write_files({folder / name: value})
                outcomes[name] = result_of(json.loads(value), self._specs[name])
            self.progress(len(outcomes) / len(distinct), f"{len(outcomes)} of {len(distinct)} runs")
        return [outcomes[task.file_name] for task in tasks]

"""Finding plugins, and choosing one by name."""

import contextlib
import functools
import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import pluggy

from rmmrap_kit.errors import Fault, InputError, PluginError, suggest
from rmmrap_kit.files import read_text
from rmmrap_kit.host.contracts import API_VERSION, CHOICES, Feature, Options, Plugin
from rmmrap_kit.host.hookspecs import PROJECT, RECORDS, Hooks

DISTRIBUTION = "rmmrap-kit"


@dataclass(frozen=True)
class PluginFile:
    """A single-file plugin as text, so that it can travel to workers that share no disk."""

    path: str
    source: str


PluginFiles = Iterable[str | os.PathLike[str] | PluginFile]


@dataclass(frozen=True)
class Provider:
    """A distribution or a file that offers plugins. One with a `failure` offers none."""

    name: str
    version: str
    plugins: tuple[Plugin[Any], ...] = ()
    failure: str | None = None
    module: object = None

    @functools.cached_property
    def fingerprint(self) -> str:
        """Changes when its code does, even under an editable install with one version."""
        digest = hashlib.sha256(self.version.encode())
        root = sys.modules.get(getattr(self.module, "__name__", "").partition(".")[0])
        files = [
            file for folder in getattr(root, "__path__", ()) for file in Path(folder).rglob("*.py")
        ]
        if not files and (spec := getattr(root, "__spec__", None)) and spec.origin:
            files = [Path(spec.origin)]
        for file in sorted(filter(Path.is_file, files)):
            digest.update(file.read_bytes())
        return digest.hexdigest()


@dataclass(frozen=True)
class Entry:
    """A plugin and where it came from."""

    plugin: Plugin[Any]
    provider: Provider

    def __str__(self) -> str:
        return f"{self.plugin.kind} {self.plugin.name!r} of {self.provider.name}"


@dataclass(frozen=True)
class Registry:
    """Every provider, working or not."""

    providers: tuple[Provider, ...]

    def entries(self, kind: str | None = None) -> list[Entry]:
        """The plugins of one kind, or of all."""
        return [
            Entry(plugin, provider)
            for provider in self.providers
            for plugin in provider.plugins
            if kind in (None, plugin.kind)
        ]

    def named_in(self, spec: Mapping[str, Any]) -> list[Provider]:
        """The providers, the bundled ones aside, that a spec may draw on."""
        text = json.dumps(spec, ensure_ascii=False)
        others = (provider for provider in self.providers if provider.name != DISTRIBUTION)
        return [p for p in others if any(f'{plugin.name}"' in text for plugin in p.plugins)]

    def find(self, kind: str, name: str, key: str = "") -> Entry:
        """The plugin called `name` or `provider:name`. Errors are about the spec's `key`."""
        entries = self.entries(kind)
        provider, _, bare = name.rpartition(":")
        found = [e for e in entries if e.plugin.name == bare and provider in ("", e.provider.name)]
        if len(found) == 1:
            return found[0]
        if found:
            cause = f"{' and '.join(e.provider.name for e in found)} each offer a {kind} {bare!r}"
            remedy = "write " + " or ".join(f'"{e.provider.name}:{bare}"' for e in found)
            raise InputError(Fault(key, cause, remedy))
        names = list(dict.fromkeys(entry.plugin.name for entry in entries))
        remedy = suggest(bare, names)
        if remedy.endswith("?"):
            remedy += f" (installed: {', '.join(names)})"
        for broken in self.providers:
            if broken.failure:
                remedy += f". It may be in {broken.name}, which did not load: {broken.failure}"
        raise InputError(Fault(key, f"unknown {kind} {name!r}", remedy))


def read_plugin_files(files: PluginFiles) -> tuple[PluginFile, ...]:
    """The files with their text, each once."""
    by_name: dict[str, PluginFile] = {}
    for file in [files] if isinstance(files, str | os.PathLike) else files:
        read = (
            file if isinstance(file, PluginFile) else PluginFile(str(file), read_text(Path(file)))
        )
        if (first := by_name.setdefault(Path(read.path).stem, read)).source != read.source:
            raise InputError(
                Fault("", f"has the same name as {first.path}", "rename one", read.path)
            )
    return tuple(by_name.values())


def load_registry(files: PluginFiles = ()) -> Registry:
    """The installed plugins, and those in `files`."""
    return Registry((*_installed(), *map(_from_file, read_plugin_files(files))))


@functools.cache
def _installed() -> tuple[Provider, ...]:
    # pluggy's own loader would drop a second entry point of the same name, and stop at an error.
    points = [(point, point.dist) for point in metadata.entry_points(group=PROJECT)]
    providers: list[Provider] = []
    reserved: set[tuple[str, str]] = set()
    for point, dist in sorted(points, key=lambda p: (_name(p[1]) != DISTRIBUTION, _name(p[1]))):
        providers.append(_load(_name(dist), dist.version if dist else "", point.load, reserved))
        if _name(dist) == DISTRIBUTION:
            reserved |= {(plugin.kind, plugin.name) for plugin in providers[-1].plugins}
    if not providers:
        raise PluginError("no plugins are installed, not even the bundled ones; run pip install")
    return tuple(providers)


def _name(dist: metadata.Distribution | None) -> str:
    return dist.name if dist else "unknown"


@functools.cache
def _from_file(file: PluginFile) -> Provider:
    digest = hashlib.sha256(file.source.encode()).hexdigest()[:12]

    def execute() -> ModuleType:
        module = ModuleType(f"rmmrap_plugin_{digest}")
        module.__file__ = file.path
        sys.modules[module.__name__] = module  # dataclasses and pydantic look their module up
        exec(compile(file.source, file.path, "exec"), vars(module))
        return module

    bundled = (provider for provider in _installed() if provider.name == DISTRIBUTION)
    reserved = {(plugin.kind, plugin.name) for provider in bundled for plugin in provider.plugins}
    return _load(Path(file.path).stem, f"sha256:{digest}", execute, reserved)


def _load(
    name: str, version: str, load: Callable[[], object], reserved: set[tuple[str, str]]
) -> Provider:
    """A provider is accepted whole or not at all."""
    try:
        with contextlib.redirect_stdout(sys.stderr):
            plugins = tuple(_records(module := load()))
        names = [(plugin.kind, plugin.name) for plugin in plugins]
        for kind, bare in names:
            if (kind, bare) in reserved:
                raise PluginError(f"the {kind} name {bare!r} is reserved for the built-in one")
            if names.count((kind, bare)) > 1:
                raise PluginError(f"it offers the {kind} {bare!r} twice")
    except PluginError as error:
        return Provider(name, version, failure=str(error))
    except (Exception, SystemExit) as error:
        return Provider(name, version, failure=f"{type(error).__name__}: {error}")
    return Provider(name, version, plugins, module=module)


def _records(module: object) -> Iterator[Plugin[Any]]:
    declared = getattr(module, "RMMRAP_API", None)
    if declared is None:
        raise PluginError(f"it states no API version; add RMMRAP_API = {API_VERSION}")
    if declared not in range(1, API_VERSION + 1):
        raise PluginError(f"it needs API version {declared!r}, but this is version {API_VERSION}")
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(Hooks)
    manager.register(module)
    hooks = [caller.name for caller in manager.get_hookcallers(module) or ()]
    for name in hooks:
        if name not in RECORDS:
            raise PluginError(f"unknown hook {name}; {suggest(name, RECORDS)}")
    for name in RECORDS:
        if hasattr(module, name) and name not in hooks:
            raise PluginError(f"{name} lacks the @hookimpl decorator")
    if not hooks:
        raise PluginError(f"it implements no hook; use one of {', '.join(RECORDS)}")
    for name, record in RECORDS.items():
        for yielded in getattr(manager.hook, name)():
            for plugin in yielded:
                _check_record(plugin, name, record)
                yield plugin


def _check_record(plugin: Plugin[Any], hook: str, record: type[Plugin[Any]]) -> None:
    if not isinstance(plugin, record):
        raise PluginError(f"{hook} must yield {record.__name__} records")
    if not plugin.name or ":" in plugin.name:
        raise PluginError(f"{plugin.name!r} is no name: it is empty or has a colon")
    if not (isinstance(plugin.options, type) and issubclass(plugin.options, Options)):
        raise PluginError(f"the options of {plugin.name!r} must derive from Options")
    for key in plugin.options.model_fields.keys() & CHOICES[plugin.kind].model_fields.keys():
        raise PluginError(f"the option name {key!r} of {plugin.name!r} is reserved for the host")
    for feature in set(getattr(plugin, "supports", ())) - set(features := get_args(Feature)):
        raise PluginError(f"{plugin.name!r} supports {feature!r}; {suggest(feature, features)}")

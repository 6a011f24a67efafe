"""Images and the report's scripts, made by vl-convert in a process of its own.

Its V8 engine reserves tens of gigabytes of address space, and aborts the whole process where a
limit such as `ulimit -v` refuses them. Apart, that costs the drawing and nothing else.
"""

import contextlib
import gzip
import pickle
import subprocess
import sys
import zlib
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import platformdirs

from rmmrap_kit.errors import InputError
from rmmrap_kit.files.writing import write_files

Figure = dict[str, Any]
"""A Vega-Lite specification."""

_CONVERTER = """
import pickle, sys, vl_convert
calls = pickle.load(sys.stdin.buffer)
made = [getattr(vl_convert, name)(*given, **options) for name, given, options in calls]
pickle.dump(made, sys.stdout.buffer)
"""


class DrawingError(RuntimeError):
    """vl-convert failed, or could not start."""


def images(figures: Mapping[Path, Figure | str]) -> dict[Path, str | bytes]:
    """The contents of each `.svg`, `.png` or `.pdf` file. A figure that is text is SVG already."""
    contents: dict[Path, str | bytes] = {}
    calls = {}
    for path, figure in figures.items():
        source, target = "svg" if isinstance(figure, str) else "vegalite", path.suffix[1:]
        if source == target:
            contents[path] = str(figure)
        else:
            calls[path] = f"{source}_to_{target}", [figure], {"scale": 2} if target == "png" else {}
    return contents | dict(zip(calls, _convert(list(calls.values())), strict=True))


def scripts() -> str:
    """Vega, Vega-Lite and Vega-Embed as one script. Bundling takes seconds, so it is cached."""
    name = f"vega-{metadata.version('vl-convert-python')}.js.gz"
    cache = platformdirs.user_cache_path("rmmrap-kit", appauthor=False) / name
    with contextlib.suppress(OSError, EOFError, zlib.error, ValueError):  # gzip has a checksum
        if cached := gzip.decompress(cache.read_bytes()).decode():
            return cached
    bundle: str = _convert([("javascript_bundle", [], {})])[0]
    with contextlib.suppress(InputError):
        write_files({cache: gzip.compress(bundle.encode(), compresslevel=1)})
    return bundle


def _convert(calls: Sequence[tuple[str, list[Any], Mapping[str, Any]]]) -> list[Any]:
    """What each call of vl-convert gives: a function's name, its arguments and its options."""
    if not calls:
        return []
    try:
        ended = subprocess.run(
            [sys.executable, "-P", "-c", _CONVERTER], input=pickle.dumps(calls), capture_output=True
        )
    except OSError as error:
        raise DrawingError(f"vl-convert could not be started ({error.strerror})") from None
    if ended.returncode:
        raise DrawingError(_cause(ended.stderr.decode(errors="replace"), ended.returncode))
    made: list[Any] = pickle.loads(ended.stdout)
    return made


def _cause(complaint: str, status: int) -> str:
    if "memory" in complaint.lower():
        return "vl-convert was refused the address space that it reserves, as under ulimit -v"
    last = complaint.strip().rpartition("\n")[2]
    return f"vl-convert ended with status {status}" + (f" ({last[:200]})" if last else "")

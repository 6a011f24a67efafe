"""Writing files without ever losing the old ones."""

import contextlib
import os
import secrets
from collections.abc import Iterator, Mapping
from pathlib import Path

from rmmrap_kit.errors import Fault, InputError


def check_writable(folder: Path) -> None:
    """Create `folder` and try writing in it, so that a long run does not fail at its end."""
    with _writing(folder), _drafts() as drafts:
        if folder.is_file():
            raise InputError(Fault("", "is a file", "name a folder", str(folder)))
        folder.mkdir(parents=True, exist_ok=True)
        _draft(folder / "probe", bytes(4096), drafts)


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Replace the files atomically, and only once every one of them is safely on disk."""
    with _drafts() as drafts:
        for path, content in contents.items():
            with _writing(path):
                if path.is_dir():
                    raise IsADirectoryError(0, "it is a folder")
                path.parent.mkdir(parents=True, exist_ok=True)
                _draft(path, content.encode() if isinstance(content, str) else content, drafts)
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path)


def _draft(path: Path, data: bytes, drafts: dict[Path, Path]) -> None:
    drafts[path] = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    with drafts[path].open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


@contextlib.contextmanager
def _drafts() -> Iterator[dict[Path, Path]]:
    drafts: dict[Path, Path] = {}
    try:
        yield drafts
    finally:
        for draft in drafts.values():
            with contextlib.suppress(OSError):
                draft.unlink()


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"cannot be written ({error.strerror})"
        remedy = "choose a writable place with free space"
        raise InputError(Fault("", cause, remedy, str(path))) from None

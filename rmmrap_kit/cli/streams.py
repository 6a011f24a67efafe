"""Standard streams that are closed, full or no longer read. A command still does all its work."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast

from rmmrap_kit.errors import Fault

# A reader that has seen enough, such as `head`, is no fault. Windows reports it as EINVAL.
_READER_LEFT = (errno.EPIPE, errno.EINVAL) if os.name == "nt" else (errno.EPIPE,)


class GuardedStream:
    """A text stream that drops what it is given, from its first failure on."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guard():
            if text or not isinstance(text, str):  # a full device refuses even an empty write
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._guard():
            self._stream.flush()

    def fault(self) -> Fault | None:
        """Why output was lost, if any was that somebody wanted."""
        self.flush()
        if self._failure is None or self._failure.errno in _READER_LEFT:
            return None
        reason = "it is closed" if self._failure.errno == errno.EBADF else self._failure.strerror
        remedy = f"send it to a place with free space, or to {os.devnull}"
        return Fault("standard output", f"cannot be written ({reason})", remedy)

    @contextlib.contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._failure = self._failure or error
            # Python flushes the stream once more as it exits, and that must not fail too.
            _lead_nowhere(self._stream.fileno(), os.O_WRONLY)


@contextlib.contextmanager
def guarded_streams() -> Iterator[GuardedStream]:
    """Guard standard output and standard error, and give the former."""
    output = GuardedStream(sys.stdout or _stand_in(1, os.O_RDONLY))  # so that writing fails
    messages = GuardedStream(sys.stderr or _stand_in(2, os.O_WRONLY))
    with (
        contextlib.redirect_stdout(cast(TextIO, output)),
        contextlib.redirect_stderr(cast(TextIO, messages)),
    ):
        yield output


def _stand_in(descriptor: int, access: int) -> TextIO:
    """A stream in the place of a closed one, whose number the next open file would else get."""
    _lead_nowhere(descriptor, access)
    return open(descriptor, "w", encoding="utf-8", closefd=False)


def _lead_nowhere(descriptor: int, access: int) -> None:
    if (nowhere := os.open(os.devnull, access)) != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)

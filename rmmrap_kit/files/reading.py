"""Reading files as people save them."""

import codecs
import contextlib
import json
import re
import unicodedata
import warnings
from pathlib import Path
from typing import Any

from rmmrap_kit.errors import Fault, InputError, SpecWarning

MAX_INPUT_BYTES = 10 * 2**20

_STRAY = re.compile(r"[\udc80-\udcff]")  # a byte that is no part of a UTF-8 character
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = MAX_INPUT_BYTES) -> bytes:
    """The file's bytes, or an `InputError` if it cannot be read or is past `limit`."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except (OSError, ValueError) as error:
        cause = f"cannot be read ({getattr(error, 'strerror', error)})"
        raise InputError(Fault("", cause, "check the path", str(path))) from None
    if len(data) > limit:
        cause = f"is larger than the limit of {limit // 2**20} MiB"
        raise InputError(Fault("", cause, "check that this is the right file", str(path)))
    return data


def read_text(path: Path, limit: int = MAX_INPUT_BYTES) -> str:
    """Text in UTF-8, UTF-16, UTF-32 or Windows-1252, with plain newlines and composed accents."""
    data = read_bytes(path, limit)
    try:
        text = _decode(data, path)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(
            Fault("", "is not text in a known encoding", "save it as UTF-8", str(path))
        )
    return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))


def _decode(data: bytes, path: Path) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    if b"\0" in data:  # UTF-16 without a mark: the zero bytes show the byte order
        return data.decode("utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode()
    text = data.decode(errors="surrogateescape")
    if len(_STRAY.findall(text)) <= len(re.findall(r"[^\x00-\x7f\udc80-\udcff]", text)):
        text = _STRAY.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
    else:
        text = data.decode("cp1252")
    guess = Fault("", "is not UTF-8, and was read as Windows-1252", "check its accents", str(path))
    warnings.warn(str(guess), SpecWarning, stacklevel=2)
    return text


def read_stored(path: Path, what: str, newest: int) -> dict[str, Any]:
    """A JSON document that this program stored, checked to be of a format that it knows."""
    try:
        document = json.loads(read_text(path, limit=2**31))
    except (json.JSONDecodeError, RecursionError):
        document = None
    if not isinstance(document, dict) or type(document.get("format")) is not int:
        cause = f"is not a whole {what} file"
        raise InputError(Fault("", cause, "name one that rmmrap-kit wrote", str(path)))
    if not 1 <= document["format"] <= newest:
        cause = f"this version reads {what} files up to format {newest}, not {document['format']}"
        raise InputError(Fault("format", cause, "upgrade rmmrap-kit", str(path)))
    return document

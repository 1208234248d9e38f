"""Turn a file's bytes into clean text, however an editor saved them."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from typing import BinaryIO

from qir._ir.errors import Location, QirError, suggestion

LARGEST_FILE = 256 * 2**20
_CHUNK, _SAMPLE = 2**20, 400
_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)

_BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_OR_WINDOWS_1252 = "qir.windows-1252"


def read_text(path: str | os.PathLike[str], any_size_with: bytes | None = None) -> str:
    """Return a text file's content as `read_stream` gives it. Any failure is a QirError that names the file."""
    name = os.fsdecode(path)
    try:
        with open(name, "rb") as file:
            if any_size_with is None:
                _check_size(os.fstat(file.fileno()).st_size, name)
            return read_stream(file, name, any_size_with)
    except FileNotFoundError:
        raise QirError("no such file", Location(name or "''"), hint=_near_file(name)) from None
    except (OSError, ValueError) as error:
        cause = "this is a folder, not a file" if os.path.isdir(name) else f"cannot read the file: {_reason(error)}"
        raise QirError(cause, Location(name)) from None


def read_stream(file: BinaryIO, name: str, any_size_with: bytes | None = None) -> str:
    """Return all of a stream as `decode` gives it. There is no limit on one with the mark given near its start."""
    data = bytearray(file.read(_CHUNK))
    is_exempt = any_size_with is not None and any_size_with in data
    # A pipe or a device states no size, so count as we go.
    while (is_exempt or len(data) <= LARGEST_FILE) and (chunk := file.read(_CHUNK)):
        data += chunk
    return data.decode("utf-8", "replace") if is_exempt and len(data) > LARGEST_FILE else decode(data, name)


def decode(data: bytes | bytearray, name: str) -> str:
    """Decode UTF-8, UTF-16, UTF-32 or Windows-1252, then `clean` the text."""
    _check_size(len(data), name)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):  # How Office's newer and older files begin.
        message = "this is not a text file, but a workbook, a document or an archive"
        raise QirError(message, Location(name), hint="save it as CSV or plain text")
    # It goes by the mark or the first character, so unmarked UTF-16 is shown to it from its first ASCII one.
    is_unmarked = data.count(0, 0, _SAMPLE) * 4 > len(data[:_SAMPLE]) and not data.startswith(_MARKS)
    encoding = json.detect_encoding(data[data.find(0) & ~1 :][:4] if is_unmarked and data.find(0) > 1 else data)
    try:
        return clean(data.decode(encoding, _OR_WINDOWS_1252 if encoding.startswith("utf-8") else "strict"), name)
    except UnicodeDecodeError:
        raise QirError(f"this is not a text file, or it is damaged {encoding.upper()}", Location(name)) from None


def clean(text: str, name: str) -> str:
    """Return text without a byte-order mark and with plain newlines, or refuse it as binary or too long."""
    _check_size(len(text), name)
    if "\r" in text:
        text = re.sub(r"\r\r?\n|\r", "\n", text)
    text = text.lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z.
    if found := _BINARY.search(text):
        place = Location(name, text.count("\n", 0, found.start()) + 1)
        raise QirError(f"this is not a text file: it holds the control character {ord(found[0]):#04x}", place)
    return text


def _check_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise QirError(f"the file is larger than the limit of {LARGEST_FILE // 2**20} MiB", Location(name))


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_OR_WINDOWS_1252, _as_windows_1252)


def _reason(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error).lower()


def _near_file(name: str) -> str:
    path = Path(name)
    try:
        return suggestion(path.name, os.listdir(path.parent))
    except OSError:
        return ""

"""Take one Hamiltonian's text out of an HDF5 file, in which HamLib stores many, each under its key."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from typing import Any

from qir._ir.errors import Location, QirError, suggestion
from qir._ir.text_files import LARGEST_FILE, decode

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_WITH_KEY = re.compile(r"(.+?\.(?:hdf5?|h5)):(.+)", re.IGNORECASE)
_MOST_SHOWN = 8


def file_and_key(name: str) -> tuple[str, str | None]:
    """Split a name such as `H2.hdf5:ham_JW-4`. Any other name is a file's alone."""
    found = _WITH_KEY.fullmatch(name[:5000])
    return (found[1], found[2]) if found and not os.path.exists(name) else (name, None)


def is_hdf5(path: str) -> bool:
    with suppress(OSError, ValueError):
        if os.path.isfile(path):  # A pipe can be read only once.
            with open(path, "rb") as file:
                return file.read(len(_SIGNATURE)) == _SIGNATURE
    return False


def read_dataset(path: str, key: str | None) -> str:
    """Return the text under a key. A file with only one text needs no key."""
    try:
        import h5py
    except ImportError:
        raise QirError("reading an HDF5 file needs h5py", Location(path), hint="pip install h5py") from None
    texts: dict[str, Any] = {}

    def note(name: str | bytes, item: Any) -> None:
        is_text = isinstance(item, h5py.Dataset) and item.size == 1 and h5py.check_string_dtype(item.dtype)
        if is_text and not (item.external or item.is_virtual):  # Those two, and links, would lead to other files.
            texts[os.fsdecode(name)] = item.dtype.itemsize

    try:
        with h5py.File(path, "r") as file:
            file.visititems(note)
            key = _chosen(key, list(texts), path)
            if texts[key] > LARGEST_FILE:
                raise QirError(f"the text is larger than the limit of {LARGEST_FILE // 2**20} MiB", Location(path))
            content = file[key][...].item()
    except (OSError, RuntimeError, KeyError, TypeError, ValueError, OverflowError, MemoryError) as error:
        raise QirError(f"this HDF5 file is damaged: {error}", Location(path)) from None
    return decode(content, f"{path}:{key}")


def _chosen(key: str | None, keys: list[str], path: str) -> str:
    if not keys:
        raise QirError("this HDF5 file holds no Hamiltonian as text", Location(path))
    if key is None and len(keys) == 1:
        return keys[0]
    if key is not None and key.lstrip("/") in keys:
        return key.lstrip("/")
    shown = ", ".join(keys[:_MOST_SHOWN]) + (f" and {len(keys) - _MOST_SHOWN} more" if keys[_MOST_SHOWN:] else "")
    cause = "this file holds several Hamiltonians" if key is None else f"there is no text under the key {key!r}"
    hint = suggestion(key or "", keys) or f"name one as {path}:{keys[0]}"
    raise QirError(f"{cause}: choose from {shown}", Location(path), hint=hint)

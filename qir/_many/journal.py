"""The record of finished work, which lets an interrupted batch resume."""

from __future__ import annotations

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Set
from contextlib import suppress
from pathlib import Path
from typing import Any

from qir._files import blaming_file
from qir._many.summary import Summary

JOURNAL = ".qir-batch.jsonl"


def fingerprint(*parts: Any) -> str | None:
    """Return a hash of plain data, or None if there is code among it, which could change unseen."""
    try:
        return hashlib.sha256(json.dumps(parts, default=_plain).encode()).hexdigest()
    except (TypeError, ValueError):
        return None


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Set | range):
        return sorted(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError


class Journal:
    """A line for each result written: the fingerprint of all that went into it, its own hash, and its row."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._entries: dict[str, tuple[str, Summary]] = {}
        # Whatever cannot be read, such as a line cut short, only means that the work is done again.
        with suppress(OSError):
            for line in (folder / JOURNAL).read_bytes().splitlines():
                with suppress(ValueError, TypeError, KeyError, RecursionError):
                    entry = json.loads(line)
                    self._entries[entry["key"]] = entry["sha256"], Summary(**entry["row"])
        self._append("")

    def finished(self, key: str | None) -> Summary | None:
        """Return the row of earlier work with this fingerprint, if its result is still there and unchanged."""
        if key is None or key not in self._entries:
            return None
        digest, row = self._entries[key]
        try:
            content = (self._folder / str(row.output)).read_bytes()
        except (OSError, ValueError):
            return None
        return row if hashlib.sha256(content).hexdigest() == digest else None

    def record(self, key: str | None, content: bytes, row: Summary) -> None:
        if key is not None:
            fields = dataclasses.asdict(row) | {"seconds": None}
            # The newline goes first, to part this line from one that was cut short.
            self._append("\n" + json.dumps({"key": key, "sha256": hashlib.sha256(content).hexdigest(), "row": fields}))

    def _append(self, text: str) -> None:
        with blaming_file(self._folder / JOURNAL), open(self._folder / JOURNAL, "a", encoding="ascii") as file:
            file.write(text)

"""The words and numbers that several formats show to people."""

from __future__ import annotations


def printable(text: str) -> str:
    """Escape line breaks and other control characters, which could end a comment or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)

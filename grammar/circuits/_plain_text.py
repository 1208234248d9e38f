"""Pick apart the text of calls that the lexer took as one token."""

from __future__ import annotations

import re
from collections.abc import Iterator

from qir.grammar.circuits._syntax import Plain, PlainRun, Span

_CALL = re.compile(r"([\s;]*)((\w+)(?: ?\(([^;\n]*)\))?[ \t]*([^;\n]*[^;\s])(?:[ \t]*;)?)")


def pieces(calls: Plain | PlainRun) -> Iterator[tuple[int, int, str, str, str, str]]:
    """Yield each call's line and column, its text, and in that its name, its arguments and its operands."""
    line, column, _ = calls.span
    for gap, text, name, arguments, operands in _CALL.findall(calls.text):
        if gap == "\n":
            line, column = line + 1, 1
        elif "\n" in gap:
            line, column = line + gap.count("\n"), len(gap) - gap.rindex("\n")
        else:
            column += len(gap)
        yield line, column, text, name, arguments, operands
        column += len(text)


def parted(run: PlainRun) -> list[Plain]:
    return [Plain(Span(line, column, len(text)), text) for line, column, text, *_ in pieces(run)]

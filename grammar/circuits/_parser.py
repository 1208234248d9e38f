"""Run a grammar over text, and turn what lark rejects into a message."""

from __future__ import annotations

import functools
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import lark
from lark import Token
from lark.lark import PostLex

from qir._ir.errors import suggestion
from qir.grammar.circuits._expression_rules import span_of
from qir.grammar.circuits._limits import DEEPEST_BLOCK, DEEPEST_EXPRESSION
from qir.grammar.circuits._statement_rules import Rules, Sink
from qir.grammar.circuits._syntax import Fault, Span
from qir.grammar.circuits._tables import cached_parser

_STARTS = ["program", "call", "expressions", "operand", "operands"]
# No program within the limits on nesting has this many symbols open at once.
_TALLEST_STACK = 8 * (DEEPEST_BLOCK + DEEPEST_EXPRESSION)
_DESCRIPTIONS = {"NAME": "a name", "NUMBER": "a number", "STRING": "a quoted name", "_END": "the end of the line"}
_DESCRIPTIONS |= {"UPDATE": "'+='", "PHYSICAL": "a qubit", "DURATION": "a duration", "_ELSE": "'else'"}
_MOST_USEFUL_FIRST = ["SEMICOLON", "_END", "COMMA", "RPAR", "RSQB", "LBRACE", "RBRACE", "NAME", "NUMBER", "STRING"]
_ONLY_IN_QASM3 = ("qubit", "bit", "input", "const", "for", "while", "ctrl", "inv", "def", "extern", "defcal", "stretch")
_NO_PULSES = "pulses are left to the device's own tools"
_NO_STRETCH = "give each delay a length; the option delays writes the idle periods out"
_REFUSED = {
    "extern": "a function from outside the program cannot be compiled",
    **dict.fromkeys(("cal", "defcal", "defcalgrammar"), _NO_PULSES),
    **dict.fromkeys(("stretch", "durationof"), _NO_STRETCH),
    "complex": "angles are real numbers",
    "opaque": "only OpenQASM 2 and the gate language have opaque gates",
}
_TIMED_GATE = re.compile(r"(?:\)|\b\w+) ?(\[[^\[\]]*\]) *(?=[^\W\d]|\$)")
_NEAR = 200  # Characters.


class LineEnds(PostLex):
    """In the gate language a line's end closes a statement, except inside brackets and after a comma."""

    always_accept = ("_END",)

    def process(self, stream: Iterator[Token]) -> Iterator[Token]:
        depth, previous = 0, ""
        for token in stream:
            kind = token.type
            if kind in ("LPAR", "LSQB"):
                depth += 1
            elif kind in ("RPAR", "RSQB"):
                depth -= 1
            elif (depth or previous == "COMMA") and token.value == "\n":
                continue
            previous = kind
            yield token


@functools.cache
def parser_for(language: str) -> Parser:
    return Parser(language)


class Parser:
    """The parser of "gates", "qasm2" or "qasm3"."""

    def __init__(self, language: str) -> None:
        grammar = "".join(Path(__file__).with_name(f"{name}.lark").read_text("utf-8") for name in (language, "common"))
        postlex = LineEnds() if language == "gates" else None
        self._language = language
        self._lark = cached_parser(
            language,
            f"{grammar}{_STARTS}",
            lambda: lark.Lark(grammar, parser="lalr", start=_STARTS, transformer=Rules(), postlex=postlex),
        )

    def run(self, text: str, sink: Sink) -> None:
        """Give each statement of a program to `sink` as soon as it is parsed."""
        self._parse(text if text.endswith("\n") else text + "\n", "program", Span(1, 1, 0), sink)

    def fragment(self, text: str, rule: str, at: Span) -> Any:
        """Parse a piece of one line that stands at the given place."""
        return self._parse(text, rule, at, None)

    def keywords(self) -> list[str]:
        return [word for terminal in self._lark.terminals if (word := terminal.pattern.value).isalpha()]

    def _parse(self, text: str, rule: str, at: Span, sink: Sink | None) -> Any:
        parser = self._lark.parse_interactive(text, rule)
        state, lines, columns = parser.parser_state, at.line - 1, at.column - 1
        last = Token("SINK", sink, 0, at.line, at.column)
        if sink:
            state.feed_token(last)
        try:
            for token in parser.lexer_thread.lex(state):
                if not sink:
                    token.line, token.column = token.line + lines, token.column + columns
                if token.type.startswith("REFUSED"):
                    raise self._first_fault(_refusal(token.value, span_of(token)), state, sink)
                if len(state.value_stack) > _TALLEST_STACK:
                    limits = f"{DEEPEST_EXPRESSION} levels in an expression and {DEEPEST_BLOCK} of blocks"
                    raise Fault(f"this is nested deeper than the limit of {limits}", span_of(token))
                state.feed_token(token)
                last = token
            return state.feed_token(Token("$END", ""), is_end=True)
        except (lark.UnexpectedToken, lark.UnexpectedCharacters) as error:
            raise self._first_fault(self._explain(error, parser, text, at, last), state, sink) from None

    def _first_fault(self, fault: Fault, state: Any, sink: Sink | None) -> Fault:
        """A whole statement, which may be a long run of calls, waits for the next token. Its own faults come first."""
        if sink:
            with suppress(lark.UnexpectedToken):
                state.feed_token(Token("_END" if self._language == "gates" else "SEMICOLON", ";"))
        return fault

    def _explain(self, error: Any, parser: Any, text: str, at: Span, last: Token) -> Fault:
        after_last = Span(last.line or 1, (last.column or 1) + len(last) * (last.type not in ("SINK", "_END")), 1)
        if last.type == "PLAIN_RUN":  # It may span lines.
            after_last = Span(last.end_line or 1, last.end_column or 1, 1)
        expected = self._accepted(parser)
        wanted = self._listed(expected, text)
        if isinstance(error, lark.UnexpectedToken) and error.token.type == "$END":
            return Fault(f"the text ends too soon: expected {wanted}", after_last)
        position = error.pos_in_stream
        found = re.compile(r"/[/*]|\w+|.", re.DOTALL).match(text, position)
        word = found[0][:40] if found else ""
        line = at.line + text.count("\n", 0, position)
        span = Span(line, at.column + position - text.rfind("\n", 0, position) - 1, len(word))
        if self._language == "qasm3" and (word in _REFUSED or re.fullmatch(r"\d*im", word)):
            return _refusal(word if word in _REFUSED else "complex", span)
        if self._language == "qasm3" and _has_duration(text, position):
            return Fault("a gate with a duration is not supported", span, "gates take the time that the device gives")
        if "SEMICOLON" in expected and "PLAIN_CALL" not in expected and line > after_last.line:
            return Fault("expected ';' at the end of the statement", after_last)
        return Fault(f"expected {wanted}, but found {_shown(word)}", span, self._hint(word, text, position))

    def _accepted(self, parser: Any) -> set[str]:
        """Return the terminals that can come next. LALR's own list has more, since it merges similar states."""
        trial = parser.copy(deepcopy_values=False)
        accepted = set()
        for terminal in filter(str.isupper, parser.choices()):
            state = trial.parser_state.copy(deepcopy_values=False)
            state.parse_conf = type(state.parse_conf)(state.parse_conf.parse_table, {}, state.parse_conf.start)
            try:
                state.feed_token(Token(terminal, ""), terminal == "$END")
            except lark.UnexpectedToken:
                continue
            accepted.add(terminal)
        return accepted

    def _listed(self, expected: set[str], text: str) -> str:
        if "PLAIN_CALL" in expected:
            return "a statement or '}'" if "RBRACE" in expected else "a statement"
        if {"NUMBER", "NAME"} <= expected:
            return "an expression"
        if "FLOAT" in expected and "NAME" not in expected and "RPAR" not in expected:
            return "a type, such as int or float"
        names = [name for name in _MOST_USEFUL_FIRST if name in expected] or sorted(filter(self._described, expected))
        return " or ".join(self._described(name) for name in names[:4]) or "nothing more"

    def _described(self, terminal: str) -> str:
        """Return "" for a terminal that has no words, so that no message shows a pattern."""
        if terminal in _DESCRIPTIONS or terminal in ("$END", "SINK"):
            return _DESCRIPTIONS.get(terminal, "")
        pattern = self._lark.get_terminal(terminal).pattern
        return repr(pattern.value) if pattern.type == "str" else ""

    def _hint(self, word: str, text: str, position: int) -> str:
        if word in ("//", "/*", "#"):
            if self._language == "gates":
                return "a comment starts with #, and an OpenQASM file starts with OPENQASM 2.0; or OPENQASM 3.0;"
            return "this comment is never closed" if word == "/*" else "a comment starts with //"
        # A misspelt keyword reads as a gate's name, so the parser stumbles only further along the line.
        start = max(text.rfind(mark, 0, position) for mark in "\n;{") + 1
        first = re.compile(r"\s*(\w{3,40})").match(text, start)
        keywords = self.keywords()
        if first is None or first[1] in keywords:
            return ""
        if self._language == "qasm2" and first[1] in _ONLY_IN_QASM3:
            return f"{first[1]} belongs to OpenQASM 3, and this file is OpenQASM 2"
        return suggestion(first[1], [keyword for keyword in keywords if len(keyword) > 3])


def _refusal(word: str, span: Span) -> Fault:
    return Fault(f"{'the annotation ' * (word[0] == '@')}{word} is not supported", span, _REFUSED.get(word, ""))


def _has_duration(text: str, position: int) -> bool:
    """Say whether the parser has stumbled in a statement such as `x[100ns] q;` or `rx(0.1)[t] q;`."""
    start = max(position - _NEAR, *(text.rfind(mark, 0, position) + 1 for mark in "\n;{}"))
    for found in _TIMED_GATE.finditer(text, start, position + _NEAR):
        # After a gate's name, this is an operand that lacks its comma.
        is_first = found[0][0] == ")" or text[start : found.start()].rstrip()[-1:] in ("", "@")
        if position in (found.start(1), found.end()) and (is_first or re.search(r"\d *(dt|[nuµμm]?s)\b", found[1])):
            return True
    return False


def _shown(word: str) -> str:
    if word == "\n":
        return "the end of the line"
    if word == "\x1b":
        return "an escape character, as in a terminal's colour codes"
    if len(word) == 1 and not word.isascii():
        return f"{word!r} ({unicodedata.name(word, 'an unknown character').lower()})"
    return repr(word)

"""How people write a coefficient, a product of Paulis, and the name of a column or a key that holds one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache

from qir._ir.errors import QirError

_DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[ed][+-]?[0-9]+)?"
_FACTOR = r"[ixyz](?:_?[0-9]+|\( *[0-9]+ *\))"
_PRODUCT = rf"{_FACTOR}(?:[ *@]*{_FACTOR})*"
# Both patterns ignore case. NumPy prints its numbers as np.float64(0.5).
NUMBER = rf"(?:np\.\w{{1,20}})?\([^()]{{1,100}}\)|{_DIGITS}(?:j|[+-]{_DIGITS}j| ?/ ?{_DIGITS})?|nan\b|inf\b"
PAULIS = rf"\[[^\[\]]*\]|{_PRODUCT}|[ixyz]+\b"

_PAULIS = re.compile(PAULIS, re.IGNORECASE | re.ASCII)
_LABEL = re.compile("[ixyz]+")
_WORD = re.compile(rf"{_FACTOR}|[^\s*@,]+")
_WHOLE_FACTOR = re.compile(r"([ixyz])_?\(? *([0-9]{1,18}) *\)?")
_LADDERS = re.compile(r"\s*(?:[0-9]{1,18}(?:\^\s*|\s+|$))+")
_IN_BRACKETS = re.compile(rf"\( *{_PRODUCT} *\)|\(-?{_DIGITS} \* {_PRODUCT}\)(?= @)", re.IGNORECASE | re.ASCII)
_IDENTITY_CALL = re.compile(r"\bI\((?:\[[0-9, ]*\])?\)")
_FRACTION = re.compile(rf"([+-]?{_DIGITS}) ?/ ?({_DIGITS})")
_WRAPPED = re.compile(r"([+-]?)(?:np\.\w+)?\((.*)\)")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_BRACKETED = re.compile(r"\([0-9.,]{1,30}\)")
_LONGEST_QUOTE = 40
_TYPESET = str.maketrans({"\u2212": "-", "\u2013": "-", "\xa0": " ", "\u202f": " ", "\u200b": " ", "\ufeff": " "})

# The last word of a name says what it holds, as in "Pauli string" or "ham_hamlib_hamiltonian_terms".
_ROLES = {
    "paulis": r"pauli|(pauli)?(label|string|str|term|word|operator|op)|observable|hamiltonian",
    "coefficient": r"coef|coeff|coefficient|weight|value|amplitude|strength|real|re",
    "imaginary": r"imag|imaginary|im",
    "qubits": r"qubit|indice|site|wire",
}
_WIDTH_NAME = re.compile(r"(n|num|number of|ham) ?qubit")
_CONSTANT_NAME = re.compile(r"(energy |constant )?(constant|const|offset|shift)( term| energy)?")


def plain(text: str) -> str:
    """Undo a word processor's minus signs and spaces. Every character keeps its place."""
    return text if text.isascii() else text.translate(_TYPESET)


def without_brackets(text: str) -> str:
    """Turn PennyLane's (X(0) @ Z(2)) into a bare product, and its I() into I. Every character keeps its place."""
    if "(" not in text:
        return text
    text = _IN_BRACKETS.sub(lambda found: f" {found[0][1:-1]} ", text)
    return _IDENTITY_CALL.sub(lambda found: "I".ljust(len(found[0])), text)


def quoted(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}...")


def is_paulis(text: str) -> bool:
    return bool(_PAULIS.fullmatch(text))


def role(name: str) -> str | None:
    """Return what a column or a key of this name holds: one of `_ROLES`, "width", "constant", or else None."""
    words = [word.removesuffix("s") for word in re.findall("[a-z0-9]+", name[:100].lower().partition("(")[0])]
    if _WIDTH_NAME.fullmatch(" ".join(words)):
        return "width"
    if _CONSTANT_NAME.fullmatch(" ".join(words)):
        return "constant"
    if re.search(r"\bimag", " ".join(words)):
        return "imaginary"
    last = words[-2 if words[1:] and words[-1] in ("part", "list") else -1] if words else ""
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, last)), None)


def coefficient(text: str, decimal_comma: bool = False) -> complex:
    """Read a real or a complex number. With `decimal_comma`, 1,234 is known to be a little over one."""
    written = text = text.strip()
    text = re.sub(r"\s*([-+()])\s*", r"\1", text.lower()) if len(text) < 1000 else ""
    sign = 1
    if wrapped := _WRAPPED.fullmatch(text):
        sign, text = -1 if wrapped[1] == "-" else 1, wrapped[2]
    elif _THOUSANDS.fullmatch(text) and not decimal_comma:
        raise QirError(f"the comma in {written} may mark decimals or thousands", hint="write a decimal point")
    elif "." not in text:
        text = text.replace(",", ".")
    try:
        text = re.sub("i$", "j", text).replace("d", "e")
        fraction = _FRACTION.fullmatch(text) if "/" in text else None
        number = complex(fraction[1]) / float(fraction[2]) if fraction else complex(text)
    except (ValueError, ZeroDivisionError):
        cause = f"expected a coefficient, but found {quoted(written)}" if written else "the coefficient is missing"
        raise QirError(cause, hint="write a number, such as -0.5, 1e-3 or (0.5+0j)") from None
    return number if sign > 0 else -number


def coefficient_in_cell(text: str, decimal_comma: bool) -> complex:
    if _BRACKETED.fullmatch(text):
        raise QirError(f"a spreadsheet may have written {text} for a negative number", hint="write it with no brackets")
    return coefficient(text, decimal_comma)


def is_label(text: str) -> bool:
    """Tell a label such as XIZ, with a letter for each qubit, from numbered factors such as X0 Z2."""
    return bool(_LABEL.fullmatch(text.lower()))


def factors(text: str) -> list[tuple[int, str]]:
    """Read numbered factors, perhaps in brackets, as pairs of a qubit and a letter."""
    inner = text[1:-1] if text[:1] + text[-1:] == "[]" else text
    words = _WORD.findall(inner.lower())
    pairs = list(filter(None, map(_factor, words)))
    if len(pairs) < len(words):
        hint = "write a label such as XIZ, factors such as X0 Z2, or fermionic operators such as [2^ 0]"
        raise QirError(f"{quoted(text)} is not a product of the Paulis I, X, Y and Z", hint=hint)
    return pairs


def ladders(text: str, is_expected: bool) -> list[tuple[int, bool]]:
    """Read OpenFermion's [2^ 0] as pairs of a mode and whether it is created. Any other text gives none."""
    is_bracketed = text[:1] + text[-1:] == "[]"
    if (is_expected or is_bracketed or "^" in text) and _LADDERS.fullmatch(text[1:-1] if is_bracketed else text):
        return [(int(mode), bool(dagger)) for mode, dagger in re.findall(r"([0-9]+)(\^?)", text)]
    return []


@lru_cache(maxsize=1 << 12)
def _factor(word: str) -> tuple[int, str] | None:
    found = _WHOLE_FACTOR.fullmatch(word)
    return (int(found[2]), found[1]) if found else None


def factors_on(letters: str, qubits: Sequence[int]) -> list[tuple[int, str]]:
    """Pair each letter with the qubit in the same place, as Qiskit's sparse lists do."""
    if letters and not is_label(letters):
        raise QirError(f"{quoted(letters)} is not made of the Paulis I, X, Y and Z")
    if len(letters) != len(qubits):
        raise QirError(f"{quoted(letters)} has {len(letters)} Paulis, for {len(qubits)} qubits")
    return list(zip(qubits, letters.lower(), strict=True))

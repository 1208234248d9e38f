"""Read terms from lists and mappings, be they Python's own or parsed from JSON, and from other packages' operators."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._packages import Ladders, foreign_entries
from qir.grammar.hamiltonians._spelling import coefficient, factors_on, is_paulis, plain, quoted, role
from qir.grammar.hamiltonians._sum import TermSum, warn
from qir.grammar.hamiltonians._weights import Weight

UNFILED = "<terms>"
_FORMS = 'write a term as ("ZIX", 0.5), as ("X0 Z2", 0.5) or as ("XZ", [0, 2], 0.5)'
_DEEPEST_WRAPPING = 4
_MOST_NAMED = 5


class Placed(str):
    """A string that knows its place in a file. Each is a key of its own, so that a repeated key is not lost."""

    location: Location
    __hash__ = object.__hash__

    def __eq__(self, other: object) -> bool:
        return self is other


def read_objects(hamiltonian: Any, terms: TermSum) -> None:
    """Add each term. One that is in no file has its number, from 1, in place of a line."""
    for number, entry in enumerate(_entries(hamiltonian, terms), 1):
        place = _place(entry) or Location(terms.name, number if terms.name == UNFILED else 0)
        try:
            _add(entry, place, terms)
        except QirError as error:
            message = error.message if place.line else f"term {number}: {error.message}"
            raise QirError(message, place, hint=error.hint) from None


def _entries(whole: Any, terms: TermSum, depth: int = 0) -> Iterable[Any]:
    if (entries := foreign_entries(whole, terms)) is not None:
        return entries
    if isinstance(whole, Mapping):
        return _entries_of_mapping(whole, terms, depth)
    if _is_list(whole):
        return whole
    hint = "give a path, text, a list of terms, or an operator of Qiskit, OpenFermion, ffsim, PennyLane, Cirq or pytket"
    raise QirError(f"expected a Hamiltonian, not {type(whole).__name__}", hint=hint)


def _entries_of_mapping(whole: Mapping[Any, Any], terms: TermSum, depth: int) -> Iterable[Any]:
    """A mapping goes from Paulis to coefficients, or else holds the terms under a name, perhaps in columns."""
    columns: dict[str | None, Any] = {}
    flat, unused = [], []
    for key, value in whole.items():
        held = role(key) if isinstance(key, str) else None
        if held in ("width", "qubits") and isinstance(value, int) and not isinstance(value, bool):
            terms.widen(value, _place(key) or Location(terms.name))
        elif held == "constant" or (held and (_is_list(value) or isinstance(value, Mapping))):
            if held in columns:
                raise QirError(f"more than one key may hold the {held}", _place(key) or Location(terms.name))
            columns[held] = [(_identity_at(key), 0 if value is None else value)] if held == "constant" else value
        elif isinstance(value, numbers.Number) and not isinstance(value, bool):
            unused.append(key)
        if held not in ("width", "constant"):
            flat.append((key, value))
    constant = columns.pop("constant", [])
    if "paulis" not in columns or depth > _DEEPEST_WRAPPING:
        return flat + constant
    if unused:
        names = ", ".join(quoted(str(key)) for key in unused[:_MOST_NAMED]) + ", ..." * (len(unused) > _MOST_NAMED)
        message = f'no use is made of the number under {names}; one under "constant" would be added to the terms'
        warn(_place(unused[0]) or Location(terms.name), message)
    inner = _entries(columns["paulis"], terms, depth + 1) if len(columns) == 1 else _rows(columns, terms)
    return chain(inner, constant)


def _identity_at(key: str) -> str:
    if not isinstance(key, Placed):
        return ""
    identity = Placed("")
    identity.location = key.location
    return identity


def _rows(columns: Mapping[str | None, Any], terms: TermSum) -> Iterator[Any]:
    lists = {held: list(column) for held, column in columns.items()}
    if len({len(column) for column in lists.values()}) > 1:
        counts = " and ".join(f"{len(column)} for the {held}" for held, column in lists.items())
        raise QirError(f"the lists differ in length: there are {counts}", Location(terms.name))
    return (dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True))


def _add(entry: Any, place: Location, terms: TermSum) -> None:
    if isinstance(entry, Ladders):
        return terms.fermions.add_ladders(_weight(entry.coefficient, terms), entry.operators, place)
    paulis, qubits, written = _parts(entry)
    value = _weight(written, terms)
    if qubits is not None:
        terms.add_factors(value, factors_on(_text(paulis), [_qubit(q) for q in _items(qubits)]), place)
    elif isinstance(paulis, str):
        terms.add(value, plain(paulis).strip(), place)
    else:  # OpenFermion's ((0, "X"), (2, "Z")).
        pairs = [_items(pair) for pair in _items(paulis)]
        if any(len(pair) != 2 or len(_text(pair[1])) != 1 for pair in pairs):
            raise _expected("Paulis", paulis)
        letters = "".join(letter for _, letter in pairs)
        terms.add_factors(value, factors_on(letters, [_qubit(q) for q, _ in pairs]), place)


def _parts(entry: Any) -> tuple[Any, Any, Any]:
    """Return a term's Paulis, their qubits if these stand apart, and its coefficient."""
    if isinstance(entry, Mapping):
        named = _by_role(entry)
        if "paulis" not in named or "coefficient" not in named:
            raise _expected('a term with a "label" and a "coefficient"', entry)
        value = named["coefficient"]
        value = _number(value) + 1j * _number(named["imaginary"]) if "imaginary" in named else value
        return named["paulis"], named.get("qubits"), value
    parts = _items(entry) if _is_list(entry) else []
    if len(parts) not in (2, 3):
        raise _expected("a term", entry)
    if isinstance(parts[0], numbers.Number) or (_is_paulis(parts[1]) and not _is_paulis(parts[0])):
        parts = [*parts[1:], parts[0]]
    return parts[0], parts[1] if len(parts) == 3 else None, parts[-1]


def _by_role(record: Mapping[Any, Any]) -> dict[str, Any]:
    named = [(held, value) for key, value in record.items() if (held := role(str(key)))]
    if len(dict(named)) < len(named):
        raise _expected("one key for each part of a term", record)
    return dict(named)


def _weight(value: Any, terms: TermSum) -> Weight:
    """In a file, a word where a number should be is more likely a slip than a parameter."""
    may_vary = not isinstance(value, float | complex | Placed) and not _is_paulis(value)
    return (terms.read_varying(value) if terms.read_varying and may_vary else None) or _number(value)


def _number(value: Any) -> complex:
    if isinstance(value, str):
        return coefficient(plain(value))
    parts = [value, 0]
    if isinstance(value, Mapping) and "coefficient" in (named := _by_role(value)):
        parts = [named["coefficient"], named.get("imaginary", 0)]
    elif isinstance(value, list | tuple) and len(value) == 2:
        parts = list(value)
    if any(isinstance(part, bool) for part in parts):
        raise _expected("a number as the coefficient", value)
    try:
        return complex(parts[0]) + 1j * complex(parts[1])
    except (TypeError, ValueError, OverflowError, RuntimeError):
        raise _expected("a number as the coefficient", value) from None


def _qubit(value: Any) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
        raise _expected("the number of a qubit", value)
    return int(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise _expected("Paulis", value)
    return value


def _items(value: Any) -> list[Any]:
    if not _is_list(value):
        raise _expected("a list", value)
    return list(value)


def _is_list(value: Any) -> bool:
    is_array = getattr(value, "ndim", 0) > 0
    return is_array or isinstance(value, list | tuple | range | Iterator | type({}.items()))


def _is_paulis(value: Any) -> bool:
    return isinstance(value, str) and is_paulis(value.strip())


def _place(entry: Any) -> Location | None:
    """Return the place of a term's first string."""
    parts = entry.values() if isinstance(entry, Mapping) else entry if isinstance(entry, list | tuple) else [entry]
    return next((part.location for part in parts if isinstance(part, Placed)), None)


def _expected(what: str, value: Any) -> QirError:
    return QirError(f"expected {what}, but found {reprlib.repr(value)}", hint=_FORMS)

"""Read a molecule's integrals from FCIDUMP: a Fortran namelist, then a value and four orbitals on each line.

`v p q r s` is the repulsion (pq|rs) in chemists' notation, and stands for all eight that real orbitals make equal.
`v p q 0 0` is a one-electron integral, `v p 0 0 0` an orbital's energy, and `v 0 0 0 0` the constant.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from qir._ir.errors import Location, QirError
from qir.grammar.hamiltonians._integrals import Integrals, add_integrals, filled_modes
from qir.grammar.hamiltonians._lines import blaming_line, without_comment
from qir.grammar.hamiltonians._spelling import coefficient, quoted
from qir.grammar.hamiltonians._sum import TermSum, warn
from qir.grammar.hamiltonians._table import LONGEST_PREAMBLE

_START = re.compile(r"\s*[&$]FCI\b", re.IGNORECASE)
_END = re.compile(r"[&$]END\b|/", re.IGNORECASE)
_KEY = re.compile(r"\b([A-Z][A-Z0-9_]*)\s*=")
_WHOLE = re.compile(r"[+-]?[0-9]{1,9}")
_ROW = re.compile(r"(\S+?)" + r"[\s,;]+([0-9]{1,9})" * 4 + r"[\s,;]*")
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[+-][0-9]{3}$)")  # Fortran leaves the E out of an exponent of three digits.
_NOT_READ = {"TREL": "relativistic", "COMPLEX": "complex", "IGENERAL": "unsymmetric", "ITGENERAL": "unsymmetric"}
# Molpro's unrestricted files have a block for each of these spins, and end each with a line of zeros.
_SPIN_BLOCKS = ((0, 0), (1, 1), (0, 1), (0,), (1,))
_RESTRICTED = {1: ((0,), (1,)), 2: ((0, 0), (0, 1), (1, 0), (1, 1))}
_NOISE = 1e-10  # In hartree.


class _Header(NamedTuple):
    """Psi4's unrestricted files number `spin_orbitals`, up and down by turns. Molpro's have `spin_blocks`."""

    orbitals: int
    electrons: tuple[int, int] | None
    is_sorted_by_symmetry: bool
    spin_orbitals: bool
    spin_blocks: bool


def find_namelist(lines: Sequence[str]) -> int | None:
    """Return the index of the line that begins an FCIDUMP file's header. Whatever stands above it is a title."""
    return next((index for index, line in enumerate(lines[:LONGEST_PREAMBLE]) if _START.match(line)), None)


def read_fcidump(lines: Sequence[str], first: int, terms: TermSum) -> None:
    bare = [without_comment(line.partition("!")[0]) for line in lines]
    with blaming_line(lines, Location(terms.name, first + 1, 1)):
        last = next((index for index in range(first, len(bare)) if _END.search(bare[index])), None)
        if last is None:
            raise QirError("the header has no end", hint="close it with &END or /")
        namelist, bare[last] = _END.split(" ".join(bare[first : last + 1]), maxsplit=1)
        header = _header(namelist.upper())
        terms.fermions.widen(2 * header.orbitals)
    integrals, blocks = Integrals(), 0
    for number, text in enumerate(bare[last:], last + 1):
        if text.strip(",; \t"):
            with blaming_line(lines, place := Location(terms.name, number, 1)):
                blocks += _add_row(text.strip(), header, blocks, integrals, place)
    whole = Location(terms.name)
    if not (integrals.one_body or integrals.two_body):
        raise QirError("the file has a header, but no integrals", whole)
    if header.spin_blocks and blocks < len(_SPIN_BLOCKS):
        raise QirError(f"an unrestricted file has five blocks of integrals, but this one ends after {blocks}", whole)
    if not (integrals.one_body or integrals.constant):
        raise QirError("the file seems cut short: it has no one-electron integrals and no constant", whole)
    if not integrals.constant:
        warn(whole, "there is no line for the constant, which comes last; the file may be cut short")
    if tiny := next((place for value, place in integrals.two_body.values() if 0 < abs(value) < _NOISE), None):
        cost = f"integrals below {_NOISE}, such as this one, cost as many gates as any other"
        warn(tiny, f"{cost}; if they are rounding, compile with a tolerance")
    add_integrals(integrals, terms.fermions)
    if header.electrons:
        terms.fermions.filled = filled_modes(integrals, header.orbitals, header.electrons, header.is_sorted_by_symmetry)


def _header(namelist: str) -> _Header:
    _, *parts = _KEY.split(namelist)
    values = {key: re.findall(r"[^\s,;]+", text) for key, text in zip(parts[::2], parts[1::2], strict=True)}

    def whole(key: str) -> int:
        if len(values[key]) != 1 or not _WHOLE.fullmatch(values[key][0]):
            raise QirError(f"{key} must be a whole number, not {quoted(' '.join(values[key]))}")
        return int(values[key][0])

    def is_set(key: str) -> bool:
        return bool(values.get(key)) and values[key][0].lstrip(".")[:1] not in ("F", "0")

    for key in filter(is_set, _NOT_READ):
        raise QirError(f"{key} marks {_NOT_READ[key]} integrals, but only those of real orbitals are read")
    if "NORB" not in values:
        raise QirError("the header does not give NORB, the number of orbitals")
    spin_orbitals = is_set("UHF") and not is_set("IUHF")
    orbitals, odd = divmod(whole("NORB"), 2 if spin_orbitals else 1)
    if orbitals < 1 or odd:
        raise QirError(f"NORB must be {'even and ' * spin_orbitals}above 0, not {whole('NORB')}")
    electrons = None
    if "NELEC" in values:
        count = whole("NELEC")
        spin = (whole("MS2") if "MS2" in values else 0) or count % 2  # PySCF writes 0 unless it is told the spin.
        electrons = (count + spin) // 2, (count - spin) // 2
        if (count + spin) % 2 or not 0 <= min(electrons) <= max(electrons) <= orbitals:
            raise QirError(f"NELEC={count} and MS2={spin} do not fit {orbitals} orbitals")
    runs = [irrep for irrep, _ in groupby(word.rpartition("*")[2] for word in values.get("ORBSYM", ()))]
    return _Header(orbitals, electrons, 1 < len(runs) == len(set(runs)), spin_orbitals, is_set("IUHF"))


def _add_row(text: str, header: _Header, block: int, integrals: Integrals, place: Location) -> bool:
    """Note a line's integral, and tell whether the line ends a block."""
    row = _ROW.fullmatch(text)
    if not row:
        raise QirError(f"expected a real number and four orbitals, but found {quoted(text)}")
    value = coefficient(_BARE_EXPONENT.sub("e", row[1]), decimal_comma=True)
    if value.imag or not math.isfinite(value.real) or row[1].startswith("("):
        raise QirError(f"an integral must be a finite real number, not {quoted(row[1])}")
    written = [int(index) for index in row.groups()[1:]]
    named = [index - 1 for index in written if index]
    highest = header.orbitals * (2 if header.spin_orbitals else 1)
    if len(named) == 3 or not all(written[: len(named)]) or max(written) > highest:
        raise QirError(f"the orbitals are numbered from 1 to {highest}, and only the last 2, 3 or 4 of a line may be 0")
    if not named:
        if header.spin_blocks and block < len(_SPIN_BLOCKS) and not value:
            return True
        integrals.set_constant(value.real, place)
    elif header.spin_orbitals:
        if any((p - q) % 2 for p, q in zip(named[::2], named[1::2], strict=False)) and value:
            raise QirError("with UHF=.TRUE. odd orbitals have spin up and even ones down, but this line mixes them")
        integrals.set(named, value.real, place)
    elif not header.spin_blocks:
        for spins in _RESTRICTED[(len(named) + 1) // 2]:
            integrals.set(_modes(named, spins), value.real, place)
    elif len(named) > 1:
        if block >= len(_SPIN_BLOCKS) or len(named) != 2 * len(_SPIN_BLOCKS[block]):
            raise QirError("with IUHF=1, three blocks of two-electron integrals come before two of one-electron ones")
        integrals.set(_modes(named, _SPIN_BLOCKS[block]), value.real, place)
    return False


def _modes(orbitals: list[int], spins: Sequence[int]) -> list[int]:
    return [2 * orbital + spins[i // 2] for i, orbital in enumerate(orbitals)]

"""Add up products of fermionic operators, and map the sum to qubits by Jordan-Wigner.

Modes are numbered as in OpenFermion: 2p is orbital p with its spin up, and 2p + 1 with its spin down. The sum is held
as products of Majorana operators, since each of those becomes one Pauli term, whatever the order of the modes turns
out to be. Mode m has the Majoranas 2m and 2m + 1, and its annihilator is (γ[2m] + i γ[2m + 1]) / 2.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from qir._ir.errors import Location, QirError
from qir.grammar.circuits._limits import MOST_QUBITS
from qir.grammar.hamiltonians._weights import ROUNDING, Varying, Weight

MOST_PRODUCTS = 2_000_000  # Distinct ones. Those that will cancel count too, so this is above the limit on terms.
MOST_WORK = 200_000_000  # Majoranas multiplied.

Majoranas = tuple[int, ...]
# A mode's own Majoranas, and whether a string of Z from later modes crosses it, give a Pauli and its phase.
_ON_A_QUBIT: dict[tuple[Majoranas, bool], tuple[str, complex]] = {
    ((0,), False): ("x", 1),
    ((1,), False): ("y", 1),
    ((0, 1), False): ("z", 1j),
    ((0,), True): ("y", -1j),
    ((1,), True): ("x", 1j),
    ((0, 1), True): ("", 1j),
}


def product(ascending: Majoranas, more: Iterable[int]) -> tuple[Majoranas, int]:
    """Multiply on the right, and return the product in ascending order, with its sign."""
    crossings = 0
    for majorana in more:
        at = bisect_left(ascending, majorana)
        if ascending[at : at + 1] == (majorana,):
            ascending = ascending[:at] + ascending[at + 1 :]
            crossings += len(ascending) - at
        else:
            crossings += len(ascending) - at
            ascending = (*ascending[:at], majorana, *ascending[at:])
    return ascending, -1 if crossings & 1 else 1


class FermionSum:
    """The up spins take the first qubits and the down spins the rest, unless `keep_modes` puts mode m on qubit m.

    `filled` lists the modes of the Hartree-Fock state, if a reader knows them. `flips_spin` is the place of the first
    term that changes the total spin. A sum that `has_no_order` of its own is sorted.
    """

    def __init__(self, keep_modes: bool = False, orbitals: int | None = None) -> None:
        self.keep_modes = keep_modes
        self.modes = 0
        self.filled: Sequence[int] | None = None
        self.flips_spin: Location | None = None
        self.has_no_order = False
        self._orbitals = orbitals
        self._work = 0
        # For each product, and what varies in its weight: the sum, the sum of the sizes, and the first place.
        self._sums: dict[tuple[Majoranas, Varying | None], list[Any]] = {}

    @property
    def num_qubits(self) -> int:
        return 2 * self._orbitals if self._orbitals else self.modes if self.keep_modes else self.modes + self.modes % 2

    def qubit(self, mode: int) -> int:
        return mode if self.keep_modes else mode // 2 + mode % 2 * (self.num_qubits // 2)

    def hartree_fock(self) -> tuple[int, ...] | None:
        return None if self.filled is None else tuple(sorted(map(self.qubit, self.filled)))

    def widen(self, modes: int) -> None:
        if modes > MOST_QUBITS:
            raise QirError(f"this needs more qubits than the limit of {MOST_QUBITS:,}")
        if self._orbitals and modes > 2 * self._orbitals:
            raise QirError(f"this needs {(modes + 1) // 2} orbitals, but orbitals={self._orbitals} was given")
        self.modes = max(self.modes, modes)

    def add_ladders(self, weight: Weight, ladders: Sequence[tuple[int, bool]], location: Location) -> None:
        """Add a product of pairs of a mode and whether it is created, which act from right to left."""
        modes = {mode for mode, _ in ladders}
        self.widen(max(modes, default=-1) + 1)
        self._work += len(ladders) << min(len(modes), 64)
        if self._work > MOST_WORK or len(modes) >= MOST_PRODUCTS.bit_length():
            raise _too_many()
        if not self.flips_spin and 2 * sum(creates == mode % 2 for mode, creates in ladders) != len(ladders):
            self.flips_spin = location
        expanded: dict[Majoranas, complex] = {(): 1}
        for mode, creates in ladders:
            earlier, expanded = expanded, {}
            for majoranas, factor in earlier.items():
                for own, half in ((2 * mode, 0.5), (2 * mode + 1, -0.5j if creates else 0.5j)):
                    longer, sign = product(majoranas, (own,))
                    expanded[longer] = expanded.get(longer, 0) + sign * half * factor
        for majoranas, factor in expanded.items():
            if factor:
                self.add(weight * factor, majoranas, location)

    def add(self, weight: Weight, majoranas: Majoranas, location: Location) -> None:
        varying = None
        if isinstance(weight, Varying):
            varying, weight = Varying(weight.unknown, weight.parameters), weight.factor
        entry = self._sums.setdefault((majoranas, varying), [0j, 0.0, location])
        entry[0] += weight
        entry[1] += abs(weight.real) + abs(weight.imag)
        if not math.isfinite(entry[1]):
            raise QirError("the coefficient is not a finite number")
        if len(self._sums) > MOST_PRODUCTS:
            raise _too_many()

    def on_qubits(self) -> Iterator[tuple[Weight, tuple[int, ...], str, Location]]:
        """Yield the Pauli terms. What is left of a sum that cancels is rounding, and no term."""
        entries = self._sums.items()
        for (majoranas, varying), (number, size, location) in (
            sorted(entries, key=lambda entry: entry[0][0]) if self.has_no_order else entries
        ):
            ordered, sign = product((), [2 * self.qubit(m // 2) + m % 2 for m in majoranas])
            if abs(number) > ROUNDING * size:
                qubits, letters, phase = _jordan_wigner(ordered)
                number *= sign * phase
                yield varying * number if varying else number, qubits, letters, location
        yield 0.0, (), "", Location()  # A sum that cancels altogether is the Hamiltonian 0.


def _too_many() -> QirError:
    return QirError("on qubits, this operator has more terms than the limit")


def _jordan_wigner(ascending: Majoranas) -> tuple[tuple[int, ...], str, complex]:
    """The Majoranas 2q and 2q + 1 are X and Y on qubit q, with Z on every qubit below."""
    qubits: list[int] = []
    letters, phase, later, below = "", 1 + 0j, len(ascending), 0
    for q, members in groupby(ascending, lambda majorana: majorana // 2):
        if later % 2:
            qubits += range(below, q)
            letters += "z" * (q - below)
        own = tuple([majorana % 2 for majorana in members])
        later -= len(own)
        letter, factor = _ON_A_QUBIT[own, later % 2 == 1]
        qubits += [q] * len(letter)
        letters, phase, below = letters + letter, phase * factor, q + 1
    return tuple(qubits), letters, phase

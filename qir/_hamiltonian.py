"""Read a Hamiltonian, on qubits or on fermions, into one value."""

from __future__ import annotations

import numbers
from functools import reduce
from typing import Any

import attrs

from qir._inputs import is_from
from qir._ir.angles import FUNCTIONS, Angle, Symbol, Symbolic, apply, symbols, total
from qir._ir.errors import QirError
from qir._ir.flags import flag
from qir.grammar.hamiltonians._fermions import FermionSum
from qir.grammar.hamiltonians._read import read_hamiltonian
from qir.grammar.hamiltonians._terms import Hamiltonian
from qir.grammar.hamiltonians._weights import Varying

_SYMPY_NAMES = {"Pow": "**", "asin": "arcsin", "acos": "arccos", "atan": "arctan"}


def hamiltonian(
    source: Any,
    key: str | None = None,
    *,
    electrons: int | tuple[int, int] | None = None,
    orbitals: int | None = None,
    keep_modes: bool = False,
) -> Hamiltonian:
    """Read a Hamiltonian or an observable from a path, text, a list of terms, or another package's operator.

    `key` picks one from an HDF5 file. Fermions are mapped by Jordan-Wigner, with all the up spins first. In
    OpenFermion's numbering the even modes have spin up; `keep_modes` instead puts mode m on qubit m, as a model without
    spin wants. `orbitals` is the number for each spin, where the operator does not name the last. `electrons`, in all
    or as (up, down), fill the first orbitals in the Hartree-Fock state; an FCIDUMP file gives its own.

    >>> import qir
    >>> qir.hamiltonian("[0^ 2] + [2^ 0]").to_sparse_list()
    [('YY', [0, 1], 0.5), ('XX', [0, 1], 0.5)]
    """
    if key is not None and not isinstance(key, str):
        raise QirError(f"key must be text, not {key!r}")
    if orbitals is not None and not (is_whole(orbitals) and orbitals > 0):
        raise QirError(f"orbitals must be a whole number above 0, not {orbitals!r}")
    fermions = FermionSum(flag("keep_modes", keep_modes), orbitals and int(orbitals))
    found = read_hamiltonian(source, key, fermions, _varying)
    if (electrons is not None or orbitals or keep_modes) and not fermions.modes:
        raise QirError("electrons, orbitals and keep_modes apply to fermions, but these terms are on qubits already")
    if electrons is None:
        return found
    fermions.filled = _first_modes(electrons, fermions.num_qubits)
    return attrs.evolve(found, hartree_fock=fermions.hartree_fock())


def is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool)


def free_angle(value: Any) -> tuple[Angle, tuple[str, ...]] | None:
    """Return a parameter's name, or Qiskit's or SymPy's expression, as an angle with the names of its parameters."""
    if isinstance(value, str):
        return (Symbol(value), (value,)) if value.isidentifier() else None
    if isinstance(value, Symbolic) or (is_from(value, "sympy") and getattr(value, "free_symbols", None)):
        angle = value if isinstance(value, Symbolic) else _from_sympy(value)
        return angle, tuple(sorted(symbols(angle)))
    if is_from(value, "qiskit") and hasattr(value, "is_symbol"):
        from qir.plugins.qiskit._angles import parameter_names, to_angle

        return to_angle(value), parameter_names(sorted(value.parameters, key=lambda parameter: parameter.name))
    return None


def _first_modes(electrons: Any, modes: int) -> list[int]:
    by_spin = ((electrons + 1) // 2, electrons // 2) if is_whole(electrons) else electrons
    is_pair = isinstance(by_spin, tuple | list) and len(by_spin) == 2
    if not is_pair or not all(is_whole(n) and 0 <= n <= (modes + 1 - spin) // 2 for spin, n in enumerate(by_spin)):
        raise QirError(f"electrons must be a number, or a pair (up, down), that fits {modes} modes, not {electrons!r}")
    return [2 * orbital + spin for spin, count in enumerate(by_spin) for orbital in range(count)]


def _varying(value: Any) -> Varying | None:
    if isinstance(value, str) and value.lower() in ("nan", "inf", "infinity", "pi", "π"):
        return None
    factor = 1 + 0j
    if is_from(value, "sympy") and getattr(value, "free_symbols", None):
        number, value = value.as_independent(*value.free_symbols, as_Add=False)  # A hopping's may be imaginary.
        factor = complex(number)
    if free := free_angle(value):
        return Varying(free[0], free[1], factor) if isinstance(free[0], Symbolic) else None
    return Varying(_Function(value)) if callable(value) and not is_from(value, "sympy") else None


class _Function:
    """A user's function, which may be unhashable, as NumPy's polynomials are. It equals only itself."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, time: float) -> Any:
        return self._function(time)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Function) and self._function is other._function

    def __hash__(self) -> int:
        return id(self._function)


def _from_sympy(expression: Any) -> Angle:
    kind = type(expression).__name__
    if expression.is_Symbol and str(expression).isidentifier():
        return Symbol(str(expression))
    if not expression.free_symbols and expression.is_real:
        return apply("+", float(expression), 0.0)
    operands = [_from_sympy(operand) for operand in expression.args]
    if kind in ("Add", "Mul"):
        return total(operands) if kind == "Add" else reduce(lambda a, b: apply("*", a, b), operands)
    if _SYMPY_NAMES.get(kind, kind) not in FUNCTIONS:
        raise QirError(f"{expression} is not a real expression that an angle can hold", hint="give it a value first")
    return apply(_SYMPY_NAMES.get(kind, kind), *operands)

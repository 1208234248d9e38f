"""Follow which qubits are certain to be 0, through the gates that compute on bits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from qir._ir.circuit import RESET, Operation

_Value = frozenset[int]  # A XOR of unknown bits, among which 0 stands for the constant 1.
_ZERO, _ONE = _Value(), _Value({0})
_LONGEST_XOR = 64
_FLIPS = ("x", "cx", "ccx")


class KnownZeros:
    """Expand the circuit into paths through basis states. Each qubit's value here holds on every one of them."""

    def __init__(self, zeros: Iterable[int]) -> None:
        self._names = count(1)
        self._values = defaultdict(self._unknown, dict.fromkeys(zeros, _ZERO))
        self._products: dict[frozenset[_Value], _Value] = {}

    def __contains__(self, qubit: int) -> bool:
        return self._values[qubit] == _ZERO

    def run(self, op: Operation) -> None:
        gate, values = op.gate, self._values
        if gate.target == "x" or (gate.is_standard and gate.name in _FLIPS):
            *controls, target = op.qubits
            value = values[target] ^ self._product(frozenset(values[q] for q in controls))
            values[target] = value if len(value) <= _LONGEST_XOR else self._unknown()
        elif gate == RESET:
            values[op.qubits[0]] = _ZERO
        elif gate.target:
            if gate.target not in ("z", "p", "u1", "rz"):
                values[op.qubits[-1]] = self._unknown()
        elif not gate.is_passive:
            for at, q in enumerate(op.qubits):
                if not (gate.is_standard and "z" in gate.axes[at]):
                    values[q] = self._unknown()

    def _unknown(self) -> _Value:
        return _Value({next(self._names)})

    def _product(self, factors: frozenset[_Value]) -> _Value:
        factors -= {_ONE}
        if _ZERO in factors:
            return _ZERO
        if len(factors) < 2:
            return next(iter(factors), _ONE)
        return self._products.setdefault(factors, self._unknown())

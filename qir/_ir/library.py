"""The standard gates: matrices, commuting axes and definitions. Phases agree with Qiskit's."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from math import pi
from types import SimpleNamespace

import numpy as np

from qir._ir.angles import Angle, Symbol
from qir._ir.circuit import GPHASE, Gate, Operation

STANDARD: dict[str, Gate] = {}

# What `_add` writes into each gate's record.
_SYMMETRIC = {"cz", "cp", "cu1", "swap", "iswap", "sqrt_iswap", "rxx", "ryy", "rzz"}
_PAULI_ROTATIONS = {"rx", "ry", "rz", "rxx", "ryy", "rzz", "rzx"}
_ROTATIONS = {"p", "u1", "cp", "cu1", "crx", "cry", "crz", *_PAULI_ROTATIONS}
_INVERSES = {"s": "sdg", "sdg": "s", "t": "tdg", "tdg": "t", "sx": "sxdg", "sxdg": "sx"} | {
    name: name for name in ("id", "u0", "x", "y", "z", "h", "cx", "cy", "cz", "ch", "swap", "ecr", "ccx", "cswap")
}
FIXED_PHASES = {"z": pi, "s": pi / 2, "sdg": -pi / 2, "t": pi / 4, "tdg": -pi / 4}
# Qiskit's name for a gate that the library knows by another.
LIBRARY_NAMES = {"r": "prx"}
# Likewise Quantinuum's, and PennyLane's for the root of iSWAP, in lower case.
OTHER_NAMES = {"u1q": "prx", "siswap": "sqrt_iswap", "sqisw": "sqrt_iswap"}
# Likewise Amazon Braket's.
BRAKET_NAMES = {"i": "id", "si": "sdg", "ti": "tdg", "v": "sx", "vi": "sxdg", "cnot": "cx", "ccnot": "ccx", "cv": "csx"}
BRAKET_NAMES |= {"phaseshift": "p", "cphaseshift": "cp", "xx": "rxx", "yy": "ryy", "zz": "rzz"}
# Only translation writes these. In a source, lowering replaces them with their definitions.
VENDOR_GATES = frozenset({"gpi", "gpi2", "ms", "sqrt_iswap"})

_MANY_TURNS = 64.0  # Adding pi to a larger angle would lose digits.

Matrix = Callable[..., np.ndarray]
PAULI = {
    "x": np.array([[0, 1], [1, 0]], complex),
    "y": np.array([[0, -1j], [1j, 0]]),
    "z": np.array([[1, 0], [0, -1]], complex),
}


def _u(theta: float, phi: float, lam: float) -> np.ndarray:
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    left, right = cmath.exp(1j * phi), cmath.exp(1j * lam)
    return np.array([[cos, -right * sin], [left * sin, left * right * cos]])


def _phase(lam: float) -> np.ndarray:
    return np.array([[1, 0], [0, cmath.exp(1j * lam)]])


def _rotation(paulis: str) -> Matrix:
    generator = PAULI[paulis] if len(paulis) == 1 else np.kron(PAULI[paulis[0]], PAULI[paulis[1]])
    identity, turn = np.eye(len(generator), dtype=complex), -1j * generator
    return lambda theta: math.cos(theta / 2) * identity + math.sin(theta / 2) * turn


def _xx_plus_yy(theta: float, beta: float) -> np.ndarray:
    cos, across = math.cos(theta / 2), -1j * math.sin(theta / 2) * cmath.exp(1j * beta)
    return np.array([[1, 0, 0, 0], [0, cos, across, 0], [0, -across.conjugate(), cos, 0], [0, 0, 0, 1]])


def _controlled(target: Matrix) -> Matrix:
    def matrix(*params: float) -> np.ndarray:
        result = np.eye(4, dtype=complex)
        result[2:, 2:] = target(*params)
        return result

    return matrix


def _fixed(rows: object) -> Matrix:
    matrix = np.array(rows, complex)
    matrix.flags.writeable = False
    return lambda *_: matrix


def _on(name: str, *qubits: int, at: tuple[Angle, ...] | Angle = ()) -> Operation:
    return Operation(STANDARD[name], qubits, at if isinstance(at, tuple) else (at,))


def _gphase(angle: Angle) -> Operation:
    return Operation(GPHASE, (), (angle,))


def _add(name: str, params: str, axes: tuple[str, ...], matrix: Matrix | None, *body: Operation) -> None:
    STANDARD[name] = Gate(
        *(name, len(axes), tuple(params.split()), "standard", axes, body or None, matrix),
        is_symmetric=name in _SYMMETRIC,
        is_rotation=name in _ROTATIONS,
        inverse=_INVERSES.get(name, ""),
        pauli=name[1:] if name in _PAULI_ROTATIONS else "",
    )


def _add_one_qubit_gates() -> None:
    """Everything rests on `u3`; the definitions of the later names use only the original qelib1.inc."""
    theta, phi, lam = map(Symbol, ("theta", "phi", "lam"))
    root_x = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2
    _add("u3", "theta phi lam", ("",), _u)
    _add("u", "theta phi lam", ("",), _u, _on("u3", 0, at=(theta, phi, lam)))
    _add("u2", "phi lam", ("",), lambda phi, lam: _u(pi / 2, phi, lam), _on("u3", 0, at=(pi / 2, phi, lam)))
    _add("u1", "lam", ("z",), _phase, _on("u3", 0, at=(0.0, 0.0, lam)))
    _add("p", "lam", ("z",), _phase, _on("u1", 0, at=lam))
    _add("id", "", ("xyz",), _fixed(np.eye(2)), _on("u3", 0, at=(0.0, 0.0, 0.0)))
    _add("u0", "gamma", ("xyz",), _fixed(np.eye(2)), _on("id", 0))
    _add("x", "", ("x",), _fixed(PAULI["x"]), _on("u3", 0, at=(pi, 0.0, pi)))
    _add("y", "", ("y",), _fixed(PAULI["y"]), _on("u3", 0, at=(pi, pi / 2, pi / 2)))
    _add("z", "", ("z",), _fixed(PAULI["z"]), _on("u1", 0, at=pi))
    _add("h", "", ("",), _fixed((PAULI["x"] + PAULI["z"]) / math.sqrt(2)), _on("u3", 0, at=(pi / 2, 0.0, pi)))
    for name in ("s", "sdg", "t", "tdg"):
        _add(name, "", ("z",), _fixed(_phase(FIXED_PHASES[name])), _on("u1", 0, at=FIXED_PHASES[name]))
    _add("rx", "theta", ("x",), _rotation("x"), _on("u3", 0, at=(theta, -pi / 2, pi / 2)))
    _add("ry", "theta", ("y",), _rotation("y"), _on("u3", 0, at=(theta, 0.0, 0.0)))
    _add("rz", "theta", ("z",), _rotation("z"), _gphase(-theta / 2), _on("u1", 0, at=theta))
    tilted = _on("u3", 0, at=(theta, phi - pi / 2, pi / 2 - phi))
    _add("prx", "theta phi", ("",), lambda theta, phi: _phase(phi) @ _u(theta, -pi / 2, pi / 2) @ _phase(-phi), tilted)
    _add("sx", "", ("x",), _fixed(root_x), _gphase(pi / 4), _on("rx", 0, at=pi / 2))
    _add("sxdg", "", ("x",), _fixed(root_x.conj()), _gphase(-pi / 4), _on("rx", 0, at=-pi / 2))


def _add_controlled_gates() -> None:
    theta, phi, lam, gamma = map(Symbol, ("theta", "phi", "lam", "gamma"))

    def add(name: str, target: str, *body: Operation) -> None:
        gate = STANDARD[target]
        assert gate.matrix
        _add(name, " ".join(gate.params), ("z", *gate.axes), _controlled(gate.matrix), *body)

    add("cx", "x")
    cx, h = _on("cx", 0, 1), _on("h", 1)
    add("cy", "y", _on("sdg", 1), cx, _on("s", 1))
    add("cz", "z", h, cx, h)
    add("ch", "h", _on("ry", 1, at=pi / 4), cx, _on("ry", 1, at=-pi / 4))
    add("cu1", "u1", _on("u1", 0, at=lam / 2), cx, _on("u1", 1, at=-lam / 2), cx, _on("u1", 1, at=lam / 2))
    add("cp", "p", _on("cu1", 0, 1, at=lam))
    add("csx", "sx", h, _on("cu1", 0, 1, at=pi / 2), h)
    add("crz", "rz", _on("rz", 1, at=theta / 2), cx, _on("rz", 1, at=-theta / 2), cx)
    add("cry", "ry", _on("ry", 1, at=theta / 2), cx, _on("ry", 1, at=-theta / 2), cx)
    add("crx", "rx", h, _on("crz", 0, 1, at=theta), h)
    before = _on("u1", 0, at=(lam + phi) / 2), _on("u1", 1, at=(lam - phi) / 2)
    between, after = _on("u3", 1, at=(-theta / 2, 0.0, -(phi + lam) / 2)), _on("u3", 1, at=(theta / 2, phi, 0.0))
    add("cu3", "u3", *before, cx, between, cx, after)
    phased = _controlled(lambda theta, phi, lam, gamma: cmath.exp(1j * gamma) * _u(theta, phi, lam))
    _add("cu", "theta phi lam gamma", ("z", ""), phased, _on("u1", 0, at=gamma), _on("cu3", 0, 1, at=(theta, phi, lam)))


def _add_interactions() -> None:
    theta = Symbol("theta")
    cx, back, h0, h1 = _on("cx", 0, 1), _on("cx", 1, 0), _on("h", 0), _on("h", 1)
    zz = cx, _on("rz", 1, at=theta), cx
    to_y, from_y = ([_on("rx", q, at=angle) for q in (0, 1)] for angle in (pi / 2, -pi / 2))
    _add("rzz", "theta", ("z", "z"), _rotation("zz"), *zz)
    _add("rxx", "theta", ("x", "x"), _rotation("xx"), h0, h1, *zz, h0, h1)
    _add("ryy", "theta", ("y", "y"), _rotation("yy"), *to_y, *zz, *from_y)
    _add("rzx", "theta", ("z", "x"), _rotation("zx"), h1, *zz, h1)
    beta, halves = Symbol("beta"), (_on("rx", 0, at=theta / 2), _on("rz", 1, at=theta / 2))
    exchange = _on("rz", 0, at=beta), *to_y, cx, *halves, cx, *from_y, _on("rz", 0, at=-beta)
    _add("xx_plus_yy", "theta beta", ("", ""), _xx_plus_yy, *exchange)
    _add("swap", "", ("", ""), _fixed(np.eye(4)[[0, 2, 1, 3]]), cx, back, cx)
    iswap = np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]]
    _add("iswap", "", ("", ""), _fixed(iswap), _on("s", 0), _on("s", 1), h0, cx, back, h1)
    ecr = (np.kron(PAULI["x"], np.eye(2)) - np.kron(PAULI["y"], PAULI["x"])) / math.sqrt(2)
    _add("ecr", "", ("", "x"), _fixed(ecr), _on("s", 0), _on("rx", 1, at=pi / 2), cx, _on("x", 0))


def _add_vendor_gates() -> None:
    """IonQ's gates take radians here, as in Amazon Braket.

    Each matrix is multiplied out as its definition is. Stored schedules hold fractional powers of them to the last bit.
    """
    phi, phi0, phi1, theta = map(Symbol, ("phi", "phi0", "phi1", "theta"))
    prx, rxx, rz, one = STANDARD["prx"].matrix, _rotation("xx"), _rotation("z"), np.eye(2)
    assert prx

    def gpi(phi: float) -> np.ndarray:
        phi = phi if abs(phi) < _MANY_TURNS else cmath.phase(cmath.exp(1j * phi))
        return _u(pi, phi, pi - phi)

    def ms(phi0: float, phi1: float, theta: float) -> np.ndarray:
        turned = rxx(theta) @ (np.kron(one, rz(-phi1)) @ np.kron(rz(-phi0), one))
        return np.kron(one, rz(phi1)) @ (np.kron(rz(phi0), one) @ turned)

    _add("gpi", "phi", ("",), gpi, _on("u3", 0, at=(pi, phi, pi - phi)))
    _add("gpi2", "phi", ("",), lambda phi: prx(pi / 2, phi), _on("prx", 0, at=(pi / 2, phi)))
    into, out_of = (_on("rz", 0, at=-phi0), _on("rz", 1, at=-phi1)), (_on("rz", 0, at=phi0), _on("rz", 1, at=phi1))
    _add("ms", "phi0 phi1 theta", ("", ""), ms, *into, _on("rxx", 0, 1, at=theta), *out_of)
    _add("sqrt_iswap", "", ("", ""), _fixed(_xx_plus_yy(-pi / 2, 0.0)), _on("xx_plus_yy", 0, 1, at=(-pi / 2, 0.0)))


def _add_three_qubit_gates() -> None:
    h, t, tdg = _on("h", 2), _on("t", 2), _on("tdg", 2)
    first, second, across = _on("cx", 0, 2), _on("cx", 1, 2), _on("cx", 0, 1)
    on_target = h, second, tdg, first, t, second, tdg, first, _on("t", 1), t, h
    _add("ccx", "", ("z", "z", "x"), None, *on_target, across, _on("t", 0), _on("tdg", 1), across)
    _add("cswap", "", ("z", "", ""), None, _on("cx", 2, 1), _on("ccx", 0, 1, 2), _on("cx", 2, 1))


_add_one_qubit_gates()
_add_controlled_gates()
_add_interactions()
_add_three_qubit_gates()
_add_vendor_gates()
SWAP = STANDARD["swap"]
BY_NAME = SimpleNamespace(**STANDARD)


def z_angle(op: Operation) -> Angle | None:
    """Return the angle by which a standard gate on one qubit turns about Z, or None for any other operation."""
    if not op.gate.is_standard or op.gate.axes != ("z",):
        return None
    return op.params[0] if op.params else FIXED_PHASES[op.gate.name]


def is_added_swap(op: Operation) -> bool:
    """Tell whether an operation on physical qubits is a SWAP that the compiler added, and so moves logical qubits."""
    return op.origin < 0 and op.gate is SWAP


@lru_cache(maxsize=1 << 16)
def pauli_rotation(letters: str) -> Gate:
    """Return the gate exp(-i theta/2 P) for the letters x, y and z of P. Its body is a ladder of CX."""
    if f"r{letters}" in _PAULI_ROTATIONS:
        return STANDARD[f"r{letters}"]
    turned = [(q, letter) for q, letter in enumerate(letters) if letter != "z"]
    into, out_of = ([_shared("h" if p == "x" else y, q) for q, p in turned] for y in ("sx", "sxdg"))
    ladder = [_shared("cx", *pair) for pair in pairwise(range(len(letters)))]
    body = (*into, *ladder, _on("rz", len(letters) - 1, at=Symbol("theta")), *ladder[::-1], *out_of[::-1])
    return Gate(
        f"r{letters}", len(letters), ("theta",), "defined", tuple(letters), body, is_rotation=True, pauli=letters
    )


_shared = lru_cache(maxsize=1 << 12)(_on)

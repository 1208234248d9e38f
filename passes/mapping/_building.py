"""Write the gates of a network, and work out the signs, the one-qubit gates and the phase that it leaves open."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from qir._algebra.frame import CX, ONE_QUBIT_CLIFFORDS, Frame, S
from qir._algebra.parities import extends
from qir._algebra.rotations import RotationForm
from qir._ir.circuit import Operation
from qir._ir.errors import QirError
from qir._ir.library import STANDARD
from qir._ir.synthesis import Coupling, NetworkStep

LETTERS = ("x", "y", "z")
_POSITION = {letter: i for i, letter in enumerate(LETTERS)}
_ROTATIONS = {letter: STANDARD[f"r{letter}"] for letter in LETTERS}
# The gate that exchanges two Paulis, signs apart.
_EXCHANGING = {"xz": "h", "zx": "h", "yz": "sx", "yx": "s"}
_EXCHANGED = {name: str.maketrans(pair, pair[::-1]) for pair, name in _EXCHANGING.items()}


class _Builder:
    """Follows the real gates in a frame whose qubits are the sites in use, the logical qubits' first.

    A coupling's changes of basis are never undone: `_letters` says what each site's x, y and z have become.
    """

    _is_backward = False

    def __init__(self, sites: list[int], form: RotationForm, allowed: set[tuple[int, int]]) -> None:
        self.operations: list[Operation] = []
        self._sites, self._form, self._allowed = sites, form, allowed
        self._index = {site: i for i, site in enumerate(sites)}
        self._frame = Frame(len(sites))
        self._letters = ["xyz"] * len(sites)
        self._made: dict[tuple[object, ...], Operation] = {}
        self._holder: dict[int, int] = {}  # By the bits of a Pauli: the qubit that it last lay on alone.
        for q in range(len(sites)):
            self._note(q)

    def follow(self, steps: Iterable[NetworkStep], sources: Sequence[Operation]) -> None:
        for step in steps:
            if isinstance(step, Coupling):
                self._couple(step)
            else:
                self._rotate(step, sources)

    def _couple(self, coupling: Coupling) -> None:
        a, b = self._index[coupling.a], self._index[coupling.b]
        on_a, on_b = self._letters[a][_POSITION[coupling.on_a]], self._letters[b][_POSITION[coupling.on_b]]
        is_better_turned = (on_b == "z") + (on_a == "x") > (on_a == "z") + (on_b == "x")
        if coupling[:2] not in self._allowed or (is_better_turned and coupling[1::-1] in self._allowed):
            a, b, on_a, on_b = b, a, on_b, on_a
        if on_a != "z":
            self._local(a, _EXCHANGING[on_a + "z"])
        if on_b != "x":
            self._local(b, _EXCHANGING[on_b + "x"])
        self._frame.cx(a, b)
        self._append("cx", self._sites[a], self._sites[b])
        self._note(a)
        self._note(b)

    def _rotate(self, index: int, sources: Sequence[Operation]) -> None:
        bits, angle, is_negated, source = self._form.rotations[index]
        found = self._find(self._widened(bits))
        if found is None:
            raise QirError(f"invalid network: rotation {index} runs while it acts on more than one qubit")
        q, letter = found
        seen, is_seen_negated = self._frame.seen(letter, (q,))
        # Where a stabiliser was multiplied in, each Y that came or went has left a factor i.
        turns = (seen >> self._frame.width & seen).bit_count() - (bits >> self._form.frame.width & bits).bit_count()
        if is_seen_negated ^ is_negated ^ bool(turns & 2):
            angle = -angle
        location = sources[source].location
        self.operations.append(
            Operation(_ROTATIONS[letter], (self._sites[q],), (angle,), (), location, None, None, source)
        )

    def _widened(self, bits: int) -> int:
        width = self._form.frame.width
        return bits & ((1 << width) - 1) | bits >> width << self._frame.width

    def _note(self, q: int) -> None:
        x, z = self._frame.x[q], self._frame.z[q]
        self._holder[x] = self._holder[z] = self._holder[x ^ z] = q

    def _find(self, bits: int) -> tuple[int, str] | None:
        q = self._holder.get(bits, 0)
        x, z = self._frame.x[q], self._frame.z[q]
        return (q, "z") if bits == z else (q, "x") if bits == x else (q, "y") if bits == x ^ z else None

    def _local(self, q: int, name: str) -> None:
        self._frame.local(q, ONE_QUBIT_CLIFFORDS[STANDARD[name].inverse if self._is_backward else name])
        if name in _EXCHANGED:
            self._letters[q] = self._letters[q].translate(_EXCHANGED[name])
        self._append(name, self._sites[q])

    def _append(self, name: str, *sites: int) -> None:
        """Equal gates share one object, since they are most of a large circuit."""
        key = name, sites
        self.operations.append(self._made.get(key) or self._made.setdefault(key, Operation(STANDARD[name], sites)))


class OperatorBuilder(_Builder):
    def finish(self) -> list[int]:
        """Add the one-qubit gates that complete the Clifford, and return where each qubit of the frame ends."""
        frame, wanted, ends = self._frame, self._form.frame, []
        for qubit in range(frame.width):
            if qubit < wanted.width:
                x, z = self._widened(wanted.x[qubit]), self._widened(wanted.z[qubit])
                powers = wanted.x_power[qubit], wanted.z_power[qubit]
            else:
                x, z, powers = 1 << qubit, 1 << (qubit + frame.width), (0, 0)
            of_x, of_z = self._find(x), self._find(z)
            if of_x is None or of_z is None or of_x[0] != of_z[0]:
                which = f"qubit {qubit}" if qubit < wanted.width else f"the spare qubit of site {self._sites[qubit]}"
                raise QirError(f"invalid network: the couplings do not bring {which} back onto one site")
            q, letter = of_z
            if letter != "z":
                self._local(q, _EXCHANGING[letter + "z"])
            if frame.x[q] != x:
                self._local(q, "s")
            if flip := ("", "z", "x", "y")[(frame.x_power[q] != powers[0]) + 2 * (frame.z_power[q] != powers[1])]:
                self._local(q, flip)
            ends.append(q)
        return ends

    def phase(self, ends: list[int]) -> float:
        """Return the phase by which our Clifford gates differ from the source's."""
        from qir._algebra.clifford_phase import eighths

        ours, undone = (np.array(frame.gates, np.int32).reshape(-1, 3) for frame in (self._frame, self._form.frame))
        undone, site = undone[::-1], np.array(ends, np.int32)
        is_cx, is_s = undone[:, 0] == CX, undone[:, 0] == S
        undone[:, 1], undone[is_cx, 2], undone[is_s, 2] = (
            site[undone[:, 1]],
            site[undone[is_cx, 2]],
            4 - undone[is_s, 2],
        )
        return eighths(np.concatenate([ours, undone]), self._frame.width) * math.pi / 4


class StateBuilder(_Builder):
    """Goes back in time from the source's Clifford, undoing each gate that it writes, until all zeros are left."""

    _is_backward = True

    def __init__(self, sites: list[int], form: RotationForm, allowed: set[tuple[int, int]], run: list[int]) -> None:
        super().__init__(sites, form, allowed)
        frame, end = self._frame, form.frame
        frame.x[: end.width], frame.z[: end.width] = map(self._widened, end.x), map(self._widened, end.z)
        frame.x_power[: end.width], frame.z_power[: end.width] = end.x_power, end.z_power
        self._flips = (1 << frame.width) - 1
        for q in range(len(sites)):
            self._note(q)
        # The first rotation to flip each new set of qubits. A stabiliser of the start holds if it commutes with these.
        self._spoilers: dict[int, int] = {}
        basis: dict[int, int] = {}
        for index in run:
            if extends(basis, flips := form.rotations[index].bits & (1 << end.width) - 1):
                self._spoilers[index] = flips

    def prepared(self) -> list[Operation]:
        """Add the one-qubit gates that make the product state, and return all in the order of time."""
        for q, site in enumerate(self._sites):
            letter = next((each for each in "zxy" if not self._frame.seen(each, (q,))[0] & self._flips), None)
            if letter is None:
                raise QirError(f"invalid network: it needs the qubit of site {site} to be entangled at the start")
            if letter != "z":
                self._local(q, _EXCHANGING[letter + "z"])
            if self._frame.seen("z", (q,))[1]:
                self._local(q, "x")
        return self.operations[::-1]

    def _rotate(self, index: int, sources: Sequence[Operation]) -> None:
        if not self._holds(self._widened(self._form.rotations[index].bits)):  # Or else it is a global phase.
            super()._rotate(index, sources)
        self._spoilers.pop(index, None)

    def _holds(self, bits: int) -> bool:
        """Tell whether a Pauli is a stabiliser of the start that commutes with all rotations up to this one."""
        z = bits >> self._frame.width
        return not bits & self._flips and not any((z & flips).bit_count() & 1 for flips in self._spoilers.values())

    def _find(self, bits: int) -> tuple[int, str] | None:
        if found := super()._find(bits):
            return found
        flips = self._flips
        for q, (x, z) in enumerate(zip(self._frame.x, self._frame.z, strict=True)):
            for letter, rest in ("z", z ^ bits), ("x", x ^ bits), ("y", x ^ z ^ bits):
                if not rest & flips and self._holds(rest):
                    return q, letter
        return None

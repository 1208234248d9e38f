"""Write one qubit's rotations about Z and its pulses in the gates that its alphabet has.

An angle is given as a count of quarter turns and a rest, so that taking the quarter turns off loses no small rest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from math import pi
from typing import NamedTuple

from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import IDENTITY, QUARTER, RZ, THEN
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation
from qir._ir.errors import QirError
from qir._ir.library import STANDARD
from qir._ir.quick import operation
from qir.passes.physical.native.alphabets import Alphabet
from qir.passes.physical.native.turns import NOISE, added, direction, is_tiny, negated

_RZ, _SX, _X, _RX, _RY = (STANDARD[name] for name in ("rz", "sx", "x", "rx", "ry"))
_QUARTER_TURNS = {count: (count * QUARTER,) for count in (-1, 1, 2)}


class Wire:
    """Writes rz, sx and x.

    All that has come and is not written yet is an rz by `angle`, from the gate `origin`, and then the Clifford `frame`.
    """

    __slots__ = ("_sx", "_sx_source", "_write", "angle", "frame", "is_holding", "origin", "phases", "qubits")

    def __init__(self, qubit: int, written: list[Operation], phases: list[Angle]) -> None:
        self.qubits, self.phases, self._write = (qubit,), phases, written.append
        self.frame = IDENTITY
        self.angle: Angle = 0.0
        self.origin: Operation | None = None
        self.is_holding = False
        self._sx_source: Operation | None = None

    def add(self, angle: Angle, source: Operation) -> None:
        """Add to the waiting rz."""
        merged = self._added(self.angle, angle)
        if merged is None:
            self.finish(0, source)
            self.angle, self.origin = angle, source
        elif (count := quarter_turns(merged)) is None:
            self.angle = merged
        else:
            self.angle, self.frame = 0.0, THEN[RZ[count % 8]][self.frame]

    def pulse(self, count: int, is_half_turn: bool, source: Operation) -> None:
        """Write the waiting rz with so many more quarter turns, and then sx or x."""
        if count or self.angle:
            self.finish(count, source)
        if is_half_turn:
            self._gate(_X, source)
            return
        if source is not self._sx_source:  # A run's two pulses are equal, and a long circuit has millions.
            self._sx_source = source
            self._sx = operation(_SX, self.qubits, (), (), source.location, None, None, source.origin)
        self._write(self._sx)

    def finish(self, count: int, source: Operation) -> None:
        """Write all that waits but the frame, with so many more quarter turns: -1 to 2."""
        if angle := self.angle:
            self.angle, source = 0.0, self.origin or source
            if count and is_tiny(angle):
                self._gate(_RZ, source, angle)
                angle = 0.0
            params = (self._summed(count, angle) if count else angle,)
        elif count:
            params = _QUARTER_TURNS[count]
        else:
            return
        self._write(operation(_RZ, self.qubits, params, (), source.location, None, None, source.origin))

    def cross(self, count: int, source: Operation) -> None:
        """As `finish`, before a gate that an rz may pass."""
        self.finish(count, source)

    def _added(self, first: Angle, second: Angle) -> Angle | None:
        return added(first, second)

    def _gate(self, gate: Gate, source: Operation, *angles: Angle) -> None:
        self._write(operation(gate, self.qubits, angles, (), source.location, None, None, source.origin))

    def _summed(self, count: int, rest: Angle) -> Angle:
        """Return a rotation's angle, between -pi and pi if quarter turns go into it. A whole turn is a phase."""
        if not count:
            return rest
        turns = math.ceil((count - 2 + (0 if isinstance(rest, Symbolic) else rest / QUARTER)) / 4 - NOISE)
        if turns % 2:
            self.phases.append(pi)
        return rest + (count - 4 * turns) * QUARTER if count != 4 * turns else rest


class _Tilt(NamedTuple):
    """An rz and then an rx."""

    z_count: int
    z_rest: Angle
    x_count: int
    x_rest: Angle
    source: Operation


class HoldingWire(Wire):
    """Writes any other alphabet. It holds a run's pulses to the end, as two sx in a row are one rx between two rz."""

    __slots__ = ("_lacks", "_letters", "_owed", "_tilts")

    def __init__(
        self,
        qubit: int,
        written: list[Operation],
        phases: list[Angle],
        letters: Alphabet,
        lacks: Callable[[int, str, Operation], QirError],
    ) -> None:
        super().__init__(qubit, written, phases)
        self._letters, self._lacks = letters, lacks
        self._tilts: list[_Tilt] = []
        self._owed = 0  # Quarter turns about Z, after the last tilt.

    def pulse(self, count: int, is_half_turn: bool, source: Operation) -> None:
        count, angle, source = self._taken(count, source)
        tilts, self.is_holding = self._tilts, True
        self.phases.append(QUARTER if is_half_turn else QUARTER / 2)
        if tilts and tilts[-1].x_count == 1 and not tilts[-1].x_rest and not is_half_turn and self._letters.tilt:
            # rx(pi/2), rz(pi + a), rx(pi/2) is rz(3 pi/2), rx(a), rz(-pi/2).
            tilts[-1], self._owed = _Tilt(tilts[-1].z_count + 3, tilts[-1].z_rest, count - 2, angle, source), -1
        else:
            tilts.append(_Tilt(count, angle, 1 + is_half_turn, 0.0, source))

    def _added(self, first: Angle, second: Angle) -> Angle | None:
        """A tiny angle is added to a large one after all, where it would cost a pulse to keep it apart."""
        costs = self.is_holding or self._letters.diagonal in (None, _RX)
        return (
            first + second
            if costs and first and second and any(map(is_tiny, (first, second)))
            else added(first, second)
        )

    def finish(self, count: int, source: Operation) -> None:
        self._spell(*self._taken(count, source), may_keep=False)

    def cross(self, count: int, source: Operation) -> None:
        self._spell(*self._taken(count, source), may_keep=True)

    def _taken(self, count: int, source: Operation) -> tuple[int, Angle, Operation]:
        taken = count + self._owed, self.angle, self.origin if self.angle and self.origin else source
        self.angle, self._owed = 0.0, 0
        return taken

    def _spell(self, count: int, rest: Angle, source: Operation, may_keep: bool) -> None:
        tilts, self._tilts, self.is_holding = self._tilts, [], False
        gate = self._letters.tilt
        if gate is None or gate.pauli or (self._letters.diagonal and all(map(self._fixed, tilts))):
            put_off = 0
            for tilt in tilts:
                put_off = self._as_rotations(tilt, put_off)
            self._diagonal(self._summed(count + put_off, rest), source)
        elif gate.name == "prx":
            self._as_prx(gate, [*tilts, _Tilt(count, rest, 0, 0.0, source)], may_keep)
        else:
            self._as_u3(gate, tilts or [_Tilt(count - 1, rest, 0, 0.0, source)], (count, rest) if tilts else (1, 0.0))

    def _fixed(self, tilt: _Tilt) -> list[Gate]:
        """Return the gates with no angle that make the rx, but for a phase of half its angle."""
        names = self._letters.names if self._letters.view == IDENTITY and not tilt.x_rest else ()
        if tilt.x_count == 2 and "x" in names:
            return [_X]
        return [_SX] * tilt.x_count if "sx" in names and (tilt.x_count == 1 or not self._letters.tilt) else []

    def _as_rotations(self, tilt: _Tilt, put_off: int) -> int:
        """Write a tilt after the quarter turns about Z that were put off. Return those that are put off now."""
        letters, before = self._letters, tilt.z_count + put_off
        if fixed := self._fixed(tilt):
            self._diagonal(self._summed(before, tilt.z_rest), tilt.source)
            self.phases.append(-tilt.x_count * QUARTER / 2)
            for gate in fixed:
                self._gate(gate, tilt.source)
            return 0
        if letters.tilt is None:
            raise self._lacks(self.qubits[0], "sx, rx or ry" if letters.diagonal else "rz and sx", tilt.source)
        has_x, has_y = ("rx" in letters.names, "ry" in letters.names) if letters.view == IDENTITY else (True, False)
        is_y = has_y if before % 2 else not has_x
        # An rx after 0, 1, 2 or 3 quarter turns about Z is rx, -ry, -rx or ry before them.
        shift = before if before % 2 == is_y else before - 1
        self._diagonal(self._summed(before - shift, tilt.z_rest), tilt.source)
        count, rest = (-tilt.x_count, negated(tilt.x_rest)) if shift % 4 in (1, 2) else (tilt.x_count, tilt.x_rest)
        self._gate(_RY if is_y or letters.view != IDENTITY else _RX, tilt.source, self._summed(count, rest))
        return shift

    def _diagonal(self, angle: Angle, source: Operation) -> None:
        if not angle:
            return
        gate = self._letters.diagonal
        if gate is None:
            raise self._lacks(self.qubits[0], "rz", source)
        if not gate.pauli:
            self.phases.append(angle * -0.5)
        self._gate(gate, source, angle)

    def _as_u3(self, gate: Gate, tilts: Sequence[_Tilt], last: tuple[int, Angle]) -> None:
        """An rx is rz(pi/2), ry, rz(-pi/2). On the chips that have it, u2 is one pulse where u3 is two."""
        for position, tilt in enumerate(tilts, 1):
            count, rest = last if position == len(tilts) else (0, 0.0)
            theta, phi = self._summed(tilt.x_count, tilt.x_rest), self._summed(count - 1, rest)
            lam = self._summed(tilt.z_count + 1, tilt.z_rest)
            self.phases += [angle * -0.5 for angle in (phi, lam) if angle]
            if theta == QUARTER and "u2" in self._letters.names:
                self._gate(STANDARD["u2"], tilt.source, phi, lam)
            elif theta or phi or lam:
                self._gate(gate, tilt.source, theta, phi, lam)

    def _as_prx(self, gate: Gate, tilts: Sequence[_Tilt], may_keep: bool) -> None:
        """Put every rz off, by turning the axes of the later pulses. The last tilt is an rz alone."""
        count = 0
        rest: Angle = 0.0
        held: _Tilt | None = None
        for tilt in tilts:
            merged = self._added(rest, tilt.z_rest)
            if merged is None:
                self._closed_prx(gate, held, self._summed(count, rest), tilt.source)
                count, merged, held = 0, tilt.z_rest, None
            count, rest = count + tilt.z_count, merged
            if tilt.x_count or tilt.x_rest:
                self._closed_prx(gate, held, 0.0, tilt.source)
                held = tilt._replace(z_count=count, z_rest=rest)
        self._closed_prx(gate, held, 0.0 if may_keep else self._summed(count, rest), tilts[-1].source)
        if may_keep:
            self.angle, self.origin, self.frame = rest, tilts[-1].source, THEN[RZ[count % 8]][self.frame]

    def _closed_prx(self, gate: Gate, held: _Tilt | None, after: Angle, source: Operation) -> None:
        """Write a pulse, if any, and an rz. Where there is no rz, a half turn about another axis takes it in."""
        z_count, z_rest, count, rest, origin = held or _Tilt(0, 0.0, 0, 0.0, source)
        whole = (1 - z_count) % 4 - 1
        axis = negated(z_rest) + whole * QUARTER if whole or not z_rest else negated(z_rest)
        takes_it_in = bool(after) and self._letters.diagonal is None
        if theta := self._summed(count - 2 * takes_it_in, rest):
            self._gate(gate, origin, theta, direction(axis))
        if takes_it_in:
            self._gate(gate, source, pi, direction(axis + after * 0.5))
        else:
            self._diagonal(after, source)

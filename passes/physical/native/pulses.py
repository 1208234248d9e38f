"""Write rz, sx, x and rx as pulses about any axis in the XY plane, whose angle is fixed or bounded.

A Z rotation is put off, and turns the axes of the later pulses. It is written only where it can go no further.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import attrs

from qir._algebra.linear import quarter_turns
from qir._algebra.local_cliffords import QUARTER
from qir._ir.angle_limits import TURN, Interval, Limit
from qir._ir.angles import Angle, Symbolic
from qir._ir.circuit import Gate, Operation
from qir._ir.library import STANDARD
from qir._ir.quick import operation
from qir.passes.physical.native.fitting import equal_parts, limits_of
from qir.passes.physical.native.turns import added, direction, is_tiny, negated

# The gates that are prx at one angle, with the phase that prx has over them.
_FIXED_PULSES = {"gpi2": (QUARTER, 0.0), "gpi": (pi, -QUARTER)}


class Pulse(NamedTuple):
    """A gate that makes prx at these angles, about every axis, but for a phase."""

    gate: Gate
    angles: Interval
    phase: float = 0.0

    def params(self, angle: Angle, axis: Angle) -> tuple[Angle, ...]:
        if self.gate.name in _FIXED_PULSES:
            return (direction(axis),)
        if self.gate.name == "prx":
            return angle, direction(axis)
        return angle, direction(axis - QUARTER), direction(QUARTER - axis)


@attrs.frozen
class Pulses:
    """The gates of one qubit. `diagonal` turns it about Z by any angle."""

    pulses: tuple[Pulse, ...]
    diagonal: Gate | None

    def fewest(self, angle: float) -> tuple[int, Pulse, float, bool] | None:
        """Return how many of which pulse make an angle, each one's angle, and whether its axis is reversed."""
        ways = [
            (parts[0], pulse, parts[1], sign < 0)
            for pulse in self.pulses
            for sign in (1, -1)
            if (parts := equal_parts(sign * angle, pulse.angles))
        ]
        return min(ways, key=lambda way: way[0], default=None)


def pulses_in(names: frozenset[str], limits: Sequence[Limit], diagonal: Gate | None) -> Pulses | None:
    """Return None unless the gates can make a quarter turn about every axis, and so any gate."""
    pulses = []
    for gate in (STANDARD[name] for name in ("prx", *_FIXED_PULSES, "u3", "u") if name in names):
        for _, intervals in limits_of(gate, limits):
            angle, phase = _FIXED_PULSES.get(gate.name, (0.0, 0.0))
            angles, axes = (Interval(angle, angle), intervals) if angle else (intervals[0], intervals[1:])
            pulses += [Pulse(gate, angles, phase)] if all(axis.is_whole_turn for axis in axes) else []
    found = Pulses(tuple(pulses), diagonal)
    return found if found.fewest(QUARTER) else None


class _Tilt(NamedTuple):
    angle: float
    axis: Angle
    source: Operation


class PulsedWire:
    """All that has come and is not written yet is the `tilts`, and then an rz by `count` quarter turns and `rest`."""

    def __init__(self, qubit: int, pulses: Pulses, written: list[Operation], phases: list[Angle]) -> None:
        self._qubits, self._pulses, self._written, self._phases = (qubit,), pulses, written, phases
        self._tilts: list[_Tilt] = []
        self._count = 0
        self._rest: Angle = 0.0
        self.source: Operation | None = None

    def take(self, op: Operation) -> None:
        self.source = op
        if op.name == "rz":
            self._turn(op.params[0], op)
        elif op.name == "rx":
            self._tilt(op.params[0], op)
        else:
            angle = pi if op.name == "x" else QUARTER
            self._phases.append(angle / 2)
            self._tilt(angle, op)

    def axis(self, wanted: Angle) -> Angle:
        """Return the axis that a pulse must have, if it is written before the waiting rz."""
        return _sum(wanted, negated(self._rest), (1 - self._count) % 4 * QUARTER - QUARTER)

    def cross(self) -> None:
        """Write the tilts alone."""
        for angle, axis, source in self._tilts:
            turns = round(angle / TURN)
            self._phases += [pi] * (turns % 2)
            if angle := angle - turns * TURN:
                way = self._pulses.fewest(angle)
                assert way
                count, pulse, part, is_reversed = way
                self._phases += [pulse.phase] * count * bool(pulse.phase)
                params = pulse.params(part, axis + pi if is_reversed else axis)
                self._written += [self._operation(pulse.gate, params, source)] * count
        self._tilts = []

    def finish(self, source: Operation) -> None:
        """Write everything. With no gate for an rz, that is two half turns, of which the last tilt takes one in."""
        turns, count = divmod(self._count + 1, 4)
        angle, diagonal = _sum(self._rest, (count - 1) * QUARTER), self._pulses.diagonal
        self._phases += [pi] * (turns % 2)
        self._count, self._rest = 0, 0.0
        if angle and not diagonal:
            last = self._tilts[-1] if self._tilts else None
            if last and self._is_cheap(math.remainder(last.angle - pi, TURN)):
                self._tilts[-1] = last._replace(angle=last.angle - pi)
            else:
                self._tilts.append(_Tilt(-pi, 0.0, source))
            self._tilts.append(_Tilt(pi, _sum(self._tilts[-1].axis, angle * 0.5), source))
        self.cross()
        if angle and diagonal:
            self._phases += [] if diagonal.pauli else [angle * -0.5]
            self._written.append(self._operation(diagonal, (angle,), source))

    def _turn(self, angle: Angle, source: Operation) -> None:
        if (count := quarter_turns(angle)) is not None:
            self._count += count
            return
        merged = added(self._rest, angle)
        if merged is None:
            self.finish(source)
            self._rest = angle
        elif (count := quarter_turns(merged)) is None:
            self._rest = merged
        else:
            self._count, self._rest = self._count + count, 0.0

    def _tilt(self, angle: Angle, source: Operation) -> None:
        """An rx that would take more than two pulses is an rz between two quarter turns about Y."""
        if isinstance(angle, Symbolic) or not self._is_cheap(math.remainder(angle, TURN)):
            self._add(-QUARTER, QUARTER, source)
            self._turn(angle, source)
            self._add(QUARTER, QUARTER, source)
        else:
            self._add(angle, 0.0, source)

    def _add(self, angle: float, axis: float, source: Operation) -> None:
        """Where there is an rz, it takes a free angle, which could leave an axis's limits, and a tiny one."""
        if self._pulses.diagonal and (isinstance(self._rest, Symbolic) or is_tiny(self._rest)):
            self._count, count = 0, self._count
            self.finish(source)
            self._count = count
        self._tilts.append(_Tilt(angle, self.axis(axis), source))

    def _is_cheap(self, angle: float) -> bool:
        way = self._pulses.fewest(angle) if angle else None
        return not angle or (way is not None and (way[0] <= 2 or quarter_turns(angle) is not None))

    def _operation(self, gate: Gate, params: tuple[Angle, ...], source: Operation) -> Operation:
        return operation(gate, self._qubits, params, (), source.location, None, None, source.origin)


def _sum(*angles: Angle) -> Angle:
    terms = [angle for angle in angles if angle]
    return sum(terms[1:], terms[0]) if terms else 0.0

"""The half turns of dynamical decoupling, in the gates that a qubit has."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import pi
from typing import NamedTuple

import numpy as np

from qir._ir.basis import is_allowed
from qir._ir.circuit import Operation
from qir._ir.device import Device
from qir._ir.latency import Latency
from qir._ir.library import STANDARD
from qir._ir.schedule_format import DECOUPLING_PULSE

SEQUENCES = {"xx": "xx", "xy4": "xyxy"}

_Spelling = list[tuple[str, tuple[float, ...]]]
_ABOUT_X: list[_Spelling] = [
    [("x", ())],
    [("rx", (pi,))],
    [("prx", (pi, 0.0))],
    [("gpi", (0.0,))],
    [("u3", (pi, -pi / 2, pi / 2))],
    [("u", (pi, -pi / 2, pi / 2))],
    [("sx", ()), ("sx", ())],
    [("rx", (pi / 2,))] * 2,
    [("gpi2", (0.0,))] * 2,
]
_ABOUT_Y: list[_Spelling] = [
    [("y", ())],
    [("ry", (pi,))],
    [("prx", (pi, pi / 2))],
    [("gpi", (pi / 2,))],
    [("u3", (pi, 0.0, 0.0))],
    [("u", (pi, 0.0, 0.0))],
    # A Z rotation only shifts the phase of later pulses. So `rz(pi); x`, though it equals Y, would still turn about X.
    *([(name, (-pi / 2,)), *x, (name, (pi / 2,))] for x in _ABOUT_X for name in ("rz", "p", "u1")),
    *([("sdg", ()), *x, ("s", ())] for x in _ABOUT_X),
]


class Pulse(NamedTuple):
    """Gates that follow each other with no gap. `offsets` holds when each starts, and last when all have ended."""

    gates: tuple[Operation, ...]
    offsets: tuple[int, ...]

    @property
    def length(self) -> int:
        return self.offsets[-1]


def spellings(axis: str, qubit: int, basis: Sequence[str], device: Device, latency: Latency) -> Iterator[Pulse]:
    """Yield the ways to turn half round the axis "x" or "y", the plainest first. No basis allows every gate."""
    for spelling in _ABOUT_X if axis == "x" else _ABOUT_Y:
        gates = tuple(Operation(STANDARD[name], (qubit,), angles, origin=DECOUPLING_PULSE) for name, angles in spelling)
        is_calibrated = latency.calibration is None or all(map(latency.calibration.is_native, gates))
        if is_calibrated and all(is_allowed(op, basis, device) for op in gates):
            yield Pulse(gates, (0, *accumulate(map(latency.of, gates))))


def eighths_of(sequence: Sequence[Pulse]) -> int:
    """Return the phase, in eighths of π, to which a whole sequence multiplies."""
    matrices = [op.gate.matrix(*op.params) for pulse in sequence for op in pulse.gates if op.gate.matrix]
    return round(np.angle(np.linalg.multi_dot(matrices[::-1])[0, 0]) * 8 / pi)

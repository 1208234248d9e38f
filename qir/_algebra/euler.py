"""Euler angles of a gate on one qubit."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple


class Euler(NamedTuple):
    """The gate that runs rz(lam), ry(theta) and rz(phi), times exp(i phase). `theta` is from 0 to pi."""

    theta: float
    phi: float
    lam: float
    phase: float

    @property
    def u3_phase(self) -> float:
        """The phase that is left over when the gate is written as u3(theta, phi, lam)."""
        return self.phase - (self.phi + self.lam) / 2


def euler_angles(entries: Sequence[complex]) -> Euler:
    """Return the angles of any multiple of a unitary, given as its four entries row by row."""
    upper_left, upper_right, lower_left, lower_right = entries
    phase = cmath.phase(upper_left * lower_right - upper_right * lower_left) / 2
    unphased = cmath.exp(-1j * phase)
    return Euler(*angles_of_column(upper_left * unphased, lower_left * unphased), phase)


def angles_of_column(upper: complex, lower: complex) -> tuple[float, float, float]:
    """Return `theta`, `phi` and `lam` of the unitary with determinant 1 that has this first column."""
    above, below = cmath.phase(upper), cmath.phase(lower)
    return 2 * math.atan2(abs(lower), abs(upper)), below - above, -below - above

"""The one sum of all the rounding that a proof passes over."""

from __future__ import annotations

from qir._ir.errors import NOWHERE, Location
from qir._verify._failure import UNPROVED, broken

CEILING = 1e-8


class Rounding:
    """Adds up distances between operators, in the operator norm. Nothing in a schedule can raise the ceiling."""

    def __init__(self) -> None:
        self.total = 0.0

    def add(self, distance: float, where: Location = NOWHERE) -> None:
        self.total += distance
        if not self.total <= CEILING:
            message = f"small differences from the source add up to more than the {CEILING:g} allowed for rounding"
            raise broken(UNPROVED, message, where)

"""Add up the phases of a proof, which must come to whole turns."""

from __future__ import annotations

import math

from qir._ir.angles import Angle, Symbolic
from qir._verify._rounding import Rounding
from qir._verify._turns import Sum, reduced, turn_of

_LEAST_SLACK, _SLACK_FOR_EACH_RADIAN, _MOST_SLACK = 1e-12, 4e-14, 1e-6


class Phases:
    def __init__(self) -> None:
        self._numbers: list[float] = []
        self._slack = _LEAST_SLACK
        self._free: dict[Symbolic, Sum] = {}

    def add(self, angle: Angle, factor: float = 1.0) -> None:
        """The factor is ±1 or ±1/2."""
        if isinstance(angle, Symbolic):
            turn = turn_of(angle).times(factor)
            for atom, weight in turn.free.items():
                # A phase is no rotation, so a faint part of it may be rounded away.
                weight = weight._replace(faint={})
                self._free[atom] = self._free[atom].plus(weight) if atom in self._free else weight
            self.add(turn.number)
            self.add(turn.plus(turn_of(-turn.number)).number)
        elif angle:
            self._numbers.append(reduced(angle) * factor)
            self._slack += _SLACK_FOR_EACH_RADIAN * abs(angle)

    def are_whole_turns(self, rounding: Rounding, more_slack: float = 0.0) -> bool:
        """Tell whether they are but for rounding, which then goes into the sum."""
        total = math.fsum(self._numbers)
        rest = abs(math.atan2(math.sin(total), math.cos(total)))
        if not rest <= min(self._slack + more_slack, _MOST_SLACK):
            return False
        if not all(weight.is_rounding(weight.value, _LEAST_SLACK) for weight in self._free.values()):
            return False
        rounding.add(rest + sum(abs(weight.value) for weight in self._free.values()))
        return True

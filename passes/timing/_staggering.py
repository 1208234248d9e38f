"""Choose when, in a wait, the decoupling pulses run.

Each pulse reverses the sign with which a qubit gathers phase. A static detuning cancels if the qubit spends half of the
wait with each sign. A ZZ coupling cancels if two neighbours spend half of their common time with the same sign.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import attrs

from qir.passes.timing._grid import round_up

_REPEATS = (1, 2, 4)  # Twice the rate cancels against any stagger, as a third colour needs.
_SAMPLES, _REFINEMENTS = 4, 2


class Train(NamedTuple):
    """The starts of the pulses in one wait, and the times at which the sign changes, with the wait's two ends."""

    starts: list[int]
    turns: list[float]

    def coupling_left(self, other: Train) -> float:
        """Return for how much longer the two qubits have the same sign than opposite ones."""
        begin, end = max(self.turns[0], other.turns[0]), min(self.turns[-1], other.turns[-1])
        times = sorted([begin, end, *(time for time in (*self.turns, *other.turns) if begin < time < end)])
        return sum(
            (later - time) * (-1) ** (bisect_right(self.turns, time) + bisect_right(other.turns, time))
            for time, later in pairwise(times)
        )


@attrs.frozen
class Wait:
    """Pulses of these `lengths` must start at multiples of `step`, and leave no gap but 0 below `least_gap`."""

    start: int
    end: int
    lengths: tuple[int, ...]
    step: int
    least_gap: int

    def trains(self, placed: Sequence[Train], has_company: bool) -> list[Train]:
        """Return the trains that fit, best first: by the coupling left with those `placed`, plus the time in pulses.

        Of equal ones the centred train wins, which cancels a steady drift too. If the wait `has_company`, neighbours
        that are yet to be placed, it is one a quarter of a period early, so that they can be a quarter late.
        """
        found: list[tuple[float, int, Train]] = []
        for repeats in _REPEATS:
            in_pulses = repeats * sum(self.lengths)
            if repeats > 1 and (not found or min(found)[0] <= in_pulses):
                break
            for train, left in self._tried(repeats, placed, 0.25 if has_company else 0.5):
                found.append((in_pulses + sum(map(abs, left)), len(found), train))
        return [train for *_, train in sorted(found)]

    def _tried(self, repeats: int, placed: Sequence[Train], usual: float) -> Iterator[tuple[Train, list[float]]]:
        """Try a few starts for the first pulse, and then those between them at which a coupling changes its sign."""
        period = (self.end - self.start) / (repeats * len(self.lengths))
        earliest, latest = self.start + self.least_gap, self.start + period - self.lengths[-1] - self.least_gap
        firsts = [self.start + usual * period - self.lengths[0] / 2]
        firsts += [earliest + (latest - earliest) * i / _SAMPLES for i in range(_SAMPLES + 1)] + [self.start]
        left: dict[int, list[float]] = {}
        for _ in range(_REFINEMENTS + 1):
            for first in (max(self._on_grid(time), round_up(self.start, self.step)) for time in firsts):
                if first not in left and (train := self._train(first, repeats, period)):
                    left[first] = [train.coupling_left(other) for other in placed]
                    yield train, left[first]
            firsts = [
                a + (b - a) * at_a / (at_a - at_b)
                for a, b in pairwise(sorted(left))
                for at_a, at_b in zip(left[a], left[b], strict=True)
                if at_a * at_b < 0
            ]

    def _train(self, first: int, repeats: int, period: float) -> Train | None:
        lengths, starts, reversed_for = self.lengths * repeats, list[int](), 0.0
        for i in range(0, len(lengths), 2):
            # The second pulse of each pair makes up for the rounding so far.
            starts.append(self._on_grid(first + i * period))
            middles_apart = (lengths[i + 1] - lengths[i]) / 2
            apart = self._on_grid((i // 2 + 1) * period - reversed_for - middles_apart)
            starts.append(starts[-1] + apart)
            reversed_for += apart + middles_apart
        ends = [start + length for start, length in zip(starts, lengths, strict=True)]
        gaps = (start - end for start, end in zip([*starts, self.end], [self.start, *ends], strict=True))
        if any(gap and gap < self.least_gap for gap in gaps):
            return None
        return Train(starts, [self.start, *((a + b) / 2 for a, b in zip(starts, ends, strict=True)), self.end])

    def _on_grid(self, time: float) -> int:
        return round(time / self.step) * self.step

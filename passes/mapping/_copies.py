"""Find the best copy, anywhere on a device, of the qubits and edges that a circuit uses.

Every copy runs the same gates and needs the same SWAPs. The best is the one that loses least to errors; or on a device
with no error rates, the one that has the fewest gates against its one-way edges.
"""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from qir._ir.calibration import Calibration
from qir._ir.device import Device
from qir._ir.growth_order import cycles_first
from qir._ir.walks import Neighbours, components, neighbour_lists
from qir.passes.timing._usage import Usage

# The partial copies kept, times the sites of one; and the fewest and the most.
_WORK, _NARROWEST, _WIDEST = {"fast": 10_000, "default": 100_000, "high": 1_000_000}, 50, 1 / 25
_STRANDED = 10  # A SWAP to reach a measurement costs about as much as turning this many gates round.
_CX_TO_A_READOUT = 6  # or as a SWAP there and one back


class Room(NamedTuple):
    """Where a copy may lie. What is on a `fixed` site stays there, and those `unable` lack a measurement or a reset."""

    device: Device
    neighbours: Neighbours
    fixed: Collection[int]
    unable: Collection[int]


def best_copy(usage: Usage, room: Room, calibration: Calibration | None, effort: str) -> list[int] | None:
    """Return a new place for each qubit of the device; or None if no better copy was found."""
    prices = _Prices(usage, room, calibration)
    as_it_lies = prices.unmoved()
    if not as_it_lies or usage.sites.issubset(room.fixed):
        return None
    width = int(min(max(_WORK[effort] / len(usage.sites), _NARROWEST), _WORK[effort] * _WIDEST))
    image, price = _grown(usage, room, prices, width)
    if price >= as_it_lies * (1 - 1e-9):
        return None
    # The qubits that the circuit does not use stay put if they can.
    taken = set(image.values())
    vacated = iter(sorted(set(image).difference(taken)))
    return [image[q] if q in image else next(vacated) if q in taken else q for q in range(room.device.num_qubits)]


class _Prices:
    """`near[place]` lists the neighbours of a place, and -1 for the rest. An edge's price is laid out likewise."""

    def __init__(self, usage: Usage, room: Room, calibration: Calibration | None) -> None:
        self._usage, self._room, self._calibration = usage, room, calibration
        degree = max([1, *map(len, room.neighbours.values())])
        self.near = np.full((room.device.num_qubits, degree), -1)
        self._cx, self._turn = np.zeros((2, *self.near.shape))
        self._turn_back = np.zeros(self.near.shape)
        arrows = set(room.device.edges) if room.device.directed else None
        for a, others in room.neighbours.items():
            for k, b in enumerate(others):
                self.near[a, k], self._cx[a, k] = b, calibration.cx((min(a, b), max(a, b))).loss if calibration else 0
                if arrows:
                    turning = calibration.pulse(a).loss + calibration.pulse(b).loss if calibration else 1
                    self._turn[a, k], self._turn_back[a, k] = (
                        turning * ((a, b) not in arrows),
                        turning * ((b, a) not in arrows),
                    )
        self._idle_ns = usage.idle_ns(calibration) if calibration else 0.0
        self._stranded = _CX_TO_A_READOUT * self._cx.mean() if calibration else _STRANDED
        self._by_readouts: dict[frozenset[tuple[str, int]], np.ndarray] = {}

    def of_edge(self, a: int, b: int) -> np.ndarray:
        """Return [place of a, neighbour]. Gates that must be turned round in any copy do not count."""
        outward = self._usage.arrows[a, b] - self._usage.arrows[b, a]
        turns = abs(outward) * (self._turn if outward > 0 else self._turn_back)
        return self._usage.cx[min(a, b), max(a, b)] * self._cx + turns

    def of_site(self, site: int) -> np.ndarray:
        """Return [place]."""
        readouts = frozenset(self._usage.readouts.get(site, {}).items())
        if readouts not in self._by_readouts:
            prices = self._by_readouts[readouts] = np.zeros(len(self.near))
            prices[list(self._room.unable)] = self._stranded * bool(readouts)
            if self._calibration:
                for place in self._room.neighbours:
                    prices[place] += self._usage.loss_of_site(site, place, self._calibration, self._idle_ns)
        return self._by_readouts[readouts]

    def unmoved(self) -> float:
        on_edges = sum(self.of_edge(a, b)[a][self.near[a] == b].sum() for a, b in self._usage.cx)
        return float(on_edges + sum(self.of_site(site)[site] for site in sorted(self._usage.sites)))


def _grown(usage: Usage, room: Room, prices: _Prices, width: int) -> tuple[dict[int, int], float]:
    """Place one site after another, keeping the cheapest partial copies. Return the best whole one, and its price."""
    pattern = neighbour_lists(sorted(usage.sites), usage.cx)
    weights = {a: {b: usage.cx[min(a, b), max(a, b)] for b in others} for a, others in pattern.items()}
    roots = [*sorted(usage.sites.intersection(room.fixed)), *_roots(pattern, weights)]
    degree, column = (prices.near >= 0).sum(axis=1), dict[int, int]()
    # The last entry answers for a neighbour that is missing.
    taken = ~np.isin(np.arange(len(degree) + 1), [q for q in room.neighbours if q not in room.fixed])[None]
    places, price = np.zeros((1, len(pattern)), np.int16), np.zeros(1)
    for site, beside in cycles_first(weights, roots):
        if site in room.fixed:
            row, place = np.arange(len(price)), np.full(len(price), site)
        elif beside == site:
            row, place = np.nonzero(~taken[: 1 + width // len(degree)])
        else:
            near = prices.near[places[:, column[beside]]]
            row, which = np.nonzero(~np.take_along_axis(taken, near, axis=1))
            place = near[row, which]
        total = price[row] + np.where(degree[place] < len(pattern[site]), np.inf, prices.of_site(site)[place])
        for other in (other for other in pattern[site] if other in column):
            there = places[row, column[other]]
            total += np.where(prices.near[there] == place[:, None], prices.of_edge(other, site)[there], np.inf).min(
                axis=1
            )
        kept = np.argsort(total, kind="stable")[: min(width, np.count_nonzero(total < np.inf))]
        if not len(kept):
            return {}, np.inf
        places, taken, price = places[row[kept]], taken[row[kept]], total[kept]
        places[:, len(column)], taken[np.arange(len(kept)), place[kept]] = place[kept], True
        column[site] = len(column)
    return dict(zip(column, places[0].tolist(), strict=True)), float(price[0])


def _roots(pattern: Neighbours, weights: dict[int, dict[int, int]]) -> list[int]:
    """Return a site of each component, the largest first: one with the most neighbours, which few places suit."""
    parts = sorted(components(pattern), key=len, reverse=True)
    return [max(part, key=lambda site: (len(pattern[site]), sum(weights[site].values()))) for part in parts]

"""What the searches know of a device before they see a circuit. It is kept for the next job on the same device."""

from __future__ import annotations

from functools import cached_property, lru_cache

import attrs
import numpy as np

from qir._ir.device import Edge
from qir.plugins._search.chip import Chip, chip_of
from qir.plugins._search.tuning import layouts

_DEVICES_KEPT = 4


@attrs.frozen(eq=False)
class Terrain:
    chip: Chip  # with one price for all edges

    @cached_property
    def degrees(self) -> np.ndarray:
        return np.diff(self.chip.first)

    @cached_property
    def span(self) -> int:
        """How far the furthest site is from the first."""
        return int(self.chip.distance[0].max())

    @cached_property
    def is_line(self) -> bool:
        """Whether no site has more than two neighbours."""
        return bool(self.degrees.max() <= 2)

    @cached_property
    def is_bipartite(self) -> bool:
        """Whether the chip surely has no odd cycle."""
        parity = self.chip.distance[self.degrees.argmax()] % 2
        return not (np.repeat(parity, self.degrees) == parity[self.chip.neighbour]).any()

    @cached_property
    def girth(self) -> int:
        """The length of the shortest cycle, or more than there are sites. On a large chip a sample decides."""
        distance, shortest = self.chip.distance, len(self.degrees) + 1
        owner = np.repeat(np.arange(len(self.degrees)), self.degrees)
        for row in distance[:: 1 + len(distance) // layouts.SAMPLED_SITES]:
            is_level, is_down = row[owner] == row[self.chip.neighbour], row[owner] > row[self.chip.neighbour]
            odd = row[owner[is_level]]
            even = row[np.bincount(owner[is_down], minlength=len(row)) > 1]
            shortest = min(2 * int(odd.min(initial=shortest)) + 1, 2 * int(even.min(initial=shortest)), shortest)
        return shortest


@lru_cache(maxsize=_DEVICES_KEPT)
def terrain_of(sites: tuple[int, ...], edges: tuple[Edge, ...]) -> Terrain:
    return Terrain(chip_of(sites, edges))

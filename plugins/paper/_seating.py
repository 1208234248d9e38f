"""Starting layouts that fit a colouring: its first colour on disjoint edges, or its long path along a path."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from qir._kernel import helper, kernel
from qir.plugins.paper._chip import NOBODY, Problem, Wiring, as_pairs
from qir.plugins.paper._random_colouring import Colourings, longest_path_found, trial_seeds

_PATH_TRIES = 16


class _Room(NamedTuple):
    pinned: np.ndarray  # [qubit] -> site, or NOBODY
    by_need: np.ndarray  # every qubit, in the order of first use
    free: np.ndarray  # the sites that no qubit is pinned to, central ones first
    seats: np.ndarray  # free sites: along a path, or two by two on disjoint edges
    taken: np.ndarray  # [site]


class Seating:
    """Chooses where the qubits of a problem start. Pinned ones stay, and the others keep close together."""

    def __init__(self, problem: Problem) -> None:
        self._chip, self._loose = problem.chip, problem.width - len(problem.pinned)
        self._pinned = np.array([problem.pinned.get(q, NOBODY) for q in range(problem.width)], np.int64)
        self._by_need = np.array([*dict.fromkeys([*problem.pairs.ravel().tolist(), *range(problem.width)])], np.int64)
        held, distance = set(problem.pinned.values()), self._chip.wiring.distance
        if centres := [site for site in held if site < self._chip.linked]:
            remoteness = distance[centres].min(axis=0)
        else:
            remoteness = distance[0 if self._chip.wiring.is_line else np.argmin(distance.sum(axis=1))]
        self._free = [site for site in np.argsort(remoteness, kind="stable").tolist() if site not in held]

    def layouts(self, pairs: np.ndarray, found: Colourings) -> np.ndarray:
        """Return a layout for each colouring, which fits its path if it has one, and otherwise its first colour."""
        seats = self._path if (found.path[:1, :1] != NOBODY).any() else self._matching
        taken = np.zeros(len(self._chip.nodes), np.bool_)
        room = _Room(self._pinned, self._by_need, np.array(self._free, np.int64), np.array(seats, np.int64), taken)
        layouts = np.zeros((len(found.order), len(self._pinned)), np.int64)
        _seat(self._chip.wiring, room, pairs, found, layouts)
        return layouts

    @cached_property
    def _path(self) -> list[int]:
        seeds = trial_seeds(_PATH_TRIES, 0)
        return self._seats(lambda edges: longest_path_found(len(self._chip.nodes), as_pairs(edges), seeds), 0)

    @cached_property
    def _matching(self) -> list[int]:
        def central_first(edges: list[tuple[int, int]]) -> list[int]:
            import networkx as nx

            rank = {site: i for i, site in enumerate(self._free)}
            matched = nx.max_weight_matching(nx.Graph(edges), maxcardinality=True)
            return [*chain(*sorted(map(sorted, matched), key=lambda edge: sorted(rank[site] for site in edge)))]

        return self._seats(central_first, self._loose % 2)

    def _seats(self, find: Callable[[list[tuple[int, int]]], list[int]], standing: int) -> list[int]:
        """Look for seats in a region round the centre, and widen it until only `standing` loose qubits lack one."""
        if self._chip.wiring.is_line and self._free == list(range(len(self._free))):
            return self._free
        size, seats = self._loose, list[int]()
        while size:
            region = set(self._free[:size])
            edges = [edge for edge in self._chip.edges if region.issuperset(edge)]
            seats = find(edges) if edges else []
            if len(seats) >= self._loose - standing or size >= len(self._free):
                break
            size += 1 + size // 4
        return seats


@helper
def _put(room: _Room, layout: np.ndarray, qubit: int, site: int) -> None:
    layout[qubit], room.taken[site] = site, True


@helper
def _seat_path(room: _Room, path: np.ndarray, layout: np.ndarray) -> None:
    seat = 0
    for qubit in path:
        if qubit != NOBODY and layout[qubit] == NOBODY and seat < len(room.seats):
            _put(room, layout, qubit, room.seats[seat])
            seat += 1


@helper
def _seat_pairs(wiring: Wiring, room: _Room, pairs: np.ndarray, gates: np.ndarray, layout: np.ndarray) -> None:
    for gate in gates:
        for side in range(2):
            held, loose = layout[pairs[gate, side]], pairs[gate, 1 - side]
            if held != NOBODY:
                for i in range(wiring.first[held], wiring.first[held + 1]):
                    if layout[loose] == NOBODY and not room.taken[wiring.neighbour[i]]:
                        _put(room, layout, loose, wiring.neighbour[i])
    seat = 0
    for gate in gates:
        while layout[pairs[gate, 0]] == layout[pairs[gate, 1]] and seat + 1 < len(room.seats):
            if not (room.taken[room.seats[seat]] or room.taken[room.seats[seat + 1]]):
                _put(room, layout, pairs[gate, 0], room.seats[seat])
                _put(room, layout, pairs[gate, 1], room.seats[seat + 1])
            seat += 2


@kernel
def _seat(wiring: Wiring, room: _Room, pairs: np.ndarray, found: Colourings, layouts: np.ndarray) -> None:
    for trial in range(len(layouts)):
        layout = layouts[trial]
        for qubit in range(len(layout)):
            layout[qubit] = room.pinned[qubit]
            if layout[qubit] != NOBODY:
                room.taken[layout[qubit]] = True
        if found.path.shape[1] and found.path[trial, 0] != NOBODY:
            _seat_path(room, found.path[trial], layout)
        else:
            size = 0
            while size < len(pairs) and found.colour[trial, size] == 0:
                size += 1
            _seat_pairs(wiring, room, pairs, found.order[trial, :size], layout)
        vacancy = 0
        for qubit in room.by_need:
            while layout[qubit] == NOBODY:
                if not room.taken[room.free[vacancy]]:
                    _put(room, layout, qubit, room.free[vacancy])
                vacancy += 1
        for site in layout:
            room.taken[site] = False

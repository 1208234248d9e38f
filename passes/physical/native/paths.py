"""Find the fewest two-qubit gates for Pauli rotations and a Clifford on a pair, whatever the angles are.

Up to one-qubit gates there are 20 Cliffords on two qubits. Each has three Paulis on either qubit alone, and a rotation
about one of those costs nothing. So a circuit is a path through the 20 that passes every rotation in a legal order.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import count
from typing import NamedTuple

from qir.passes.physical.native.pair_frame import anticommute
from qir.passes.physical.native.steps import TARGET, Edge, Entangler

# What a move does about the Paulis p on side 0 and q on side 1.
COUPLE = 0  # A cz.
EXCHANGE = 1  # A cz and a SWAP.
SPIN = 2  # The rotations about pq.
COUPLE_AND_SPIN = 3  # Both, in one gate with an angle.
_KINDS = COUPLE, EXCHANGE, SPIN, COUPLE_AND_SPIN

Locals = tuple[frozenset[int], frozenset[int]]
_State = tuple[Locals, int]  # With a mask of the rotations done.
START: Locals = frozenset((1, 5, 4)), frozenset((2, 10, 8))
# Of equal paths the first is taken, going by I, X, Y and Z on side 0 and then on side 1.
_PAULIS = [first | second for first in (0, 1, 5, 4) for second in (0, 2, 10, 8)]


class PairProblem(NamedTuple):
    """Rotations about Paulis, then the Clifford that leaves `target` local. No gate spins the mask `unspun`."""

    paulis: tuple[int, ...]
    target: Locals
    edge: Edge
    unspun: int


class Move(NamedTuple):
    """One gate, the rotations that it runs itself, and those that run directly after it."""

    kind: int
    p: int
    q: int
    spun: tuple[int, ...]
    then: tuple[int, ...]


class Network(NamedTuple):
    """Every shortest path: the rotations that run first, and the moves from each state on the way."""

    first: tuple[int, ...]
    start: _State
    moves: dict[_State, list[tuple[Move, _State]]]


@lru_cache(maxsize=1 << 12)
def shortest_paths(problem: PairProblem, most: int) -> Network | None:
    """Search breadth first. Return None if every path takes more than `most` gates."""
    search = _Search(problem)
    first, done = search.ready(START[0] | START[1], 0)
    start, goal = (START, done), (problem.target, (1 << len(problem.paulis)) - 1)
    layers: list[dict[_State, list[tuple[_State, Move]]]] = [{start: []}]
    while goal not in layers[-1]:
        if len(layers) > most or not layers[-1]:
            return None
        layers.append(search.layer_after(layers[-1], is_last=len(layers) == most))
    moves: dict[_State, list[tuple[Move, _State]]] = {}
    useful = [goal]
    for layer in layers[:0:-1]:
        for state in useful:
            for earlier, move in layer[state]:
                moves.setdefault(earlier, []).append((move, state))
        useful = list(dict.fromkeys(earlier for state in useful for earlier, _ in layer[state]))
    return Network(first, start, moves)


class _Search:
    def __init__(self, problem: PairProblem) -> None:
        self._problem = problem
        paulis = problem.paulis
        self._rotations = [
            (index, pauli, sum([1 << i for i in range(index) if anticommute(paulis[i], pauli)]))
            for index, pauli in enumerate(paulis)
        ]
        self._kinds = sorted({kind for kind in _KINDS for entangler, _ in problem.edge if _makes(entangler, kind)})
        self._done_at: dict[Locals, list[int]] = {}

    def ready(self, paulis: frozenset[int], done: int, barred: int = 0) -> tuple[tuple[int, ...], int]:
        """Return the rotations about these Paulis that can run now, and the mask of all that are then done."""
        found = []
        for index, pauli, blockers in self._rotations:
            if pauli in paulis and not ((done | barred) >> index & 1 or blockers & ~done):
                found.append(index)
                done |= 1 << index
        return tuple(found), done

    def layer_after(self, layer: dict[_State, list], is_last: bool) -> dict[_State, list[tuple[_State, Move]]]:
        for place, done in layer:
            self._done_at.setdefault(place, []).append(done)
        following: dict[_State, list[tuple[_State, Move]]] = {}
        for state in layer:
            for kind in self._kinds:
                for p, q, place, both in _neighbours(state[0], kind):
                    if is_last and place != self._problem.target:
                        continue
                    spun, done = tuple[int, ...](), state[1]
                    if kind >= SPIN:
                        spun, done = self.ready(frozenset([p ^ q]), done, self._problem.unspun)
                    if kind < SPIN or spun:
                        then, done = self.ready(both, done)
                        if all(done & ~sooner for sooner in self._done_at.get(place, ())):
                            following.setdefault((place, done), []).append((state, Move(kind, p, q, spun, then)))
        return following


@cache
def _neighbours(place: Locals, kind: int) -> list[tuple[int, int, Locals, frozenset[int]]]:
    found = []
    for p in sorted(place[0], key=_PAULIS.index):
        for q in sorted(place[1], key=_PAULIS.index):
            first, second = place if kind == SPIN else (_coupled(place[0], p, q), _coupled(place[1], q, p))
            found.append((p, q, (second, first) if kind == EXCHANGE else (first, second), first | second))
    return found


@cache
def _coupled(paulis: frozenset[int], own: int, other: int) -> frozenset[int]:
    return frozenset([pauli if pauli == own else pauli ^ other for pauli in paulis])


def _makes(entangler: Entangler, kind: int) -> bool:
    return kind != EXCHANGE if entangler.has_angle else kind == (EXCHANGE if entangler.swaps else COUPLE)


def makers(edge: Edge, kind: int) -> Edge:
    """Return the gates for a move. One with an angle stands in for a cz only where there is no fixed one."""
    able = tuple([option for option in edge if _makes(option[0], kind)])
    return tuple([option for option in able if not option[0].has_angle]) or able


_Upright = tuple[frozenset[int], frozenset[int]]
"""For each side, the Paulis that can be on the Z axis at no further cost."""


def quietest(problem: PairProblem, network: Network, ends: tuple[int, int]) -> list[tuple[Move, Entangler, int]]:
    """Return the shortest path with the fewest pulses, and its gates. `ends` must be on the two Z axes at last."""
    serial = count()
    pulses, upright = _turned(problem, network.start[0], network.first, (frozenset([4]), frozenset([8])))
    heap: list = [(pulses, 0, next(serial), network.start, upright, ())]
    seen = set()
    while True:
        pulses, _, _, state, upright, path = heapq.heappop(heap)
        if state is None:
            return list(path)
        if (state, upright) in seen:
            continue
        seen.add((state, upright))
        if state not in network.moves:
            last = sum([end not in paulis for end, paulis in zip(ends, upright, strict=True)])
            heapq.heappush(heap, (pulses + last, -len(path) - 1, next(serial), None, upright, path))
        for more, option, following, after in _onward(problem, network, state, upright):
            heapq.heappush(heap, (pulses + more, -len(path) - 1, next(serial), following, after, (*path, option)))


def _onward(problem: PairProblem, network: Network, state: _State, upright: _Upright) -> Iterator[tuple]:
    for move, following in network.moves.get(state, ()):
        for entangler, side in makers(problem.edge, move.kind):
            couples = move.kind != SPIN
            a, first = _through(state[0][0], upright[0], move.p, move.q * couples, entangler.ports[side])
            b, second = _through(state[0][1], upright[1], move.q, move.p * couples, entangler.ports[1 - side])
            c, after = _turned(
                problem, following[0], move.then, (second, first) if entangler.swaps else (first, second)
            )
            yield a + b + c, (move, entangler, side), following, after


@cache
def _through(local: frozenset[int], upright: frozenset[int], own: int, other: int, port: int) -> tuple[int, frozenset]:
    """A gate needs its Pauli on the Z axis, or off it if this qubit is its target."""
    wanted = local - {own} if port == TARGET else frozenset([own])
    return upright.isdisjoint(wanted), _coupled(upright & wanted or wanted, own, other)


def _turned(problem: PairProblem, place: Locals, rotations: tuple[int, ...], upright: _Upright) -> tuple[int, _Upright]:
    pulses = 0
    for index in rotations:
        pauli = problem.paulis[index]
        side = pauli in place[1]
        pulses += pauli not in upright[side]
        upright = (upright[0], frozenset([pauli])) if side else (frozenset([pauli]), upright[1])
    return pulses, upright

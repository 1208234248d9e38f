"""Put the qubits in a row in which partners lie close, and share each round out among hubs that serve it."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from qir._ir.walks import Neighbours, neighbour_lists
from qir.passes.mapping.paths._rounds import Interaction, Rounds

_FEWEST_RAYS = 3  # A lone pair has no centre, and a stray gate gives a qubit a second partner.


class Hub(NamedTuple):
    """A qubit, and interactions of it that can run at one time."""

    qubit: int
    interactions: list[Interaction]
    step: int = 0  # Hubs of one step may go in any order.

    @property
    def partners(self) -> list[int]:
        return [each.a + each.b - self.qubit for each in self.interactions]


class Row(NamedTuple):
    """The hubs of each stretch, and how many places they reach over in all."""

    qubits: list[int]
    hubs: list[list[Hub]]
    reach: int


def best_row(stretches: Sequence[Rounds]) -> Row:
    """Try the order in time, that of the interaction graph and that of the numbers, for the rounds of each stretch."""
    rounds = [each for stretch in stretches for each in stretch.rounds]
    pairs = {(each.a, each.b) for interactions in rounds for each in interactions}
    graph = neighbour_lists(sorted({q for pair in pairs for q in pair}), pairs)
    by_graph = _by_adjacency(graph, _by_adjacency(graph, min(graph, key=lambda q: len(graph[q])))[-1])
    time = _times(rounds)
    orders = [sorted(by_graph, key=time.__getitem__)]
    for order in (by_graph, list(graph)):
        lean = sum((2 * place - len(order) + 1) * time[q] for place, q in enumerate(order))
        orders.append(order if lean >= 0 else order[::-1])
    return row_of(orders, stretches)


def row_of(orders: Sequence[Sequence[int]], stretches: Sequence[Rounds]) -> Row:
    """Return the best row with one of these orders, with the rounds as early or as late as can be."""
    early = [stretch.rounds for stretch in stretches]
    best = min((_row(list(order), early) for order in dict.fromkeys(map(tuple, orders))), key=lambda row: row.reach)
    if best.reach == sum(len(each) for rounds in early for each in rounds):
        return best
    late = _row(best.qubits, [stretch.as_late_as_can_be() for stretch in stretches])
    return late if late.reach < best.reach and _count(late) <= _count(best) else best


def _count(row: Row) -> int:
    return sum(map(len, row.hubs))


def first_large(hubs: Sequence[Hub]) -> int:
    """Return the qubit at which the work begins in earnest, whatever stray gates come before."""
    most = max(len(hub.interactions) for hub in hubs)
    return next(hub.qubit for hub in hubs if 2 * len(hub.interactions) >= most)


def staggered(hubs: Sequence[Hub], place: Mapping[int, int]) -> list[Hub]:
    """Reorder each step's hubs into sweeps along the row, within which they do not overlap and so run at once."""
    order = list[Hub]()
    for _, members in groupby(hubs, key=lambda hub: hub.step):
        sweeps: list[list[tuple[Hub, int, int]]] = []
        for hub in members:
            low, *_, high = sorted(place[q] for q in (hub.qubit, *hub.partners))
            sweep = next((each for each in sweeps if each[-1][2] <= low or high <= each[-1][1]), [])
            sweeps += [] if sweep else [sweep]
            sweep.append((hub, low, high))
        order += [hub for sweep in sweeps for hub, _, _ in sweep]
    return order


def _row(qubits: list[int], stretches: Sequence[Sequence[Sequence[Interaction]]]) -> Row:
    place = {q: i for i, q in enumerate(qubits)}
    hubs = [list(_hubs_in_turn(stretch, place)) for stretch in stretches]
    return Row(qubits, hubs, sum(_reach(each, place) for each in hubs))


def _hubs_in_turn(rounds: Sequence[Sequence[Interaction]], place: Mapping[int, int]) -> Iterator[Hub]:
    """A stray gate holds up some pairs of a hub by a round. So the largest hub waits for those, and goes last."""
    early = list[Interaction]()
    for level, (interactions, following) in enumerate(pairwise([*rounds, []])):
        taken = set(map(id, early))
        hubs = _hubs([each for each in interactions if id(each) not in taken], place)
        early = []
        if len(hubs) > 1:
            largest = max(hubs, key=lambda hub: len(hub.interactions))
            qubit, first, met = largest.qubit, largest.interactions[0], set(largest.partners)
            spell = first.spells[first.b == qubit]
            early = [each for each in following if spell in each.spells and each.a + each.b - qubit not in met]
            if early:
                hubs = [*(hub for hub in hubs if hub is not largest), Hub(qubit, largest.interactions + early)]
        yield from (hub._replace(step=2 * level + (bool(early) and hub is hubs[-1])) for hub in hubs)


def _hubs(interactions: Sequence[Interaction], place: Mapping[int, int]) -> list[Hub]:
    """Give each pair to its earlier qubit, to its later one, or to the one with more partners."""
    degree = _degrees(interactions)
    if centres := [q for q, count in degree.items() if count == len(interactions)]:
        return [Hub(min(centres, key=place.__getitem__), list(interactions))]
    ranks: list[Callable[[int], float]] = [place.__getitem__, lambda q: -place[q]]
    ranks.append(lambda q: place[q] / len(place) - degree[q])
    options = []
    for rank in ranks:
        owned = {q: Hub(q, []) for q in sorted(degree, key=rank)}
        turn = {q: i for i, q in enumerate(owned)}
        for each in interactions:
            owned[each.a if turn[each.a] < turn[each.b] else each.b].interactions.append(each)
        options.append([hub for hub in owned.values() if hub.interactions])
    return min(options, key=lambda hubs: _reach(hubs, place))


def _reach(hubs: Iterable[Hub], place: Mapping[int, int]) -> int:
    spans = ([place[q] for q in (hub.qubit, *hub.partners)] for hub in hubs)
    return sum(max(span) - min(span) for span in spans)


def _degrees(interactions: Sequence[Interaction]) -> Counter[int]:
    return Counter([each.a for each in interactions] + [each.b for each in interactions])


def _times(rounds: Sequence[Sequence[Interaction]]) -> dict[int, int]:
    """Return the first round that centres on each qubit, or else the last that it has a part in."""
    last, centred = dict[int, int](), dict[int, int]()
    for time, interactions in enumerate(rounds):
        degree = _degrees(interactions)
        last.update(dict.fromkeys(degree, time))
        centre, most = degree.most_common(1)[0]
        if most >= _FEWEST_RAYS:
            centred.setdefault(centre, time)
    return last | centred


def _by_adjacency(graph: Neighbours, start: int) -> list[int]:
    """Always take the qubit with the most partners among those taken, which follows a band from end to end."""
    left, order = dict.fromkeys(graph), list[int]()
    met = defaultdict[int, list[int]](list, {start: []})  # The places of a waiting qubit's partners.
    while left:
        qubit = min(met or left, key=lambda q: (-len(met.get(q, ())), met.get(q, [])[:1], len(graph[q])))
        del left[qubit]
        met.pop(qubit, None)
        for near in graph[qubit]:
            if near in left:
                met[near].append(len(order))
        order.append(qubit)
    return order

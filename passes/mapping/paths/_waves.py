"""Serve each hub by moving it past its partners along a path, so that the next hub can follow close behind.

Where partners are all that a hub passes, as in a whole QFT, this takes the two CX for each pair that ladders take, at
a depth of four for each hub. In a band, a hub must also pass those that went before it, and takes four CX.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from qir._ir.walks import depth_first, neighbour_lists
from qir.passes.mapping.paths._gate_list import GateList
from qir.passes.mapping.paths._hubs import Hub, first_large, staggered
from qir.passes.mapping.paths._ladders import ABOVE, Ladders
from qir.passes.mapping.paths._rounds import Interaction
from qir.passes.mapping.paths._side_steps import OnSideSteps


def along_a_row(
    hubs: Sequence[Hub], site: dict[int, int], sites: Sequence[int], path: Sequence[int], in_waves: bool
) -> GateList:
    """Return waves or else staggered ladders, on a row of `sites` with some beside the `path`. Update `site`."""
    place_of = {at: place for place, at in enumerate(sites)}
    place = {q: place_of[at] for q, at in site.items()}
    row, gates, first = sorted(place, key=place.__getitem__), OnSideSteps(sites, path), first_large(hubs)
    line = neighbour_lists(row, pairwise(row))
    busy = sorted({q for hub in hubs for q in (hub.qubit, *hub.partners)}, key=place.__getitem__)
    if in_waves:
        # The way in ends at the root, so the first wave can follow it if the root is at the far end.
        root = max(busy, key=lambda q: abs(place[q] - place[first]))
        _Waves(hubs, line, place, root, gates).serve_all(hubs)
    else:
        root = min(busy[0], busy[-1], key=lambda q: abs(place[q] - place[first]))
        Ladders(hubs, line, place, root, gates).serve_all(staggered(hubs, place))
    gates.straighten()
    site.update((q, sites[at]) for q, at in place.items())
    return gates


class _Waves(Ladders):
    """The tree is a path, and a qubit's site is its place on it."""

    def _serve(self, hub: Hub) -> None:
        top, place = hub.qubit, self._site
        waiting = defaultdict[int, list[Interaction]](list)
        for partner, interaction in zip(hub.partners, hub.interactions, strict=True):
            waiting[partner].append(interaction)
        offsets = [place[q] - place[top] for q in waiting]
        # For one or two partners far away, a hub would only stand in the way of others.
        if min(offsets) < 0 < max(offsets) or len(offsets) ** 2 < max(map(abs, offsets)):
            return super()._serve(hub)
        self._prepare(hub)
        step = 1 if offsets[0] > 0 else -1
        while waiting:
            other = self._beside(top, step)
            if self._root in (top, other) and len(self._children[self._root]) > 1:
                self._move_root(min(depth_first([self._root], self._children), key=lambda q: step * place[q]))
            self._exchange(top, other, waiting.pop(other, ()))

    def _beside(self, qubit: int, step: int) -> int:
        near = (self._parent[qubit], *self._children[qubit])
        return next(q for q in near if q != ABOVE and self._site[q] == self._site[qubit] + step)

    def _exchange(self, hub: int, other: int, interactions: Sequence[Interaction]) -> None:
        """One wire holds the parity of the two. After a CX to the other's second wire, it alone holds the other's X."""
        child, parent = (hub, other) if self._parent[hub] == other else (other, hub)
        second_wires = {child: self._children[child], parent: [parent]}
        spell = self._due.get(other) or next((s for i in interactions for s in i.spells if s.qubit == other), None)
        may_turn = spell is not None and spell.turns_about_x and self._unserved[spell] <= len(interactions)
        first, last = (other, hub) if may_turn else (hub, other)
        for qubit in second_wires[first]:
            self._cx(child, qubit)
        if may_turn and other in self._due:
            self._turn(other, child)
        for interaction in interactions:
            self._run(interaction, child)
        if may_turn and other in self._due and self._due[other].turns_about_x:
            self._turn(other, child)
        for qubit in second_wires[last]:
            self._cx(child, qubit)
        self._relink(child, parent)

    def _relink(self, child: int, parent: int) -> None:
        above, below = self._parent[parent], self._children[child]
        self._site[child], self._site[parent] = self._site[parent], self._site[child]
        self._parent.update({child: above, parent: child, **dict.fromkeys(below, parent)})
        self._children[child], self._children[parent] = [parent], below
        if above == ABOVE:
            self._root = child
        else:
            self._children[above] = [child if q == parent else q for q in self._children[above]]

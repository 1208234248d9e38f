"""Run rounds of ZZ rotations on a tree of the device, with no SWAP and about two CX for each pair.

The root's wire holds its qubit, and every other wire the parity of its qubit and its parent's. A ladder of CX down
from a qubit, the hub, leaves each wire that it reaches with the parity of its own qubit and the hub, where a ZZ
rotation is one `rz`. The ladder is then undone. X of a qubit is X on its wire and on those of its children, so at the
height of a ladder that has reached the children too, a turn costs nothing.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from qir._ir.walks import Neighbours, depth_first, neighbour_lists
from qir.passes.mapping.paths._gate_list import NO_AXIS, GateList, X, Z
from qir.passes.mapping.paths._hubs import Hub, first_large
from qir.passes.mapping.paths._rounds import Interaction, Spell
from qir.passes.mapping.paths._trees import Tree

ABOVE = -1  # The root's parent: a constant 0.


def ladders(hubs: Sequence[Hub], site: dict[int, int], tree: Tree) -> GateList:
    """Return the gates that serve the hubs. Each qubit stays on its site."""
    qubit, gates = {at: q for q, at in site.items()}, GateList()
    graph = neighbour_lists(site, [(qubit[child], qubit[parent]) for child, parent in tree.parent.items()])
    Ladders(hubs, graph, site, first_large(hubs), gates).serve_all(hubs)
    return gates


class Ladders:
    """Serves hubs in turn. The `tree` joins logical qubits, and `site` says where each is."""

    def __init__(self, hubs: Sequence[Hub], tree: Neighbours, site: dict[int, int], root: int, gates: GateList) -> None:
        self._gates, self._site, self._root = gates, site, root
        self._unserved = Counter(spell for hub in hubs for each in hub.interactions for spell in each.spells)
        self._spells_left = Counter(spell.qubit for spell in self._unserved)
        self._due: dict[int, Spell] = {}  # Those that have had all their interactions, and still need their turn.
        self._parent = {self._root: ABOVE}
        for qubit in depth_first([self._root], tree):
            self._parent.update((near, qubit) for near in tree[qubit] if near not in self._parent)
        downward = self._ladder(ABOVE, self._spells_left)
        self._children: dict[int, list[int]] = {qubit: [] for qubit in downward}
        for qubit in reversed(downward[1:]):
            self._children[self._parent[qubit]].append(qubit)
            self._cx(self._parent[qubit], qubit)

    def serve_all(self, hubs: Sequence[Hub]) -> None:
        """At the end each wire holds its own qubit again."""
        for hub in hubs:
            self._serve(hub)
        self._climb(ABOVE, depth_first([self._root], self._children))

    def _serve(self, hub: Hub) -> None:
        top, partners = hub.qubit, hub.partners
        self._prepare(hub)
        if self._root in self._ladder(top, partners):
            self._move_root(top)
        ladder = self._ladder(top, partners + self._children_of(q for q in partners if q in self._due))
        self._climb(top, ladder)
        self._turn_for_free(ladder)
        for partner, interaction in zip(partners, hub.interactions, strict=True):
            self._run(interaction, partner)
        self._turn_for_free(ladder)
        self._climb(top, reversed(ladder))

    def _prepare(self, hub: Hub) -> None:
        """Run the turns that must come first, and cannot run on the way."""
        if hub.qubit in self._due:
            self._turn_alone(hub.qubit)
        if any(q in self._due and not self._due[q].turns_about_x for q in hub.partners):
            self._turn_all()

    def _run(self, interaction: Interaction, wire: int) -> None:
        """Run an interaction on the wire of the qubit named, which holds its parity."""
        self._gates.add_one(interaction.phase, self._site[wire], Z)
        for spell in interaction.spells:
            self._unserved[spell] -= 1
            if not self._unserved[spell]:
                self._spells_left[spell.qubit] -= 1
                if spell.turn:
                    self._due[spell.qubit] = spell

    def _ladder(self, top: int, targets: Iterable[int]) -> list[int]:
        """Return the qubits on the way down to the targets, parents first. It holds the root if one is not below."""
        reached = dict.fromkeys([top, ABOVE])
        start = len(reached)
        for qubit in targets:
            way = []
            while qubit not in reached:
                way.append(qubit)
                qubit = self._parent[qubit]
            for step in reversed(way):
                reached[step] = None
        return list(reached)[start:]

    def _climb(self, top: int, ladder: Iterable[int]) -> None:
        for qubit in ladder:
            if self._parent[qubit] != top:
                self._cx(self._parent[qubit], qubit)

    def _children_of(self, qubits: Iterable[int]) -> list[int]:
        return [child for qubit in qubits for child in self._children[qubit]]

    def _turn_for_free(self, ladder: Sequence[int]) -> None:
        reached = set(ladder)
        for qubit in ladder:
            if qubit in self._due and self._due[qubit].turns_about_x and reached.issuperset(self._children[qubit]):
                self._turn(qubit, qubit)

    def _turn_alone(self, qubit: int) -> None:
        """Only the root's wire holds Z of a qubit."""
        if not self._due[qubit].turns_about_x:
            self._move_root(qubit)
        self._climb(ABOVE, self._children[qubit])
        self._turn(qubit, qubit)
        self._climb(ABOVE, self._children[qubit])

    def _turn_all(self) -> None:
        """A ladder from above the root leaves each wire with its own qubit."""
        due = list(self._due)
        ladder = self._ladder(ABOVE, due + self._children_of(due))
        self._climb(ABOVE, ladder)
        for qubit in due:
            self._turn(qubit, qubit)
        self._climb(ABOVE, reversed(ladder))

    def _turn(self, qubit: int, wire: int) -> None:
        spell = self._due.pop(qubit)
        for op in spell.turn:
            self._gates.add_one(op, self._site[wire], X if spell.turns_about_x else NO_AXIS)

    def _move_root(self, goal: int) -> None:
        """A leaf that has nothing more to do leaves the tree as the root passes."""
        for old, new in pairwise(self._ladder(ABOVE, [goal])):
            leaving = [q for q in self._children[old] if q == new or self._is_spent(q)]
            self._climb(ABOVE, leaving)
            self._children[old] = [q for q in self._children[old] if q not in leaving]
            if not self._is_spent(old):
                self._cx(new, old)
                self._children[new].append(old)
            self._root, self._parent[old], self._parent[new] = new, new, ABOVE

    def _is_spent(self, qubit: int) -> bool:
        return not self._spells_left[qubit] and not self._children[qubit]

    def _cx(self, control: int, target: int) -> None:
        self._gates.add_cx(self._site[control], self._site[target])

"""Where the qubits start: a path or a compact patch, annealed so that each rotation's qubits lie close together."""

from __future__ import annotations

import random
from functools import lru_cache

import numpy as np

from qir._algebra.frame import set_bits
from qir.plugins._search.chip import grouped
from qir.plugins._search.losses import READOUT
from qir.plugins._synthesis import tuning
from qir.plugins._synthesis.regions import Island
from qir.plugins._synthesis.seating_kernel import CHANCE_BITS, EMPTY, SCRATCH_ROWS, Pulls, Seats, anneal
from qir.plugins._synthesis.task import SearchTask

_STAGES = 32
_FAR = 1 << 20
_LUCK = -np.log((np.arange(1 << CHANCE_BITS) + 0.5) / (1 << CHANCE_BITS))


def place(
    task: SearchTask, island: Island, work: float, keeps_order: bool, seed: int, stop: np.ndarray
) -> tuple[float, tuple[int, ...]]:
    """Return how long the rotations' trees are, and the layout.

    The first annealing pulls all the qubits of a rotation toward each other, which is quick and smooth. The second, a
    cooler one, measures each rotation's tree. With `keeps_order` there is only the second, which starts from the qubits
    in their order along a path, as suits Jordan-Wigner strings.
    """
    chance = random.Random(seed)
    seats = _seats(task, island, _path(task, island, chance) if keeps_order else _patch(task, island, chance))
    cliques, trees = _pulls(task)
    typical = (float(cliques.pull.sum()) / task.qubits or 1.0) * island.chip.unit
    scratch = np.zeros((SCRATCH_ROWS, max(len(trees.weight), task.qubits)), np.int64)
    stages = [(cliques, 1 - tuning.TREE_SHARE, tuning.CLIQUE_HEATS), (trees, tuning.TREE_SHARE, tuning.TREE_HEATS)]
    for pulls, share, (hot, cold) in stages[keeps_order:]:
        sizes = np.diff(pulls.first)
        pairs = len(pulls.partner) + float((np.where(sizes > 3, (sizes + 1) ** 2, 2 * sizes) * sizes).sum())
        per_move = tuning.MOVE_WORK + tuning.PAIR_WORK * pairs / task.qubits
        moves = int(min(work * share / per_move, tuning.MOVES_PER_PAIR * task.qubits**2) / _STAGES)
        heats = typical * hot * (cold / hot) ** np.linspace(0, 1, _STAGES)
        length = anneal(island.chip, pulls, seats, scratch, heats, moves, _LUCK, chance.getrandbits(62), stop)
    return length, tuple(seats.layout.tolist())


def ball(island: Island, qubits: int) -> list[int]:
    """Return the sites nearest to that site from which the farthest of them, and then all, are nearest."""
    reach = np.sort(island.chip.reach, axis=1)[:, :qubits]
    centre = np.lexsort([reach.sum(axis=1), reach[:, -1]])[0]
    return list(np.argsort(island.chip.reach[centre], kind="stable")[:qubits].tolist())


def _seats(task: SearchTask, island: Island, order: list[int]) -> Seats:
    taken, qubits = set(task.pins.values()), range(task.qubits)
    free = (site for site in order if site not in taken)
    layout = np.array([task.pins[q] if q in task.pins else next(free) for q in qubits], np.uint32)
    holder = np.full(len(island.sites), EMPTY, np.int64)
    holder[layout] = qubits
    rent = np.zeros((2, len(island.sites)))
    if island.losses:  # Each further edge of a tree is two couplings.
        rent[1] = island.losses.of_site[:, READOUT] / island.losses.per_reach / 2
    is_measured = np.array([q in task.measured for q in qubits], np.uint8)
    return Seats(layout, holder, np.array([q in task.pins for q in qubits]), is_measured, rent)


@lru_cache(maxsize=2)
def _pulls(task: SearchTask) -> tuple[Pulls, Pulls]:
    """Rotations on the same qubits share most of their couplings. Of very many supports a sample is enough."""
    counted, most = list(task.supports.items()), tuning.MOST_SUPPORTS_PER_QUBIT * task.qubits
    if len(counted) > most:
        counted = random.Random(0).sample(counted, most)
    members = [list(set_bits(support)) for support, _ in counted]
    weight = np.sqrt([float(count) for _, count in counted]) * len(task.supports) / max(len(counted), 1)
    sizes = np.array(list(map(len, members)), np.int64)
    cliques = _between(members, 2 * weight / sizes, task.qubits)
    pairs = _between(members, np.where(sizes == 2, weight, 0), task.qubits)
    return _pulls_of(cliques, [], weight[:0]), _pulls_of(pairs, [m for m in members if len(m) > 2], weight[sizes > 2])


def _between(members: list[list[int]], weight: np.ndarray, qubits: int) -> np.ndarray:
    pull = np.zeros((qubits, qubits))
    for some, strength in zip(members, weight.tolist(), strict=True):
        if strength:
            pull[np.ix_(some, some)] += strength
    np.fill_diagonal(pull, 0)
    return pull


def _pulls_of(pull: np.ndarray, members: list[list[int]], weight: np.ndarray) -> Pulls:
    owner, partner = np.nonzero(pull)
    sizes = np.array([0, *map(len, members)], np.int64)
    qubit = np.array([q for qubits in members for q in qubits], np.uint32)
    first_set, order = grouped(qubit, len(pull))
    set_of = np.repeat(np.arange(len(members)), sizes[1:])[order]
    first_partner = grouped(owner, len(pull))[0]
    return Pulls(
        first_partner, partner.astype(np.uint32), pull[owner, partner], sizes.cumsum(), qubit, weight, first_set, set_of
    )


def _first_site(task: SearchTask, island: Island, chance: random.Random) -> int:
    if task.pins:
        return task.pins[min(task.pins)]
    tries = [chance.randrange(len(island.sites)) for _ in range(tuning.START_TRIES)]
    return min(tries, key=lambda site: int(np.sort(island.chip.reach[site])[: task.qubits].sum()))


def _patch(task: SearchTask, island: Island, chance: random.Random) -> list[int]:
    """Return the sites nearest to one, in the order of a walk through them."""
    nearest = np.argsort(island.chip.reach[_first_site(task, island, chance)], kind="stable")
    patch = nearest[: task.qubits + len(task.pins)].tolist()
    return _walk(island, set(patch), patch[-1], len(patch), chance)


def _path(task: SearchTask, island: Island, chance: random.Random) -> list[int]:
    """Return the shortest of a few walks over enough sites."""
    sites, count = range(len(island.sites)), min(task.qubits + len(task.pins), len(island.sites))
    starts = [task.pins[min(task.pins)] if task.pins else chance.choice(sites) for _ in range(tuning.START_TRIES)]
    walks = [_walk(island, set(sites), start, count, chance) for start in starts]
    return min(walks, key=lambda walk: int(island.chip.reach[walk[:-1], walk[1:]].sum()))


def _walk(island: Island, free: set[int], site: int, count: int, chance: random.Random) -> list[int]:
    """Step to the neighbour with the fewest ways on, but at least one (Warnsdorff's rule); if stuck, jump."""
    walk, neighbours = [site], island.neighbours
    while len(walk) < count:
        free.remove(site)
        ways = [
            (len(free.intersection(neighbours[n])) or _FAR, chance.random(), n) for n in neighbours[site] if n in free
        ]
        site = min(ways)[2] if ways else min(sorted(free), key=island.chip.distance[site].tolist().__getitem__)
        walk.append(site)
    return walk

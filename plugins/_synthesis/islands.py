"""Cut a job into one task for each island, and join their networks."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import attrs

from qir._algebra.frame import set_bits
from qir._ir.calibration import Calibration
from qir._ir.synthesis import Coupling, Network, NetworkStep, Pauli, SynthesisJob
from qir._ir.walks import components, neighbour_lists
from qir.plugins._synthesis.regions import island_of
from qir.plugins._synthesis.repeats import solve_in_parts
from qir.plugins._synthesis.stabilisers import light_generators
from qir.plugins._synthesis.states import backward, solve_state
from qir.plugins._synthesis.tableau import Tableau
from qir.plugins._synthesis.task import SearchTask, for_known_sites


def synthesise(job: SynthesisJob) -> Network:
    """Qubits that nothing entangles or moves need no search: they take the sites that are left."""
    islands = components(neighbour_lists(job.sites, job.edges))
    island_number = {site: i for i, sites in enumerate(islands) for site in sites}
    roomiest = max(range(len(islands)), key=lambda i: len(islands[i]), default=0)
    whole = backward(_task_of(job)) if job.from_zero else _task_of(job)
    active = _active_qubits(whole)
    members: dict[int, list[int]] = {}
    for q in set_bits(active):
        members.setdefault(island_number[job.pinned[q]] if q in job.pinned else roomiest, []).append(q)
    steps: list[NetworkStep] = [i for i, (x, z) in enumerate(whole.rotations) if not (x | z) & active]
    layout, searched = dict(job.pinned), set[int]()
    for number, qubits in members.items():
        sites, network = _on_island(job, whole, islands[number], qubits)
        layout.update(sites)
        searched.update(sites)
        steps += network
    taken = set(layout.values())
    free = (site for site in _best_first(job, islands) if site not in taken)
    placed = [layout[q] if q in layout else next(free) for q in range(job.num_qubits)]
    if job.from_zero:
        start = Tableau.of(whole.home, placed)
        idle = {site: start.known(site) for q, site in enumerate(placed) if q not in searched}
        in_time = reversed(list(for_known_sites(steps, idle)))
        steps = [s if isinstance(s, Coupling) else len(job.rotations) - 1 - s for s in in_time]
    return Network(placed, steps, from_zero=job.from_zero)


def _task_of(job: SynthesisJob) -> SearchTask:
    """Name each range and group after its first member."""
    ranges, groups = list(range(len(job.rotations))), list(range(len(job.rotations))) if job.grouped else []
    spans = [*job.free, *((bounds[0], bounds[-1], is_mirror) for bounds, is_mirror in job.grouped)]
    for start, stop, _ in spans:
        ranges[start:stop] = [start] * (stop - start)
    for start, stop in (pair for bounds, _ in job.grouped for pair in pairwise(bounds)):
        groups[start:stop] = [start] * (stop - start)
    mirrors = frozenset(start for start, stop, is_mirror in spans if is_mirror and stop > start)
    task = SearchTask(job.num_qubits, job.rotations, tuple(ranges), job.clifford, {}, groups=tuple(groups))
    return attrs.evolve(task, mirrors=mirrors, restore_layout=job.restore_layout)


def _active_qubits(task: SearchTask) -> int:
    active = 0
    for support in task.supports:
        active |= support
    for row, (x, z) in enumerate(() if task.is_state else task.home):
        if x | z != 1 << row % task.qubits:
            active |= x | z | 1 << row % task.qubits
    return active


def _best_first(job: SynthesisJob, islands: list[list[int]]) -> list[int]:
    sites = [site for island in sorted(islands, key=len, reverse=True) for site in island]
    if job.objective == "fidelity":
        calibration = Calibration(job.device)
        sites.sort(key=lambda site: calibration.native("measure", (site,)).loss + calibration.pulse(site).loss)
    return sites


def _on_island(
    job: SynthesisJob, whole: SearchTask, sites: list[int], qubits: list[int]
) -> tuple[dict[int, int], list[NetworkStep]]:
    if any(q not in job.pinned for q in qubits):  # The others must keep off the sites of idle pinned qubits.
        here = set(sites)
        qubits = sorted({*qubits, *(q for q, site in job.pinned.items() if site in here)})
    island = island_of(job, sites, len(qubits), [job.pinned[q] for q in qubits if q in job.pinned])
    number = {site: i for i, site in enumerate(island.sites)}
    own = sum(1 << q for q in qubits)
    active = _active_qubits(whole) & own
    indices = [i for i, (x, z) in enumerate(whole.rotations) if (x | z) & active]
    task = whole.taking(indices)
    if task.is_state:
        home = light_generators(_renumbered([row for row in whole.home if (row.x | row.z) & own], qubits), len(qubits))
    else:
        home = _renumbered([whole.home[half + q] for half in (0, job.num_qubits) for q in qubits], qubits)
    task = attrs.evolve(
        task,
        qubits=len(qubits),
        rotations=_renumbered(task.rotations, qubits),
        home=home,
        pins={i: number[job.pinned[q]] for i, q in enumerate(qubits) if q in job.pinned},
        measured=frozenset(i for i, q in enumerate(qubits) if q in job.measured),
    )
    piece = (solve_state if task.is_state else solve_in_parts)(task, island, job)
    steps = [
        Coupling(island.sites[s.a], island.sites[s.b], s.on_a, s.on_b) if isinstance(s, Coupling) else indices[s]
        for s in piece.steps
    ]
    return {q: island.sites[site] for q, site in zip(qubits, piece.layout, strict=True)}, steps


def _renumbered(paulis: Sequence[Pauli], qubits: list[int]) -> tuple[Pauli, ...]:
    if qubits[-1] == len(qubits) - 1:
        return tuple(paulis)
    bit = {q: 1 << i for i, q in enumerate(qubits)}
    return tuple(Pauli(*(sum(bit[q] for q in set_bits(mask)) for mask in pauli)) for pauli in paulis)

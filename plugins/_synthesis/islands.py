"""Cut a job into one task for each island, and join their networks."""

from __future__ import annotations

from collections.abc import Sequence

from qir._algebra.frame import set_bits
from qir._ir.calibration import Calibration
from qir._ir.synthesis import Coupling, Network, NetworkStep, Pauli, SynthesisJob
from qir._ir.walks import components, neighbour_lists
from qir.plugins._synthesis.regions import island_of
from qir.plugins._synthesis.repeats import solve_in_parts
from qir.plugins._synthesis.task import SearchTask


def synthesise(job: SynthesisJob) -> Network:
    """Qubits that nothing entangles or moves need no search: they take the sites that are left."""
    islands = components(neighbour_lists(job.sites, job.edges))
    island_number = {site: i for i, sites in enumerate(islands) for site in sites}
    roomiest = max(range(len(islands)), key=lambda i: len(islands[i]), default=0)
    active = _active_qubits(job)
    members: dict[int, list[int]] = {}
    for q in set_bits(active):
        members.setdefault(island_number[job.pinned[q]] if q in job.pinned else roomiest, []).append(q)
    steps: list[NetworkStep] = [i for i, (x, z) in enumerate(job.rotations) if not (x | z) & active]
    layout = dict(job.pinned)
    for number, qubits in members.items():
        sites, network = _on_island(job, islands[number], qubits)
        layout.update(sites)
        steps += network
    taken = set(layout.values())
    free = (site for site in _best_first(job, islands) if site not in taken)
    return Network([layout[q] if q in layout else next(free) for q in range(job.num_qubits)], steps)


def _active_qubits(job: SynthesisJob) -> int:
    active = 0
    for x, z in job.rotations:
        if (x | z).bit_count() > 1:
            active |= x | z
    for row, (x, z) in enumerate(job.clifford):
        if x | z != 1 << row % job.num_qubits:
            active |= x | z | 1 << row % job.num_qubits
    return active


def _best_first(job: SynthesisJob, islands: list[list[int]]) -> list[int]:
    sites = [site for island in sorted(islands, key=len, reverse=True) for site in island]
    if job.objective == "fidelity":
        calibration = Calibration(job.device)
        sites.sort(key=lambda site: calibration.native("measure", (site,)).loss + calibration.pulse(site).loss)
    return sites


def _on_island(job: SynthesisJob, sites: list[int], qubits: list[int]) -> tuple[dict[int, int], list[NetworkStep]]:
    if any(q not in job.pinned for q in qubits):  # The others must keep off the sites of idle pinned qubits.
        here = set(sites)
        qubits = sorted({*qubits, *(q for q, site in job.pinned.items() if site in here)})
    island = island_of(job, sites, len(qubits), [job.pinned[q] for q in qubits if q in job.pinned])
    number = {site: i for i, site in enumerate(island.sites)}
    active = _active_qubits(job) & sum(1 << q for q in qubits)
    indices = [i for i, (x, z) in enumerate(job.rotations) if (x | z) & active]
    groups, mirrored = _groups(job)
    task = SearchTask(
        len(qubits),
        _renumbered([job.rotations[i] for i in indices], qubits),
        tuple(groups[i] for i in indices),
        _renumbered([job.clifford[half + q] for half in (0, job.num_qubits) for q in qubits], qubits),
        {i: number[job.pinned[q]] for i, q in enumerate(qubits) if q in job.pinned},
        frozenset(i for i, q in enumerate(qubits) if q in job.measured),
        job.restore_layout,
    )
    piece = solve_in_parts(task, mirrored, island, job)
    steps = [
        Coupling(island.sites[s.a], island.sites[s.b], s.on_a, s.on_b) if isinstance(s, Coupling) else indices[s]
        for s in piece.steps
    ]
    return {q: island.sites[site] for q, site in zip(qubits, piece.layout, strict=True)}, steps


def _groups(job: SynthesisJob) -> tuple[list[int], frozenset[int]]:
    """Name each rotation's group after its first member. Also return the groups that mirror the one before."""
    groups = list(range(len(job.rotations)))
    for start, stop, _ in job.free:
        groups[start:stop] = [start] * (stop - start)
    return groups, frozenset(free.start for free in job.free if free.is_mirror and free.stop > free.start)


def _renumbered(paulis: Sequence[Pauli], qubits: list[int]) -> tuple[Pauli, ...]:
    if qubits[-1] == len(qubits) - 1:
        return tuple(paulis)
    bit = {q: 1 << i for i, q in enumerate(qubits)}
    return tuple(Pauli(*(sum(bit[q] for q in set_bits(mask)) for mask in pauli)) for pauli in paulis)

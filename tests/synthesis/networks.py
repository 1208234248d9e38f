"""Jobs for the synthesiser, and a slow, plain check of its networks that shares no code with it."""

from itertools import combinations

import qir
from qir._ir.synthesis import Coupling, Pauli, SynthesisJob

BITS = {"x": (1, 0), "z": (0, 1), "y": (1, 1)}


def pauli(label):
    """Read "XZIY" with qubit 0 first."""
    return Pauli(*(sum(1 << q for q, letter in enumerate(label) if letter in both) for both in ("XY", "ZY")))


def identity(qubits):
    return (*(Pauli(1 << q, 0) for q in range(qubits)), *(Pauli(0, 1 << q) for q in range(qubits)))


def job_of(device, qubits, rotations, **options):
    device = qir.device(device) if isinstance(device, str) else device
    usual = {"clifford": identity(qubits), "pinned": {}, "objective": "cx", "effort": "fast", "seed": 0}
    usual |= {"sites": tuple(range(device.num_qubits)), "edges": device.couplers}
    return SynthesisJob(rotations=tuple(rotations), num_qubits=qubits, device=device, **usual | options)


def clash(one, other):
    return ((one[0] & other[1]) ^ (one[1] & other[0])).bit_count() % 2 == 1


def coupled(row, coupling):
    p, q = (Pauli(*(bit << site for bit in BITS[on])) for site, on in zip(coupling[:2], coupling[2:], strict=True))
    x, z = row
    for control, factor in (p, q), (q, p):
        if clash(row, control):
            x, z = x ^ factor.x, z ^ factor.z
    return Pauli(x, z)


def couplings(network):
    return [step for step in network.steps if isinstance(step, Coupling)]


def depth(network):
    clock = {}
    for a, b, *_ in couplings(network):
        clock[a] = clock[b] = max(clock.get(a, 0), clock.get(b, 0)) + 1
    return max(clock.values(), default=0)


def check(job, network):
    """Assert that the network does the job, and return the final layout."""
    layout, count = network.initial_layout, job.num_qubits
    assert len(set(layout)) == len(layout) == count and set(layout) <= set(job.sites)
    assert all(layout[q] == site for q, site in job.pinned.items())
    wires = [*layout, *sorted({site for step in couplings(network) for site in step[:2]} - set(layout))]
    frame = [Pauli(1 << site, 0) for site in wires] + [Pauli(0, 1 << site) for site in wires]

    def site_of(*rows):
        support = 0
        for row in rows:
            x = z = 0
            for half, mask in zip((0, len(wires)), row, strict=True):
                for q in range(mask.bit_length()):
                    if mask >> q & 1:
                        x, z = x ^ frame[half + q].x, z ^ frame[half + q].z
            support |= x | z
        assert support.bit_count() == 1
        return support.bit_length() - 1

    edges = set(map(frozenset, job.edges))
    for step in network.steps:
        if isinstance(step, Coupling):
            assert frozenset(step[:2]) in edges
            near = 1 << step.a | 1 << step.b
            frame = [coupled(row, step) if (row.x | row.z) & near else row for row in frame]
        else:
            site_of(job.rotations[step])
    for spare in range(count, len(wires)):
        site_of((1 << spare, 0), (0, 1 << spare))
    _check_order(job, [step for step in network.steps if not isinstance(step, Coupling)])
    return tuple(site_of(*job.clifford[q::count]) for q in range(count))


def _check_order(job, order):
    assert sorted(order) == list(range(len(job.rotations))) and not job.grouped
    when = {index: time for time, index in enumerate(order)}
    range_of = {index: free for free in job.free for index in range(free.start, free.stop)}
    for i, j in combinations(range(len(order)), 2):
        if clash(job.rotations[i], job.rotations[j]):
            free = range_of.get(i)
            if free is None or free != range_of.get(j):
                assert when[i] < when[j]
            elif free.is_mirror:
                assert (when[i] < when[j]) == (when[2 * free.start - 1 - i] > when[2 * free.start - 1 - j])


def random_pauli(chance, qubits, widest=5):
    x = z = 0
    for q in chance.sample(qubits, chance.randint(1, min(widest, len(qubits)))):
        letter = chance.randint(1, 3)
        x, z = x | (letter & 1) << q, z | (letter >> 1) << q
    return Pauli(x, z)


def random_clifford(chance, count, qubits, gates):
    rows = identity(count)
    for _ in range(gates if len(qubits) > 1 else 0):
        coupling = Coupling(*chance.sample(qubits, 2), *chance.choices("xyz", k=2))
        rows = tuple(coupled(row, coupling) for row in rows)
    return rows

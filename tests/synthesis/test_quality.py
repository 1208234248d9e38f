"""Jobs whose best network is known, and the promises about reuse, objectives, threads and progress."""

import random
import subprocess
import sys
from itertools import combinations, pairwise

import attrs
import pytest
from synthesis.networks import check, coupled, couplings, depth, identity, job_of, pauli, random_clifford, random_pauli

import qir
from qir._ir.synthesis import Coupling, FreeRange, Pauli
from qir.plugins._synthesis import cores
from qir.plugins._synthesis.islands import synthesise


def checked(job):
    network = synthesise(job)
    check(job, network)
    return network


def hamiltonian(qubits, terms):
    chance = random.Random(0)
    return list(dict.fromkeys(random_pauli(chance, range(qubits)) for _ in range(terms)))


@pytest.fixture
def searched(monkeypatch):
    """Lists how many rotations each search was given."""
    sizes, solve = [], cores.solve
    monkeypatch.setattr(cores, "solve", lambda task, *rest: sizes.append(len(task.rotations)) or solve(task, *rest))
    return sizes


@pytest.mark.parametrize("label", ["ZZ", "XYZ", "XZZZZY"])
def test_one_rotation_takes_one_ladder(label):
    assert len(couplings(checked(job_of("grid:3x3", len(label), [pauli(label)])))) == 2 * (len(label) - 1)


def test_rotations_that_share_a_ladder_pay_for_it_once():
    # XX and ZZ are each on one qubit after the same CX.
    assert len(couplings(checked(job_of("line:2", 2, [pauli("XX"), pauli("ZZ")])))) == 2


def test_a_permutation_is_free_unless_the_layout_must_be_restored():
    x0, x1, z0, z1 = identity(2)
    job = job_of("line:2", 2, [], clifford=(x1, x0, z1, z0))
    restoring = attrs.evolve(job, restore_layout=True)

    assert not couplings(checked(job))
    network = checked(restoring)
    assert len(couplings(network)) == 3 and check(restoring, network) == network.initial_layout


def test_a_chain_of_cx_in_any_numbering_is_laid_along_a_line():
    rows, order = identity(7), [3, 0, 5, 1, 6, 2, 4]
    for a, b in pairwise(order):
        rows = tuple(coupled(row, Coupling(a, b)) for row in rows)

    assert len(couplings(checked(job_of("line:7", 7, [], clifford=rows, effort="default")))) == 6


def test_a_chain_of_100_qubits_takes_two_cx_for_each_link():
    links = [Pauli(0, 0b11 << q) for q in range(99)]
    pins = {q: q for q in range(100)}

    network = checked(job_of("line:100", 100, links, pinned=pins, objective="depth"))

    # Two layers of links, each two CX deep, are the least that a chain allows.
    assert len(couplings(network)) <= 2 * 99 and depth(network) <= 2 * 4


def test_one_rotation_on_130_qubits_takes_one_ladder():
    job = job_of("line:130", 130, [pauli("X" + "Z" * 128 + "Y")], pinned={q: q for q in range(130)})

    assert len(couplings(checked(job))) == 2 * 129


@pytest.mark.parametrize("is_second_order", [False, True])
def test_trotter_steps_are_one_search_played_back_and_forth(is_second_order, searched):
    terms = hamiltonian(6, 40)
    size = len(terms)
    rotations = (terms + (terms[::-1] if is_second_order else terms)) * 3
    free = tuple(FreeRange(i * size, (i + 1) * size, is_second_order and i % 2 == 1) for i in range(6))

    played = couplings(checked(job_of("grid:2x3", 6, rotations, free=free)))

    assert len(searched) == 1 and searched[0] <= size
    out = played[: len(played) // 6]
    assert played == (out + out[::-1]) * 3


@pytest.mark.parametrize("letters", ["Z", "XYZ"])
def test_layers_in_a_fixed_order_are_one_search(letters, searched):
    chance = random.Random(0)
    cost = [
        pauli("".join(chance.choice(letters) if q in some else "I" for q in range(6)))
        for some in combinations(range(6), 3)
    ]
    mixer = [Pauli(1 << q, 0) for q in range(6)]

    checked(job_of("line:6", 6, (cost + mixer) * 5))

    assert searched == [len(cost)]


def test_each_island_is_synthesised_by_itself():
    device = qir.Device(8, [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6)])
    rotations = [pauli("XYZIIII"), pauli("IIIZZXI"), pauli("IIIIIIX"), pauli("ZIIIIII")]

    network = checked(job_of(device, 7, rotations, pinned={3: 4, 4: 5, 5: 6, 6: 7}))

    assert len(couplings(network)) == 4 + 4


def test_fidelity_keeps_off_a_bad_edge():
    edges = [(q, (q + 1) % 5) for q in range(5)]
    gates = [qir.GateCalibration("cz", edge, error=0.3 if edge == (1, 2) else 0.003) for edge in edges]
    job = job_of(qir.Device(5, edges, gates=gates), 5, hamiltonian(5, 30), pinned={q: q for q in range(5)})

    def uses(objective):
        return sum({a, b} == {1, 2} for a, b, *_ in couplings(checked(attrs.evolve(job, objective=objective))))

    assert uses("fidelity") == 0 < uses("cx")


def test_the_objective_depth_gives_less_depth():
    terms = hamiltonian(12, 120)
    job = job_of("grid:3x4", 12, terms, free=(FreeRange(0, len(terms)),))

    assert depth(checked(attrs.evolve(job, objective="depth"))) < depth(checked(job))


def test_high_effort_is_never_worse():
    job = job_of("line:5", 5, hamiltonian(5, 25), effort="default")

    assert len(couplings(checked(attrs.evolve(job, effort="high")))) <= len(couplings(checked(job)))


def test_the_number_of_threads_changes_nothing(monkeypatch):
    job, networks = job_of("grid:4x6", 22, hamiltonian(22, 50), effort="default"), set()
    for threads in "1", "3":
        monkeypatch.setenv("QIR_THREADS", threads)
        networks.add(synthesise(job))

    assert len(networks) == 1


def test_progress_counts_rotations_and_an_interrupt_gets_through():
    heard = []

    def listen(activity, done, total):
        heard.append((activity, done, total))
        if activity == "synthesising" and done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        synthesise(job_of("grid:3x4", 12, hamiltonian(12, 200), progress=listen))

    assert heard[0][0] == "placing" and all(0 <= done <= total for _, done, total in heard)


def test_listing_the_synthesisers_loads_no_kernel():
    code = "import sys, qir.plugins._synthesis.synthesisers; sys.exit('qir.plugins._synthesis.kernel' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code], cwd=sys.prefix).returncode == 0


@pytest.mark.parametrize("restore_layout", [False, True])
@pytest.mark.parametrize("terms", [0, 3])
def test_a_dense_clifford_takes_about_one_cx_for_each_entry_of_a_square(terms, restore_layout):
    # Retiring a qubit from r sites moves two rows over r - 1 edges. With a quarter more for holes that is 1.25 n².
    clifford = random_clifford(random.Random(0), 24, range(24), 400)
    job = job_of("grid:3x8", 24, hamiltonian(24, terms), clifford=clifford, restore_layout=restore_layout)

    network = checked(job)

    assert len(couplings(network)) < 1.1 * 24**2 + 20 * terms
    assert not restore_layout or check(job, network) == network.initial_layout


@pytest.mark.parametrize("steps", [1, 2])
def test_the_core_of_a_wide_dense_task_is_searched_apart(steps, searched):
    chance, count = random.Random(0), 22
    spans = [sorted(chance.sample(range(count), 2)) for _ in range(200)]
    strings = [Pauli(1 << a | 1 << b, (1 << b) - (2 << a)) for a, b in spans]
    free = tuple(FreeRange(200 * i, 200 * (i + 1)) for i in range(steps))

    checked(job_of("line:22", count, strings * steps, free=free, pinned={q: q for q in range(count)}))

    # Most strings lie on 20 neighbours of the 22, but not those that reach both ends.
    assert sum(searched) == 200 and 100 < searched[0] < 200

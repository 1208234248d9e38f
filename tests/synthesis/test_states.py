"""From all zeros, the gates of a network give the source's state, and fewer of them are needed."""

import random
from itertools import pairwise

import attrs
import numpy as np
import pytest
from checks import simulate
from synthesis.networks import couplings, depth, job_of

import qir
from qir._algebra.rotations import RotationForm
from qir._ir.synthesis import Coupling, FreeRange, Network
from qir.passes.logical._program import Stretch
from qir.passes.mapping._networks import build
from qir.plugins._synthesis.islands import synthesise


def posed(text, device, **options):
    circuit = qir.loads(text)
    form = RotationForm(circuit.num_qubits)
    for index, op in enumerate(circuit.operations):
        form.add(op, index)
    stretch = Stretch((), form)
    options = {"clifford": stretch.clifford, "from_zero": True} | options
    return job_of(device, circuit.num_qubits, stretch.rotations, **options), form, circuit.operations


def state_of(operations, sites):
    zeros = np.zeros([2] * len(sites), complex)
    zeros.flat[0] = 1
    ((_, state),) = simulate(operations, [((), zeros)], {site: axis for axis, site in enumerate(sites)})
    return state.ravel()


def checked(job, form, operations):
    """The source is simulated with its free ranges in the order that they took."""
    network = synthesise(job)
    built = build(job, form, operations, network)
    instead = {form.rotations[i].source: form.rotations[j].source for i, j in enumerate(built.order)}
    sites = list(dict.fromkeys([*built.initial_layout, *(q for op in built.operations for q in op.qubits)]))
    wanted = state_of([operations[instead.get(i, i)] for i in range(len(operations))], range(len(sites)))
    assert abs(np.vdot(wanted, state_of(built.operations, sites))) == pytest.approx(1)
    assert all(built.initial_layout[q] == site for q, site in job.pinned.items())
    return network


def cliffords(chance, count, gates):
    names = chance.choices(["x", "h", "s", "cx"] if count > 1 else ["x", "h"], k=gates)
    return [
        f"{name} " + ", ".join(f"q[{q}]" for q in chance.sample(range(count), 1 + (name == "cx"))) for name in names
    ]


def rotations(chance, count, number):
    """Their flips are sums of a few sets of qubits, which leaves symmetries."""
    directions, lines = [chance.getrandbits(count) for _ in range(chance.randint(1, count))], []
    while len(lines) < number:
        x, z = chance.choice([0, *directions]) ^ chance.choice([0, *directions]), chance.getrandbits(count)
        if qubits := [q for q in range(count) if (x | z) >> q & 1]:
            letters = "".join(" xzy"[(x >> q & 1) + 2 * (z >> q & 1)] for q in qubits)
            lines.append(f"r{letters}({chance.uniform(0.1, 1.4)}) " + ", ".join(f"q[{q}]" for q in qubits))
    return lines


@pytest.mark.parametrize("seed", range(60))
def test_a_random_state_is_prepared(seed):
    chance = random.Random(seed)
    device = qir.device(chance.choice(["line:8", "ring:7", "grid:3x3", "grid:2x4"]))
    count, size = chance.randint(1, 7), chance.choice([0, 2, 9, 30, 90])
    block, copies, kind = rotations(chance, count, size), chance.choice([1, 1, 2, 3]), chance.randrange(3)
    lines = [line for i in range(copies) for line in (block[::-1] if kind == 2 and i % 2 else block)]
    free = tuple(FreeRange(i * size, (i + 1) * size, kind == 2 and i > 0) for i in range(copies) if kind)
    before, after = (cliffords(chance, count, chance.choice([0, 2, 25])) for _ in range(2))
    pins = chance.sample(range(count), chance.choice([0, 0, count // 2, count]))
    pinned = dict(zip(pins, chance.sample(range(device.num_qubits), len(pins)), strict=True))
    text = "\n".join([f"qubit q[{count}]", *before, *lines, *after])

    checked(*posed(text, device, free=free, pinned=pinned, seed=seed, objective=chance.choice(["cx", "depth"])))


@pytest.mark.parametrize("idle", ["x q[1]", "h q[1]", "h q[1]; s q[1]; rz(0.3) q[1]"])
def test_a_state_is_carried_past_a_qubit_that_takes_no_part(idle):
    text = f"qubit q[3]; {idle}; ry(0.4) q[0]; cx q[0], q[2]"

    checked(*posed(text, "line:3", pinned={q: q for q in range(3)}))


@pytest.mark.parametrize("seed", range(4))
def test_repeated_steps_may_turn_the_spare_qubits_that_the_start_then_needs(seed):
    chance = random.Random(seed)
    block = rotations(chance, 4, 12) + [f"rx(0.2) q[{q}]" for q in range(4)]
    text = "\n".join(["qubit q[4]", *cliffords(chance, 4, 20), *block * 3, *cliffords(chance, 4, 20)])
    free = tuple(FreeRange(16 * i, 16 * (i + 1)) for i in range(3))

    checked(*posed(text, "line:8", free=free, pinned={0: 0, 1: 2, 2: 5, 3: 7}))


def test_an_excitation_of_a_basis_state_is_one_rotation_and_a_fan():
    # The state is a|0011> + b|1100>, in which all four qubits are entangled.
    terms = [f"r{letters}(0.3) q[0], q[1], q[2], q[3]" for letters in ("xxxy", "xxyx", "xyxx", "yxxx", "yyyx", "yyxy")]

    network = checked(*posed("\n".join(["qubit q[4]; x q[0]; x q[1]", *terms]), "line:4"))

    assert len(couplings(network)) == 3


def test_rotations_that_only_read_a_basis_state_take_no_gate():
    job, form, operations = posed("qubit q[3]; x q[0]; cx q[0], q[2]; rzzz(0.3) q[0], q[1], q[2]", "line:3")

    assert [op.name for op in build(job, form, operations, synthesise(job)).operations] == ["x", "x"]


@pytest.mark.parametrize("links", [list(pairwise(range(100))), [(0, q) for q in range(1, 100)]], ids=["chain", "fan"])
def test_a_ghz_state_is_a_shallow_tree(links):
    text = "\n".join(["qubit q[100]; h q[0]", *(f"cx q[{a}], q[{b}]" for a, b in links)])
    job, form, operations = posed(text, "heavy-hex:156")

    network = synthesise(job)

    build(job, form, operations, network)
    assert len(couplings(network)) == 99 and depth(network) <= 18


def test_a_graph_state_that_fits_takes_one_gate_for_each_edge():
    device = qir.device("grid:3x4")
    text = "\n".join(["qubit q[12]; h q", *(f"cz q[{a}], q[{b}]" for a, b in device.couplers)])

    network = checked(*posed(text, device, pinned={q: q for q in range(12)}))

    assert len(couplings(network)) <= len(device.couplers)


@pytest.mark.parametrize(
    ("text", "steps", "message"),
    [
        ("h q[0]; cx q[0], q[1]", [], "entangled at the start"),
        # Z1 is a stabiliser of the start, but no longer after the rotation about X1.
        ("rx(0.1) q[1]; rxz(0.2) q[0], q[1]", [0, 1], "rotation 1 runs while"),
        # Nor may a rotation take a factor that it anticommutes with.
        ("rxx(0.1) q[0], q[1]; rzz(0.2) q[0], q[1]; rzx(0.1) q[0], q[1]", [0, Coupling(0, 1), 1, 2], "rotation 2 runs"),
    ],
)
def test_a_network_that_gives_another_state_is_refused(text, steps, message):
    job, form, operations = posed(f"qubit q[2]; {text}", "line:2")

    with pytest.raises(qir.QirError, match=message):
        build(job, form, operations, Network((0, 1), steps, from_zero=True))


def test_a_state_is_no_answer_to_a_job_that_keeps_the_operator():
    job, form, operations = posed("qubit q[2]; cx q[0], q[1]", "line:2")
    network = synthesise(job)

    assert not network.steps
    with pytest.raises(qir.QirError, match="only from all zeros"):
        build(attrs.evolve(job, from_zero=False), form, operations, network)

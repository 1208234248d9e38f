"""Checkers that share no code with the passes or the routers: a small simulator, and the device's rules."""

from collections import defaultdict
from itertools import combinations

import numpy as np

from qir._ir.circuit import definition


def operations(schedule):
    return [timed.operation for timed in schedule.operations]


def _nested(ops):
    for op in ops:
        yield op
        if op.control:
            yield from _nested(op.control.body + op.control.otherwise)


def _is_gate(op):
    return op.gate.kind in ("standard", "opaque")


def assert_fits(schedule, device=None):
    """Every gate is where the device can run it, and no two operations clash in time."""
    device = device or schedule.device
    edges = set(device.edges) | (set() if device.directed else {edge[::-1] for edge in device.edges})
    dead = {frozenset(edge) for edge in device.dead_edges}
    loops = {a for a, b in device.edges if a == b}
    for op in filter(_is_gate, _nested(operations(schedule))):
        assert not set(op.qubits) & set(device.dead_qubits), op
        if len(op.qubits) == 1:
            assert not loops or op.qubits[0] in loops, op
        else:
            assert op.qubits in edges and frozenset(op.qubits) not in dead, op
    free = defaultdict(int)
    for timed in schedule.operations:
        for q in timed.operation.qubits:
            assert timed.start >= free[q], timed
            free[q] = timed.start + timed.duration
    assert schedule.depth == max(free.values(), default=0)
    if device.exclusive_neighbours or device.crosstalk:
        rivals = {frozenset(map(frozenset, pair)) for pair in device.crosstalk}
        active = [t for t in schedule.operations if t.duration and t.operation.gate.kind not in ("barrier", "delay")]
        for one, other in combinations(active, 2):
            if one.start < other.end and other.start < one.end:
                here, there = one.operation.qubits, other.operation.qubits
                assert frozenset((frozenset(here), frozenset(there))) not in rivals, (one, other)
                if device.exclusive_neighbours:
                    assert not any((a, b) in edges or (b, a) in edges for a in here for b in there), (one, other)


def _apply(state, matrix, axes):
    tensor = np.asarray(matrix).reshape([2] * (2 * len(axes)))
    moved = np.tensordot(tensor, state, (range(len(axes), 2 * len(axes)), axes))
    return np.moveaxis(moved, range(len(axes)), axes)


def _step(op, bits, state, axis):
    kind, axes = op.gate.kind, [axis[q] for q in op.qubits]
    if kind in ("barrier", "delay", "gphase"):
        return [(bits, state)]
    if op.control:
        holds = op.control.condition.holds(bits)
        if kind == "while" and (not holds or np.vdot(state, state).real < 1e-12):
            return [] if holds else [(bits, state)]
        body = op.control.body if holds else op.control.otherwise
        return simulate([*body, *([op] if kind == "while" else [])], [(bits, state)], axis)
    if kind in ("measure", "reset"):
        branches = []
        for value in (0, 1):
            projector = np.zeros((2, 2))
            projector[value if kind == "measure" else 0, value] = 1
            projected = _apply(state, projector, axes)
            if np.vdot(projected, projected).real > 1e-20:
                branches.append((tuple(value if i in op.bits else bit for i, bit in enumerate(bits)), projected))
        return branches
    if op.gate.matrix:
        return [(bits, _apply(state, op.gate.matrix(*op.params), axes))]
    return simulate(definition(op), [(bits, state)], axis)


def simulate(ops, branches, axis):
    """Follow every measurement outcome. A branch is (bits, unnormalised state); `axis` maps a qubit to its axis."""
    for op in ops:
        branches = [new for bits, state in branches for new in _step(op, bits, state, axis)]
    return branches


def _mixtures(branches):
    result = defaultdict(list)
    for bits, state in branches:
        result[bits].append(state.ravel())
    return result


def assert_equivalent(schedule, circuit):
    """From a random state, each classical outcome leaves the same state in both, up to the layouts."""
    width = circuit.num_qubits
    sites = list(schedule.initial_layout)
    sites += sorted({q for op in operations(schedule) for q in op.qubits}.union(schedule.final_layout) - set(sites))
    axis = {site: i for i, site in enumerate(sites)}
    rng = np.random.default_rng(0)
    logical = rng.normal(size=[2] * width) + 1j * rng.normal(size=[2] * width)
    start = np.zeros([2] * len(sites), complex)
    start[(..., *[0] * (len(sites) - width))] = logical / np.linalg.norm(logical)
    begin = [((0,) * circuit.num_bits, start)]
    wanted = _mixtures(simulate(circuit.operations, begin, range(width)))
    ends = [axis[site] for site in schedule.final_layout]
    routed = simulate(operations(schedule), begin, axis)
    got = _mixtures((bits, np.moveaxis(state, ends, range(width))) for bits, state in routed)

    def overlap(left, right):
        return np.sum(np.abs(np.conj(left) @ np.transpose(right)) ** 2) if left and right else 0.0

    for bits in wanted.keys() | got.keys():
        a, b = wanted[bits], got[bits]
        assert overlap(a, a) + overlap(b, b) - 2 * overlap(a, b) < 1e-10 * (overlap(a, a) + overlap(b, b)) + 1e-18, bits


def outcomes(schedule):
    """Return the probability of each classical outcome from the all-zero state, as a number with bit 0 lowest."""
    sites = sorted({q for op in operations(schedule) for q in op.qubits})
    start = np.zeros([2] * len(sites), complex)
    start[(0,) * len(sites)] = 1
    begin = [((0,) * sum(register.size for register in schedule.bit_registers), start)]
    result = defaultdict(float)
    for bits, state in simulate(operations(schedule), begin, {site: i for i, site in enumerate(sites)}):
        result[sum(bit << i for i, bit in enumerate(bits))] += np.vdot(state, state).real
    return {value: round(chance, 9) for value, chance in result.items() if chance > 1e-9}

"""Random experiments that are rich in known states, small angles, resets and conditions, and their simulation."""

import random
from collections import defaultdict

import numpy as np
from checks import _PAULI, _allowed_orders, _apply, operations, simulate

import qir

ROUNDING = 1e-7
DEVICES = ("line:5", "line:6", "grid:2x3", "ring:5", qir.Device(5, [(0, 1), (2, 1), (2, 3), (4, 3)], directed=True))


def _angle(rng, free):
    choices = ["0.3", "-0.3", "1.1", "pi/2", "pi", "pi/4", "0.004", "-0.01", "1e-9", "pi/2 + 0.003"]
    return rng.choice(choices + ["t", "2*t"] * free)


def _gate(rng, width, free):
    a, b, c, d = (f"q[{q}]" for q in rng.sample(range(width), 4))
    angle, letters = _angle(rng, free), "".join(rng.choices("xyz", k=3))
    return rng.choice(
        [
            *(f"{name} {a};" for name in ("x", "x", "h", "h", "s", "t", "sx")),
            *(f"{name}({angle}) {a};" for name in ("rz", "ry", "p")),
            *(f"{name} {a}, {b};" for name in ("cx", "cx", "cx", "cz", "swap", "iswap", "ch")),
            *(f"{name}({angle}) {a}, {b};" for name in ("rzz", "rzz", "rxx", "cp", "cry")),
            f"xx_plus_yy({angle}, 0.7) {a}, {b};",
            f"cx {a}, {b}; rz({angle}) {b}; cx {a}, {b};",
            f"ccx {a}, {b}, {c};",
            f"r{letters}({angle}) {a}, {b}, {c};",
            f"rzzz({angle}) {a}, {b}, {c};",
            rng.choice([f"ctrl(3) @ x {a}, {b}, {c}, {d};", f"h {a};"]),
        ]
    )


def _dynamic(rng, width, free):
    q, bit = rng.randrange(width), rng.randrange(2)
    return rng.choice(
        [
            f"reset q[{q}];",
            f"reset q[{q}];",
            f"measure q[{q}] -> c[{bit}];",
            f"if (c[{bit}] == 1) {{ {_gate(rng, width, free)} }}",
            f"barrier q[{q}], q[{q - 1 if q else 1}];",
            "barrier q;",
        ]
    )


def experiment(seed):
    """Return a circuit, a device and the arguments of `compile`."""
    rng = random.Random(seed)
    width, free, dynamic = rng.choice([4, 5]), rng.random() < 0.2, rng.choice([0, 0, 0.25])
    keep = rng.choice(["operator", "state", "state", "counts", "observables"])
    lines = [(_dynamic if rng.random() < dynamic else _gate)(rng, width, free) for _ in range(rng.randrange(2, 22))]
    if rng.random() < 0.2:
        terms = (
            f"r{''.join(rng.choices('xyz', k=3))}({_angle(rng, free)}) q[{a}], q[{b}], q[{c}];"
            for a, b, c in (rng.sample(range(width), 3) for _ in range(3))
        )
        lines.insert(rng.randrange(len(lines) + 1), f"anyorder {{ {' '.join(terms)} }}")
    if keep == "counts" or rng.random() < 0.2:
        lines += [f"measure q[{q}] -> c[{bit}];" for bit, q in enumerate(rng.sample(range(width), rng.choice([1, 3])))]
    choices = {"keep": keep, "effort": rng.choice(["fast", "fast", "default"]), "seed": seed}
    if keep == "operator" or rng.random() < 0.4:
        choices["tolerance"] = rng.choice([1e-6, 0.003, 0.02])
    if keep == "observables" or rng.random() < 0.2:
        supports = (rng.sample(range(width), rng.choice([1, 2])) for _ in range(rng.choice([1, 2])))
        choices["observables"] = [[("".join(rng.choices("XYZZ", k=len(on))), on, 0.5) for on in supports]]
    extras = [{"basis": "cz,rz,sx,x"}, {"basis": "cx,rz,sx,x"}, {"synthesiser": "auto"}, {"restore_layout": True}]
    extras += [{"initial_layout": {width - 1: 2}}, {"drop_unused": keep != "operator"}, {"objective": "depth"}]
    for extra in rng.sample(extras, 2):
        choices |= extra
    text = "\n".join([f"qubit q[{width}]; bit c[3];", "param t;" * free, *lines])
    return qir.loads(text, name=f"seed{seed}.gates"), rng.choice(DEVICES), choices


def _bound(ops):
    from attrs import evolve

    from qir._ir.angles import substitute
    from qir._ir.circuit import map_operations

    return map_operations(ops, lambda op: evolve(op, params=tuple(substitute(a, {"t": 0.83}) for a in op.params)))


def _expectation(branches, terms):
    total = 0.0
    for _, state in branches:
        for letters, axes, coefficient in terms:
            turned = state
            for letter, axis in zip(letters, axes, strict=True):
                turned = _apply(turned, _PAULI[letter.lower()], [axis])
            total += coefficient * np.vdot(state, turned).real
    return total


def _trace_distance(wanted, got, only_bits):
    difference = defaultdict(float)
    for sign, branches in ((1, wanted), (-1, got)):
        for bits, state in branches:
            flat = state.ravel()
            difference[bits] += sign * np.atleast_2d(np.vdot(flat, flat) if only_bits else np.outer(flat, flat.conj()))
    return sum(np.abs(np.linalg.eigvalsh(block)).sum() for block in difference.values()) / 2


def distance(circuit, schedule, keep="operator", observables=(), **_):
    """Return how far a schedule is from its source in what is kept, for the best order of any `anyorder`."""
    size, width, zeros = schedule.device.num_qubits, circuit.num_qubits, (0,) * circuit.num_bits
    start = np.zeros([2] * size, complex)
    start[(0,) * size] = 1
    on_device = start
    if keep == "operator":
        logical = np.random.default_rng(0).normal(size=(*[2] * width, 2)) @ [1, 1j]
        start[(..., *[0] * (size - width))] = logical / np.linalg.norm(logical)
        on_device = np.moveaxis(start, range(width), schedule.initial_layout)
    got = simulate(_bound(operations(schedule)), [(zeros, on_device)], range(size))
    is_whole = len(schedule.final_layout) == width

    def apart(ops):
        wanted = simulate(_bound(ops), [(zeros, start)], range(size))
        pairs = zip(observables, schedule.observables, strict=True)
        gaps = [
            abs(_expectation(wanted, ours) - _expectation(got, theirs)) / 2 / sum(abs(c) for _, _, c in ours)
            for ours, theirs in pairs
        ]
        if keep in ("operator", "state") and is_whole:
            moved = [(bits, np.moveaxis(state, schedule.final_layout, range(width))) for bits, state in got]
            gaps.append(_trace_distance(wanted, moved, False))
        elif keep != "observables":
            gaps.append(_trace_distance(wanted, got, True))
        return max(gaps)

    return min(map(apart, _allowed_orders(circuit.operations)))


def asked(choices):
    """Return the arguments of `compile` that `verify` needs again."""
    return {name: choices[name] for name in ("keep", "tolerance", "observables") if name in choices}

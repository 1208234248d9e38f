"""Circuits that both ways into the compiler are tested on."""

from itertools import combinations

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.classical import expr
from qiskit.quantum_info import SparsePauliOp, random_unitary


def ising(edges, size):
    return SparsePauliOp.from_sparse_list([("ZZ", edge, 1 + i / 7) for i, edge in enumerate(edges)], size)


def tangled():
    """Four qubits that no line holds without SWAPs, with written swaps, a matrix, a wide gate and a phase."""
    circuit = QuantumCircuit(QuantumRegister(1, "a"), QuantumRegister(3, "b"), global_phase=0.4)
    circuit.swap(0, 2)
    for i, (a, b) in enumerate(combinations(range(4), 2)):
        circuit.ry(0.3 + i, a)
        circuit.cx(b, a)
    circuit.swap(2, 3)
    circuit.unitary(random_unitary(4, seed=1), [3, 0])
    circuit.ccx(0, 1, 3)
    circuit.cs(1, 2)
    circuit.r(0.2, 0.9, 1)
    circuit.swap(1, 0)
    circuit.rzx(0.7, 0, 2)
    return circuit


def _all_pairs(circuit, qubits, angle):
    for i, (a, b) in enumerate(combinations(qubits, 2)):
        circuit.cry(angle + i, a, b)


def _if_else(circuit, c):
    with circuit.if_test((c[0], 1)) as otherwise:
        _all_pairs(circuit, [0, 1, 2, 3], 0.4)
    with otherwise:
        circuit.swap(0, 3)
        with circuit.if_test((c, 2)):
            circuit.cx(1, 3)


def _rewritten_condition(circuit, c):
    with circuit.if_test((c[0], 1)):
        circuit.measure(2, c[0])
        _all_pairs(circuit, [0, 1, 3], 0.4)


def _expression(circuit, c):
    with circuit.if_test(expr.logic_or(expr.less(2, c), expr.logic_and(expr.logic_not(c[0]), expr.index(c, 1)))):
        _all_pairs(circuit, [3, 0, 2], 0.9)
    with circuit.if_test(expr.equal(c[0], c[1])):
        circuit.cx(0, 3)


def _while(circuit, c):
    with circuit.while_loop((c[0], 1)):
        _all_pairs(circuit, [1, 2, 3], 0.2)
        circuit.reset(0)
        circuit.ry(0.01, 0)
        circuit.measure(0, c[0])


def _for(circuit, c):
    with circuit.for_loop(range(1, 3)) as i:
        _all_pairs(circuit, [0, 1, 2, 3], i)


def _switch(circuit, c):
    with circuit.switch(c) as case:
        with case(0):
            _all_pairs(circuit, [0, 2, 3], 0.3)
            circuit.measure(2, c[1])
        with case(1, 2):
            circuit.cx(3, 1)
        with case(case.DEFAULT):
            circuit.h(2)


def _box(circuit, c):
    with circuit.box():
        _all_pairs(circuit, [3, 2, 1, 0], 0.5)


def _variable(circuit, c):
    flag = circuit.add_var("flag", expr.bit_xor(c[0], c[1]))
    circuit.measure(2, c[0])
    with circuit.if_test(flag):
        _all_pairs(circuit, [0, 1, 3], 0.6)
        circuit.store(flag, c[0])
    circuit.store(c[1], expr.logic_not(flag))
    with circuit.if_test((c[1], 1)):
        circuit.cx(2, 0)


def _jump(name):
    def build(circuit, c):
        with circuit.for_loop(range(2)):
            _all_pairs(circuit, [0, 1, 3], 0.7)
            circuit.measure(1, c[1])
            with circuit.if_test((c[1], 1)):
                _all_pairs(circuit, [3, 0, 1], 0.1)
                getattr(circuit, name)()
            _all_pairs(circuit, [1, 3, 0], 1.1)

    return build


EXPRESSIBLE = {
    "if_else": _if_else,
    "rewritten_condition": _rewritten_condition,
    "expression": _expression,
    "while": _while,
    "for": _for,
    "switch": _switch,
    "box": _box,
}
QISKIT_ONLY = {"variable": _variable, "break": _jump("break_loop"), "continue": _jump("continue_loop")}


def dynamic(kind):
    """Measure two qubits, run one construct that needs routing, and go on with gates that need the right layout."""
    c = ClassicalRegister(2, "c")
    circuit = QuantumCircuit(QuantumRegister(4, "q"), c)
    for q in range(4):
        circuit.ry(0.8 + q / 3, q)
    circuit.cx(0, 2)
    circuit.measure([0, 1], c)
    (EXPRESSIBLE | QISKIT_ONLY)[kind](circuit, c)
    circuit.crx(0.5, 2, 1)
    circuit.cx(3, 0)
    return circuit

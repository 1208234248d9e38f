"""Checkers and small targets for the Qiskit tests. They use only Qiskit and numpy."""

from collections import defaultdict

import numpy as np
from qiskit import QuantumCircuit
from qiskit import circuit as qk
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import CZGate, ECRGate, RZGate, SXGate, XGate
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import InstructionProperties, QubitProperties, Target

FLOW = {
    "if_else": qk.IfElseOp,
    "while_loop": qk.WhileLoopOp,
    "for_loop": qk.ForLoopOp,
    "switch_case": qk.SwitchCaseOp,
    "box": qk.BoxOp,
    "break_loop": qk.BreakLoopOp,
    "continue_loop": qk.ContinueLoopOp,
}


def line(size):
    return [(q, q + 1) for q in range(size - 1)]


def ring(size):
    return [*line(size), (size - 1, 0)]


def chip(edges, errors=None, one_way=False):
    """A target like IBM's: `cz` both ways, or `ecr` one way. `errors` overrides the 1% of some edges."""
    size = 1 + max(map(max, edges))
    target = Target(num_qubits=size, dt=4e-9, qubit_properties=[QubitProperties(t1=2e-4, t2=1e-4)] * size)
    each = [(RZGate(qk.Parameter("t")), 0, 0), (SXGate(), 24e-9, 1e-4), (XGate(), 24e-9, 1e-4)]
    each += [(qk.Measure(), 1e-6, 1e-2), (qk.Reset(), 1e-6, None), (qk.Delay(qk.Parameter("t")), None, None)]
    for gate, duration, error in each:
        target.add_instruction(gate, {(q,): InstructionProperties(duration, error) for q in range(size)})
    pairs = {edge: InstructionProperties(68e-9, (errors or {}).get(edge, 1e-2)) for edge in edges}
    if not one_way:
        pairs |= {edge[::-1]: entry for edge, entry in pairs.items()}
    target.add_instruction(ECRGate() if one_way else CZGate(), pairs)
    for name, kind in FLOW.items():
        target.add_instruction(kind, name=name)
    return target


def instructions(circuit, places=None):
    """Yield (operation, physical qubits) for all that is not control flow, at any depth."""
    place = dict(zip(circuit.qubits, places or range(circuit.num_qubits), strict=True))
    for instruction in circuit.data:
        on = tuple(place[qubit] for qubit in instruction.qubits)
        if isinstance(instruction.operation, qk.ControlFlowOp):
            for block in instruction.operation.blocks:
                yield from instructions(block, on)
        else:
            yield instruction.operation, on


def used_edges(circuit):
    passive = ("barrier", "break_loop", "continue_loop")
    return {frozenset(on) for op, on in instructions(circuit) if len(on) > 1 and op.name not in passive}


def assert_runs_on(circuit, target):
    for operation, on in instructions(circuit):
        if operation.name not in ("barrier", "store"):
            assert target.instruction_supported(operation.name, on), (operation.name, on)
            assert len(on) != 2 or operation.name in FLOW or target[operation.name][on].error < 1, on


def assert_same_operator(result, source):
    """Equal with the global phase, by the result's own layout; spare qubits must see the identity."""
    widened = QuantumCircuit(result.num_qubits).compose(source)
    np.testing.assert_allclose(Operator.from_circuit(result).data, Operator(widened).data, atol=1e-7)


def _value(node, memory, wire):
    if isinstance(node, tuple):
        return _value(node[0], memory, wire) == node[1]
    if isinstance(node, qk.Clbit):
        return memory.get(wire[node], 0)
    if isinstance(node, qk.ClassicalRegister):
        return sum(memory.get(wire[bit], 0) << i for i, bit in enumerate(node))
    if isinstance(node, expr.Var):
        return memory[node] if node.standalone else _value(node.var, memory, wire)
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Index):
        return _value(node.target, memory, wire) >> _value(node.index, memory, wire) & 1
    if isinstance(node, expr.Cast | expr.Unary):
        inner = _value(node.operand, memory, wire)
        return (not inner) if isinstance(node, expr.Unary) else bool(inner) if node.type == types.Bool() else inner
    a, b = _value(node.left, memory, wire), _value(node.right, memory, wire)
    results = {"AND": a & b, "OR": a | b, "XOR": a ^ b, "EQUAL": a == b, "NOT_EQUAL": a != b, "LESS": a < b}
    results |= {"LESS_EQUAL": a <= b, "GREATER": a > b, "GREATER_EQUAL": a >= b}
    return results[node.op.name.removeprefix("BIT_").removeprefix("LOGIC_")]


def _loop(bodies, test, branch, on):
    """Follow a loop through its bodies, while `test` holds, until what is left of the state is negligible."""
    done, running = [], [branch]
    for body in bodies:
        running = [b for b in running if np.vdot(b[1].data, b[1].data).real > 1e-11]
        done += [b for b in running if not test(b[0])]
        after = _follow(body, [b for b in running if test(b[0])], on)
        done += [(memory, state, None) for memory, state, jump in after if jump == "break_loop"]
        running = [(memory, state, None) for memory, state, jump in after if jump != "break_loop"]
    return done + running


def _step(op, branch, on, wire):
    memory, state, _ = branch
    if op.name in ("break_loop", "continue_loop"):
        return [(memory, state, op.name)]
    if op.name == "store":
        target = op.lvalue if op.lvalue.standalone else wire[op.lvalue.var]
        return [({**memory, target: int(_value(op.rvalue, memory, wire))}, state, None)]
    if op.name in ("measure", "reset"):
        found = []
        for value in (0, 1):
            projector = np.outer(np.eye(2)[value if op.name == "measure" else 0], np.eye(2)[value])
            after = state.evolve(Operator(projector), on[:1])
            if np.vdot(after.data, after.data).real > 1e-14:
                found.append(({**memory, **dict.fromkeys(on[1:], value)}, after, None))
        return found
    if op.name == "while_loop":
        return _loop(op.blocks * 60, lambda memory: _value(op.condition, memory, wire), branch, on)
    if op.name == "for_loop":
        values, counter, body = op.params
        bodies = [body.assign_parameters({counter: v}) if counter in body.parameters else body for v in values]
        return _loop(bodies, lambda _: True, branch, on)
    if op.name == "switch_case":
        cases = op.cases()
        block = cases.get(_value(op.target, memory, wire), cases.get(qk.CASE_DEFAULT))
    elif op.name == "if_else":
        block = op.params[0 if _value(op.condition, memory, wire) else 1]
    elif op.name == "box":
        block = op.blocks[0]
    else:
        return [branch if op.name in ("barrier", "delay") else (memory, state.evolve(Operator(op), on), None)]
    return [branch] if block is None else _follow(block, [branch], on)


def _follow(circuit, branches, places):
    wire = dict(zip([*circuit.qubits, *circuit.clbits], places, strict=True))
    for instruction in circuit.data:
        on = [wire[bit] for bit in (*instruction.qubits, *instruction.clbits)]
        branches = [new for b in branches for new in ([b] if b[2] else _step(instruction.operation, b, on, wire))]
    return branches


def behaviour(circuit, width, ends):
    """Follow every outcome from the all-zero state; return, by final bits, the density matrix of the qubits `ends`."""
    bits = [f"bit {i}" for i in range(circuit.num_clbits)]
    start = [({}, Statevector.from_int(0, 2**width), None)]
    result = defaultdict(float)
    for memory, state, _ in _follow(circuit, start, [*range(circuit.num_qubits), *bits]):
        tensor = np.moveaxis(state.data.reshape([2] * width), [width - 1 - q for q in ends], range(len(ends)))
        rows = tensor.reshape(2 ** len(ends), -1)
        result[tuple(memory.get(bit, 0) for bit in bits)] += rows @ rows.conj().T
    return result


def assert_same_behaviour(result, source):
    wanted = behaviour(source, source.num_qubits, range(source.num_qubits))
    got = behaviour(result, result.num_qubits, result.layout.final_index_layout())
    assert abs(sum(np.trace(matrix) for matrix in wanted.values()) - 1) < 1e-6
    for bits in wanted.keys() | got.keys():
        np.testing.assert_allclose(got[bits], wanted[bits], atol=1e-6, err_msg=str(bits))

"""`init_method="qir"` gives synthesis inside `transpile`, for an equal operator with a correct layout."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import types
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    TransformationPass,
    TranspilerError,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import ElidePermutations, HLSConfig, RemoveFinalMeasurements
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

ROUTING = {
    "layout_method": "qir",
    "routing_method": "qir",
    "basis_gates": ["cx", "rz", "sx", "x"],
    "seed_transpiler": 0,
}
ALL = ROUTING | {"init_method": "qir"}
TERMS = [("XXXY", 0.1), ("XXYX", 0.2), ("XYXX", -0.3), ("YXXX", 0.4), ("YYYX", 0.5), ("YYXY", 0.6), ("ZIIZ", 0.7)]


def evolution(time=0.8):
    circuit = QuantumCircuit(4, global_phase=0.3)
    circuit.h(0)
    circuit.append(PauliEvolutionGate(SparsePauliOp.from_list(TERMS), time), range(4))
    circuit.swap(0, 2)
    return circuit


def assert_same_operator(result, source):
    widened = QuantumCircuit(result.num_qubits).compose(source.decompose(["PauliEvolution"]), range(source.num_qubits))
    np.testing.assert_allclose(Operator.from_circuit(result).data, Operator(widened).data, atol=1e-8)


@pytest.mark.parametrize("level", range(4))
def test_an_evolution_keeps_its_operator_with_fewer_cx_than_routing_gives(level):
    line = CouplingMap.from_line(6)
    result = transpile(evolution(), coupling_map=line, optimization_level=level, **ALL)
    assert_same_operator(result, evolution())
    routed = transpile(evolution(), coupling_map=line, optimization_level=level, **ROUTING)
    assert result.count_ops()["cx"] < routed.count_ops()["cx"]


@pytest.mark.parametrize("seed", range(5))
def test_a_random_circuit_keeps_its_operator_on_the_spare_qubits_too(seed):
    source = random_circuit(4, 6, max_operands=3, seed=seed)
    result = transpile(source, coupling_map=CouplingMap.from_ring(7), initial_layout=[0, 2, 4, 5], **ALL)
    assert result.layout.initial_index_layout(filter_ancillas=True) == [0, 2, 4, 5]
    assert_same_operator(result, source)


def test_the_users_own_parameter_can_be_bound_afterwards():
    time = Parameter("t")
    result = transpile(evolution(time), coupling_map=CouplingMap.from_line(5), **ALL)
    assert_same_operator(result.assign_parameters({time: 0.8}), evolution())


def test_measurements_keep_their_bits_and_follow_the_final_layout():
    source = evolution()
    source.measure_all()
    result = transpile(source, coupling_map=CouplingMap.from_line(5), **ALL)
    measured = {op.clbits[0]: result.find_bit(op.qubits[0]).index for op in result.data if op.name == "measure"}
    assert [measured[bit] for bit in source.clbits] == result.layout.final_index_layout()


def test_a_circuit_with_variables_is_only_routed():
    source = evolution()
    flag = source.add_input("flag", types.Bool())
    with source.if_test(flag):
        source.x(0)
    choices = ALL | {"basis_gates": [*ALL["basis_gates"], "if_else"]}
    result = transpile(source, coupling_map=CouplingMap.from_line(5), **choices)
    assert list(result.iter_input_vars()) == [flag] and result.count_ops()["if_else"] == 1


def test_the_stage_alone_is_refused():
    with pytest.raises(TranspilerError, match="needs layout_method"):
        transpile(evolution(), coupling_map=CouplingMap.from_line(5), init_method="qir")


def preset(**choices):
    return generate_preset_pass_manager(1, coupling_map=CouplingMap.from_line(5), **ALL | choices)


def test_the_stage_hands_on_the_circuit():
    handed = preset().init.run(evolution())
    assert Operator(handed) == Operator(evolution().decompose(["PauliEvolution"]))


@pytest.mark.parametrize("replaced", [["layout"], ["routing"], ["layout", "routing"]])
def test_qiskits_own_stages_can_follow(replaced):
    ours, usual = preset(), preset(init_method=None, layout_method="sabre", routing_method="sabre")
    for stage in replaced:
        setattr(ours, stage, getattr(usual, stage))
    assert_same_operator(ours.run(evolution()), evolution())


class Nudge(TransformationPass):
    def run(self, dag):
        dag.global_phase += 1e-11
        return dag


def test_a_pass_after_the_stage_has_its_effect():
    manager = preset()
    manager.post_init = PassManager([RemoveFinalMeasurements(), ElidePermutations()])
    result = manager.run(evolution().measure_all(inplace=False))
    assert "measure" not in result.count_ops()
    assert_same_operator(result, evolution())

    manager.post_init = PassManager([Nudge()])
    assert manager.run(QuantumCircuit(1)).global_phase == pytest.approx(1e-11, abs=1e-14)


class Finer(HighLevelSynthesisPlugin):
    def run(self, gate, **options):
        return SuzukiTrotter(2, 3).synthesize(gate)


def test_the_users_choice_of_synthesis_is_followed():
    gate, source = PauliEvolutionGate(SparsePauliOp(["XX", "IZ"]), 0.8), QuantumCircuit(2)
    source.append(gate, [0, 1])
    result = preset(hls_config=HLSConfig(PauliEvolution=[Finer()])).run(source)
    assert_same_operator(result, Finer().run(gate))


def test_a_gate_with_many_controls_borrows_spare_qubits_in_any_state():
    source = QuantumCircuit(6)
    source.mcx([0, 1, 2, 3, 4], 5)
    tight, roomy = (
        transpile(source, coupling_map=CouplingMap.from_full(size), optimization_level=1, **ALL) for size in (6, 9)
    )
    assert roomy.count_ops()["cx"] <= 8 * 5 - 10 < tight.count_ops()["cx"]
    assert_same_operator(roomy, source)

"""Other packages' operators give the matrices that those packages give. Those that CI does not install are skipped."""

import numpy as np
import pytest
from operators import hubbard, matrix

import qir

EXPECTED = [("", [], 1.5), ("XZ", [0, 2], 0.5), ("Y", [1], -0.25)]


def terms(operator, **arguments):
    return sorted(qir.hamiltonian(operator, **arguments).to_sparse_list())


def reversed_qubits(dense):
    """Cirq, PennyLane and OpenFermion have qubit 0 as the highest bit."""
    width = len(dense).bit_length() - 1
    order = [int(f"{state:0{width}b}"[::-1], 2) for state in range(len(dense))]
    return dense[np.ix_(order, order)]


def test_qiskit():
    info = pytest.importorskip("qiskit.quantum_info")
    projectors = info.SparseObservable.from_list([("1Z+", 0.5), ("rl0", -2), ("-IY", 1)])
    assert matrix(qir.hamiltonian(projectors)) == pytest.approx(
        info.SparsePauliOp.from_sparse_observable(projectors).to_matrix()
    )
    assert terms(info.Pauli("-ZIX")) == [("XZ", [0, 2], -1.0)]
    assert terms(str(info.SparsePauliOp(["ZIX", "IYI", "III"] * 8, np.tile([0.5, -0.25, 1.5], 8) / 8))) == EXPECTED
    with pytest.raises(qir.QirError, match="may have 1,000,000 terms"):
        qir.hamiltonian(info.SparseObservable("1" * 60))


def test_cirq():
    cirq = pytest.importorskip("cirq")
    for a, b, c in (cirq.LineQubit.range(3), cirq.GridQubit.rect(1, 3, top=4)):
        assert terms(0.5 * cirq.Z(c) * cirq.X(a) - 0.25 * cirq.Y(b) + 1.5) == EXPECTED
    assert terms(cirq.Z(cirq.LineQubit(4))) == [("Z", [4], 1.0)]
    assert terms(cirq.DensePauliString("XIZ", coefficient=0.5)) == [EXPECTED[1]]
    assert matrix(qir.hamiltonian(cirq.pauli_expansion(cirq.CNOT))) == pytest.approx(
        reversed_qubits(cirq.unitary(cirq.CNOT))
    )


def test_pytket():
    pytest.importorskip("pytket")
    from pytket import Qubit
    from pytket.pauli import Pauli, QubitPauliString, QubitPauliTensor
    from pytket.utils import QubitPauliOperator
    from sympy import Symbol, cos

    first, second = QubitPauliString([Qubit(2), Qubit(0)], [Pauli.Z, Pauli.X]), QubitPauliString(Qubit(1), Pauli.Y)
    assert terms(QubitPauliOperator({first: 0.5, second: -0.25, QubitPauliString(): 1.5})) == EXPECTED
    assert terms(QubitPauliTensor(first, 0.5)) == [EXPECTED[1]]
    free = qir.evolution(QubitPauliOperator({second: 2 * cos(Symbol("a")) ** 2 + 1}), 0.5)
    (rotation,) = qir.compile(free, "line:2").bind(a=np.pi / 3).operations
    assert rotation.operation.params == pytest.approx((1.5,))


def test_pennylane():
    qml = pytest.importorskip("pennylane")
    operator = 0.5 * qml.X(0) @ qml.Z(2) - 0.25 * qml.Y(1) + 1.5 * qml.I(0)
    named = qml.Hamiltonian([1.5, 0.5, -0.25], [qml.I(["a", "b"]), qml.X("a") @ qml.Z("c"), qml.Y("b")])
    assert terms(operator) == terms(str(operator)) == terms(operator.pauli_rep) == terms(named) == EXPECTED
    hop = qml.FermiC(0) * qml.FermiA(2)
    assert terms(hop + hop.adjoint()) == terms("[0^ 2] + [2^ 0]")
    with pytest.raises(qir.QirError, match="sum of Pauli terms"):
        qir.hamiltonian(qml.Hermitian(np.eye(2), 0))


def test_openfermion():
    of = pytest.importorskip("openfermion")
    model = of.fermi_hubbard(3, 1, 1.0, 4.0, chemical_potential=0.3)
    kinds = of.random_interaction_operator(4, real=False, seed=0), of.random_diagonal_coulomb_hamiltonian(4, seed=0)
    for operator in (model, *kinds, of.random_quadratic_hamiltonian(4, seed=0)):
        ladders = operator if operator is model else of.get_fermion_operator(operator)
        for keep_modes, ordered in ((True, ladders), (False, of.reorder(ladders, of.up_then_down))):
            expected = reversed_qubits(of.get_sparse_operator(ordered).toarray())
            for form in (operator, str(ladders)):
                assert matrix(qir.hamiltonian(form, keep_modes=keep_modes)) == pytest.approx(expected)
    for other in (of.BosonOperator("0^ 0"), of.MajoranaOperator((0, 1), 1j)):
        with pytest.raises(qir.QirError, match=f"not a {type(other).__name__}"):
            qir.hamiltonian(other)


def test_ffsim():
    ffsim = pytest.importorskip("ffsim")
    assert terms(ffsim.fermi_hubbard_1d(3, 1, 4)) == terms(hubbard([(0, 1), (1, 2)]))
    molecule = ffsim.random.random_molecular_hamiltonian(3, seed=0)
    expected = ffsim.qiskit.jordan_wigner(ffsim.fermion_operator(molecule)).to_matrix()
    assert matrix(qir.hamiltonian(molecule)) == pytest.approx(expected)

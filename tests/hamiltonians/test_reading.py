"""Every way to give a Hamiltonian gives the same terms, and a wrong one is refused at its line."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import qir
from qir.grammar.hamiltonians import _sum
from qir.grammar.hamiltonians._read import is_hamiltonian

# 0.5 X0 Z2 - 0.25 Y1 + 1.5, at time 1.
EXPECTED = [("gphase", (), -1.5), ("rxz", (0, 2), 1.0), ("ry", (1,), -0.5)]
TEXTS = {
    "openfermion": "(0.5+0j) [X0 Z2] +\n(-0.25+0j) [Y1] +\n(1.5+0j) []",
    "saved by openfermion": "QubitOperator:\n0.5 [X0 Z2] +\n-0.25 [Y1] +\n1.5 []",
    "numpy's numbers": "np.float64(0.5) [Z2 X0] +\n-np.complex128(0.25-0j) [Y1] +\n15e-1 [] +\n",
    "one line": "0.5 [X0 Z2] - 0.25 [Y1] + 1.5 []",
    "minus at the end of a line": "0.5*X0*Z2 -\n0.25*Y1 +\n1.5*I",
    "labels first": "ZIX 0.5\nIYI -0.25\nIII 1.5\n",
    "fenced": "```text\nZIX 0.5\nIYI -0.25\nIII 1.5\n```",
    "labels last": "+ 0.5 * ZIX\n- 0.25 * IYI\n+ 1.5 * III\n",
    "colons and comments": "# a model\nzix: .5  # hopping\n\niyi: \u22120.25\nI: 1.5D0\n",
    "numbered factors": "X0 Z2\t0.5\nY1\t-0.25\nI0\t1.5",
    "calls": "0.5 * X(0) @ Z(2) + -0.25 * Y(1) + 1.5 * I(0)",
    "repeated": "0.25 [X0 Z2] + (-0.25+1j) [Y1] + 0.25 [Z2 X0] - 1j [Y1] + [] + 0.5 [] + [Z0] - [Z0]",
    "bare csv": '"ZIX","0.5"\nIYI,-0.25,\n,,\n1.5,III\n',
    "decimal commas": "ZIX;0,5\nIYI;-0,25\nIII;1,500\n",
    "header": "Pauli string,Coefficient (Ha)\nZIX,0.5\nIYI,-0.25\nIII,1.5\n",
    "header with spaces": "coeff label\n0.5 ZIX\n-0.25 IYI\n1.5 III\n",
    "title and more columns": "My model;;\n\n;real;imag;term;note\n0;0,5;0;ZIX;a\n1;-0,25;;IYI\n2;1,5;0;III;b\n",
    "column of qubits": 'paulis,qubits,weight\nXZ,"[0, 2]",0.5\nY,1,-0.25\n,,1.5\n',
    "label, then number": "ZIX\n(0.5+0j)\nIYI\n(-0.25+0j)\n\nIII\n1.5",
    "pennylane": "0.5 * (X(0) @ Z(2)) + -0.25 * Y(1) + 1 * I() + 0.5 * I([0, 1])",
    "pennylane's scaled factor": "(0.5 * X(0)) @ Z(2) + -0.25 * Y(1) + 1.5 * I(0)",
    "pennylane's long sum": "(\n    0.5 * (X(0) @ Z(2))\n  + -0.25 * Y(1)\n  + 1.5 * I\n)",
    "qiskit": "SparsePauliOp(['ZIX', 'IYI', 'III'],\n      coeffs=[ 0.5 +0.j, -2.5e-01+0.e+00j,\n  1.5 +0.j])",
    "spaces in calls": "0.5 X(0) Z(2) - 0.25 Y( 1 ) + 1.5 I",
    "constant first": "1.5 + 0.5 X0Z2 - 0.25 Y1",
    "constant on its own line": "0.5 X0 Z2\n- 0.25 Y1\n+ 1.5",
    "fractions": "1/2 X0 Z2 - (1/4) Y1 + 3 / 2",
    "json with a constant": '{"terms": [["ZIX", 0.5], ["IYI", -0.25]], "constant": 1.5}',
    "json with an offset": '{"Energy offset": 1.5, "paulis": ["ZIX", "IYI"], "coeffs": [0.5, -0.25]}',
    "json with a shift": '{"ZIX": 0.5, "shift": 1.5, "IYI": -0.25}',
    "json mapping": '{"ZIX": 0.25, "IYI": -0.25, "ZIX": 0.25, "III": "1.5", "num_qubits": 3}',
    "fenced json": '```json\n{"ZIX": 0.5, "IYI": -0.25, "III": 1.5}\n```',
    "json pairs": '[["X0 Z2", 0.5], [-0.25, "Y1"], ["", [1.5, 0]],]',
    "json records": json.dumps(
        {
            "name": "model",
            "paulis": [
                {"label": label, "coeff": {"real": value, "imag": 0.0}}
                for label, value in (("ZIX", 0.5), ("IYI", -0.25), ("III", 1.5))
            ],
        }
    ),
    "json columns": '{"ham_terms": 3, "ham_hamlib_hamiltonian_terms": ["ZIX", "IYI", "III"],\n'
    '"ham_hamlib_hamiltonian_coefficients": [0.5, -0.25, 1.5]}',
}


def rotations(circuit):
    return [(op.name, op.qubits, *op.params) for op in circuit.operations]


@pytest.mark.parametrize("form", TEXTS)
def test_every_form_of_text_gives_the_same_terms(form):
    assert rotations(qir.evolution(TEXTS[form])) == EXPECTED
    assert is_hamiltonian(TEXTS[form])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(tmp_path, encoding):
    (tmp_path / "model.csv").write_bytes(TEXTS["header"].replace("\n", "\r\n").encode(encoding))
    assert rotations(qir.evolution(tmp_path / "model.csv")) == EXPECTED
    assert rotations(qir.evolution(str(tmp_path / "model.csv"))) == EXPECTED


@pytest.mark.parametrize(
    "terms",
    [
        [("ZIX", 0.5), ("IYI", np.float32(-0.25)), ("III", 1.5 + 0j)],
        [(0.5, "X0 Z2"), (-0.25, "Y1"), (1.5, "")],
        [("ZX", np.array([2, 0]), 0.5), ("Y", [1], -0.25), ("", [], 1.5)],
        {((0, "X"), (2, "Z")): 0.5, ((1, "Y"),): -0.25, (): 1.5},
        {"ZIX": 0.5, "IYI": -0.25, "III": 1.5},
        zip(["ZIX", "IYI", "III"], [0.5, -0.25, 1.5], strict=True),
    ],
)
def test_terms_in_memory_are_read(terms):
    assert rotations(qir.evolution(terms)) == EXPECTED


def test_qiskits_operator_keeps_its_qubits_and_its_width():
    operators = pytest.importorskip("qiskit.quantum_info")
    circuit = qir.evolution(operators.SparsePauliOp(["IZIX", "-IIYI", "IIII"], [0.5, 0.25, 1.5]))
    assert (rotations(circuit), circuit.num_qubits) == (EXPECTED, 4)


def test_openfermions_operator_is_read_and_a_bosonic_one_refused():
    # OpenFermion takes seconds to import, so these have just the attributes that are read.
    terms = {((0, "X"), (2, "Z")): 0.5 + 0j, ((1, "Y"),): -0.25, (): 1.5}
    assert rotations(qir.evolution(SimpleNamespace(terms=terms, actions=("X", "Y", "Z")))) == EXPECTED
    with pytest.raises(qir.QirError, match="on qubits or on fermionic modes"):
        qir.evolution(SimpleNamespace(terms={((0, 1), (0, 0)): 1.0}, actions=(1, 0), different_indices_commute=True))


def test_a_number_beside_the_terms_is_not_lost_in_silence(caplog):
    circuit = qir.evolution('{"terms": [["ZZ", 0.5]], "num_qubits": 2,\n"coupling_constant": 3}')
    assert rotations(circuit) == [("rzz", (0, 1), 1.0)]
    assert "<string>:2:1: no use is made of the number under 'coupling_constant';" in caplog.text


@pytest.mark.parametrize(
    ("text", "places"),
    [("0.5 [X0] +\n\n  2 [Z1] + 3 [Y0]", [(1, 1), (3, 3), (3, 12)]), ('{"X": 1,\n "Z": 2}', [(1, 2), (2, 2)])],
)
def test_each_rotation_has_the_place_of_its_term(text, places):
    assert [op.location[1:] for op in qir.evolution(text).operations] == places


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("1 [Z0] +\n(0.5+0.1j) [X0]", 2, "not real"),
        ("1 [Z0] +\n1e-9j [X0]", 2, "not real"),
        ("1 [Z0] +\nnan [X0]", 2, "not a finite number"),
        ("1e308 [Z0] +\n1e308 [Z0]", 2, "not a finite number"),
        ("1 [Z0] +\n1e308 [Z1]", 2, "too large"),
        ("1 [Z0] +\n1 [X0 Q1]", 2, "not a product of the Paulis"),
        ("1 [Z0] +\n1 [X0 Z0]", 2, "qubit 0 appears twice"),
        ("1 [Z0] +\n1 [X0 Z1", 2, "expected a term"),
        ("1 [Z0] 2 [Z1]", 1, r"expected \+ or -"),
        ("1 [Z100000]", 1, "limit of 100,000"),
        pytest.param("Z" * 10_001 + " 1", 1, "limit of 10,000", id="too wide"),
        ("1 [0^ 2]", 1, "not Hermitian"),
        ("1 [0^ 0] +\n1 [Z0]", 2, "other terms act on fermions"),
        ("BosonOperator:\n1 [0^ 0]", 1, "not a BosonOperator"),
        ("1/0 X0", 1, "expected a coefficient"),
        ("1 [Z0] + 0.5\n[X0]", 1, "no Paulis"),
        ("XX - 0.5\nZZ - 0.25", 1, "no Paulis"),
        ("2\n-1 XX\n-1 ZZ", 1, "no Paulis"),
        ("0.5 * (X(0) + Z(1))", 1, "expected a term"),
        ("XX\n0.5\nZZ\nYY\n0.25", 4, "expected a coefficient"),
        ("XX\n0.5\nZZ", 3, "coefficient is missing"),
        ("SparsePauliOp(['XX',\n'ZQ'], coeffs=[1, 2])", 2, "expected a label"),
        ("SparsePauliOp(['XX', 'ZZ'],\ncoeffs=[1, two])", 2, "expected a coefficient"),
        ('{"terms": [["ZZ", 1]], "offset": 1,\n"shift": 2}', 2, "more than one key"),
        ('{"terms": [["ZZ", 1]],\n"offset": "none"}', 2, "expected a coefficient"),
        ("XX 1\nZZZ 1", 2, "3 letters, but earlier labels have 2"),
        ("XX 1\nZZ\nYY 2", 2, "expected a coefficient"),
        ("XX,1\nZZ,", 2, "expected a coefficient"),
        ("XX,1\nZZ,0,5", 2, "expected a coefficient"),
        ('XX,1\nZZ,"1,234"', 2, "decimals or thousands"),
        ("label,coeff\nXX,(0.25)", 2, "for a negative number"),
        ("2\nXX 1", 1, "no Paulis"),
        ("label,coeff\nXX,1\nZZ,one", 3, "expected a coefficient, but found 'one'"),
        ("label,coeff\nXX,0,5", 2, "3 cells, but the header has 2"),
        ("label,re,im\nXX,1,0\nZZ,1,1", 3, "not real"),
        ("label,weight,value\nXX,1,2", 1, "more than one column"),
        ('{"XX": 1,\n"ZQ": 2}', 2, "not a product"),
        ('[["XX", 1],\n["ZZ", true]]', 2, "expected a number"),
        ('[["XX", 1],\n["ZZ" 2]]', 2, "not valid JSON"),
    ],
)
def test_a_fault_is_refused_at_its_line(text, line, cause):
    with pytest.raises(qir.QirError, match=cause) as caught:
        qir.evolution(text)
    assert caught.value.location[:2] == ("<string>", line)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("", "no terms"),
        ([], "no terms"),
        ("1.5 []", "names no qubit"),
        ("missing.txt", "no such file"),
        ("qubit q[2]; h q[0]", "a circuit, not a Hamiltonian"),
        ("SparsePauliOp(['X', ..., 'Z'], coeffs=[1, ..., 2])", "left terms out"),
        (3, "expected a Hamiltonian, not int"),
        (np.eye(4), "expected a term"),
        ([("X", 1), ("XZ", [0], 1)], "<terms>:2: 'XZ' has 2 Paulis, for 1 qubits"),
        ([("X", [-1], 1)], "the number of a qubit"),
        ({"paulis": ["X", "Z"], "coeffs": [1]}, "differ in length"),
    ],
)
def test_what_is_no_hamiltonian_is_refused(given, cause):
    with pytest.raises(qir.QirError, match=cause):
        qir.evolution(given)


def test_a_hamiltonian_given_as_a_circuit_leads_to_evolution():
    with pytest.raises(qir.QirError, match=r"use qir\.evolution"):
        qir.loads(TEXTS["openfermion"])


def test_rounding_in_an_imaginary_part_is_forgiven_and_a_tiny_term_is_kept():
    assert rotations(qir.evolution("(1+1e-17j) [Z0] + 1e-30 [X0]")) == [("rz", (0,), 2.0), ("rx", (0,), 2e-30)]


@pytest.mark.parametrize("limit", ["MOST_TERMS", "MOST_FACTORS"])
def test_the_limits_are_held(monkeypatch, limit):
    monkeypatch.setattr(_sum, limit, 2)
    with pytest.raises(qir.QirError, match="<string>:3:1: a Hamiltonian may have"):
        qir.evolution("X 1\nY 1\nZ 1")


def test_no_circuit_or_device_is_taken_for_a_hamiltonian():
    seeds = (Path(__file__).parents[2] / "fuzz" / "seeds").glob("*/*")
    found = {seed.parent.name for seed in seeds if is_hamiltonian(seed.read_text("utf-8"))}
    assert found == {"hamiltonian", "fermions", "fcidump"}


def test_a_stored_hamiltonian_means_what_it_did():
    circuit = qir.evolution(Path(__file__).parents[1] / "stored" / "hamiltonian_v1.txt")
    assert rotations(circuit) == [*EXPECTED, ("rxyz", (0, 1, 3), 0.25), ("rzz", (0, 1), 4.0)]

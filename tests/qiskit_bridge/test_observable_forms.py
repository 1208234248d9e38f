"""The ways in which people give `observables`, and their slips."""

import numpy as np
import pytest
from qiskit.primitives.containers import ObservablesArray
from qiskit.quantum_info import Pauli, PauliList, SparsePauliOp

import qir

SOURCE = "qubit q[3]; bit c[3]; h q[0]; cx q[0], q[1]; "
LABELS = ["IIZ", "IXI"]


def observed(observables, ending="", **choices):
    circuit = qir.loads(SOURCE + ending)
    schedule = qir.compile(circuit, "line:3", observables=observables, initial_layout=[0, 1, 2], **choices)
    return [[tuple(term) for term in terms] for terms in schedule.observables]


def array_of(*items):
    array = np.empty(len(items), object)
    for i, item in enumerate(items):
        array[i] = item
    return array


@pytest.mark.parametrize(
    "given", [np.array(LABELS), array_of(*map(SparsePauliOp, LABELS)), PauliList(LABELS), ObservablesArray(LABELS)]
)
def test_an_array_holds_one_observable_in_each_place(given):
    assert observed(given, verify=True) == [[("Z", (0,), 1.0)], [("X", (1,), 1.0)]]


@pytest.mark.parametrize("given", [[("IIZ", np.int64(2))], [("IIZ", np.float32(2))], np.array([("IIZ", 2)], object)])
def test_labels_with_coefficients_are_one_observable(given):
    assert observed(given) == [[("Z", (0,), 2.0)]]


def test_an_array_of_terms_as_text_is_still_one_observable():
    assert observed(np.array([("IIZ", 2), ("IXI", 3)])) == [[("Z", (0,), 2.0), ("X", (1,), 3.0)]]


@pytest.mark.parametrize(
    ("given", "hint"),
    [
        (np.eye(8), "a matrix is not read"),
        ([np.eye(8)], "a matrix is not read"),
        (np.array([SparsePauliOp("IIZ")] * 2), "a matrix is not read"),
        ([[SparsePauliOp("IIZ")], [SparsePauliOp("IXI")]], "one flat list"),
        ([LABELS], "one flat list"),
        (ObservablesArray([LABELS]), "one flat list"),
    ],
)
def test_other_shapes_are_refused_with_what_to_give(given, hint):
    with pytest.raises(qir.QirError, match=hint):
        observed(given)


@pytest.mark.parametrize("given", ["IIIZI", SparsePauliOp("IIZ").apply_layout([1, 0, 2], 5)])
def test_an_observable_that_is_laid_out_already_is_refused(given):
    with pytest.raises(qir.QirError, match="written for 5 qubits, but the circuit has 3"):
        observed(given)


@pytest.mark.parametrize(
    ("given", "warnings"), [("ZZ", 1), (SparsePauliOp("ZI"), 1), (Pauli("Z"), 1), ("Z0 Z1", 0), ("IZZ", 0)]
)
def test_a_label_that_is_too_short_is_pointed_out_once(caplog, given, warnings):
    observed(given, verify=True)
    assert caplog.text.count("of the circuit's 3 qubits") == warnings


@pytest.mark.parametrize(
    ("given", "ending", "warns"),
    [
        ("Z0 + X0 X1", "measure q -> c; barrier q", True),
        ("Z0 Z1", "measure q -> c", False),
        ("X1", "measure q[0] -> c[0]", False),
        ("X0", "measure q -> c; h q[0]", False),
    ],
)
def test_a_term_that_a_final_measurement_wipes_out_is_pointed_out(caplog, given, ending, warns):
    observed(given, ending)
    assert ("is always 0" in caplog.text) == warns

"""A source may give its own meaning to the name of a vendor's gate, as it had to before the library held those."""

from pathlib import Path

import numpy as np
import pytest
from native.translating import operations, operator

import qir

HEADER = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2];'
# Each with its definition, a call, and what that call means.
OWN = {
    "gpi": ("gate gpi(a) p { rz(a) p; h p; }", "gpi(0.3) q[0];", "rz(0.3) q[0]; h q[0];"),
    "gpi2": ("gate gpi2(a) p { ry(a) p; t p; }", "gpi2(0.4) q[1];", "ry(0.4) q[1]; t q[1];"),
    "ms": ("gate ms(a) p, r { cx p, r; rx(a) p; }", "ms(0.5) q[0], q[1];", "cx q[0], q[1]; rx(0.5) q[0];"),
    "sqrt_iswap": ("gate sqrt_iswap p, r { cz p, r; t r; }", "sqrt_iswap q[0], q[1];", "cz q[0], q[1]; t q[1];"),
}
OPAQUE = "opaque gpi(a) p; opaque ms(a, b, c) p, r; gpi(0.3) q[0]; ms(0.1, 0.2, 0.3) q[0], q[1];"
STORED_SOURCE = " ".join([HEADER, OPAQUE, *OWN["gpi2"][:2], *OWN["sqrt_iswap"][:2]])


@pytest.mark.parametrize("basis", ["cz,rz,sx,x", "ms,gpi,gpi2", "sqrt_iswap,rz,sx"])
@pytest.mark.parametrize("name", OWN)
def test_a_definition_beats_the_standard_gate_of_its_name(name, basis):
    definition, call, meaning = OWN[name]
    own, spelt_out = (
        qir.translate(qir.compile(qir.loads(HEADER + text), "line:2", initial_layout=[0, 1]), basis)
        for text in (definition + call, meaning)
    )

    assert np.abs(operator(own) - operator(spelt_out)).max() < 1e-12


def test_a_schedule_that_a_release_stored_with_such_gates_opens_and_is_proved():
    schedule = qir.load_schedule(Path(__file__).with_name("own_gates_v2.json"))

    qir.verify(qir.loads(STORED_SOURCE), schedule)
    assert {op.name for op in operations(schedule) if op.gate.is_opaque} == {"gpi", "ms"}

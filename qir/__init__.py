"""Compile quantum circuits and Hamiltonians for a device: placed, routed or synthesised, translated and timed.

>>> import qir
>>> circuit = qir.loads("qubit q[3]; h q[0]; cx q[0], q[1]; cx q[0], q[2]")
>>> qir.compile(circuit, qir.device("line:3")).swaps
0
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

if _TYPE_CHECKING:
    from qir._compiled_order import in_compiled_order
    from qir._emit import emit
    from qir._evolution import evolution
    from qir._hamiltonian import hamiltonian
    from qir._hooks import Backend, Topology, hookimpl
    from qir._inputs import device, load_schedule
    from qir._ir.blocks import Block
    from qir._ir.circuit import Circuit, Gate, Operation, Register
    from qir._ir.device import Device, GateCalibration, QubitCalibration
    from qir._ir.errors import QirError
    from qir._ir.explanation import Attempt, Explanation
    from qir._ir.gate_names import standard_gate
    from qir._ir.job import Candidate, RoutingJob, Strategy
    from qir._ir.physical import PhysicalCircuit
    from qir._ir.route import Route, RouteBuilder
    from qir._ir.schedule import Schedule, TimedOperation
    from qir._ir.synthesis import Coupling, FreeRange, GroupedRange, Network, Pauli, Synthesiser, SynthesisJob
    from qir._many.batch import compile_many
    from qir._many.compare import compare
    from qir._many.summary import Summary
    from qir._pipeline.analysis import Analysis, analyze
    from qir._pipeline.compile import compile
    from qir._pipeline.strategies import route
    from qir._pipeline.translate import translate
    from qir._pipeline.verify import verify
    from qir._registry import register, unregister
    from qir._reproduce import reproduce
    from qir._trotter_error import trotter_error
    from qir._verify._failure import VerificationError
    from qir.grammar.circuits._read import load, loads
    from qir.grammar.hamiltonians._terms import Hamiltonian
    from qir.passes.logical._program import Program, Stretch
    from qir.plugins.qiskit._export import to_estimator, to_qiskit

# Each name is imported on first use, so that `qir --help` stays quick.
_HOMES = {
    "_pipeline.analysis": ("Analysis", "analyze"),
    "_pipeline.compile": ("compile",),
    "_pipeline.strategies": ("route",),
    "_ir.explanation": ("Attempt", "Explanation"),
    "passes.logical._program": ("Program", "Stretch"),
    "_compiled_order": ("in_compiled_order",),
    "_trotter_error": ("trotter_error",),
    "_emit": ("emit",),
    "_evolution": ("evolution",),
    "_hamiltonian": ("hamiltonian",),
    "_hooks": ("Backend", "Topology", "hookimpl"),
    "_inputs": ("device", "load_schedule"),
    "_ir.blocks": ("Block",),
    "_ir.circuit": ("Circuit", "Gate", "Operation", "Register"),
    "_ir.device": ("Device", "GateCalibration", "QubitCalibration"),
    "_ir.errors": ("QirError",),
    "_ir.job": ("Candidate", "RoutingJob", "Strategy"),
    "_ir.route": ("Route", "RouteBuilder"),
    "_ir.schedule": ("Schedule", "TimedOperation"),
    "_ir.synthesis": ("Coupling", "FreeRange", "GroupedRange", "Network", "Pauli", "SynthesisJob", "Synthesiser"),
    "_many.batch": ("compile_many",),
    "_many.compare": ("compare",),
    "_many.summary": ("Summary",),
    "_registry": ("register", "unregister"),
    "_reproduce": ("reproduce",),
    "_verify._failure": ("VerificationError",),
    "_pipeline.translate": ("translate",),
    "_pipeline.verify": ("verify",),
    "_ir.physical": ("PhysicalCircuit",),
    "_ir.gate_names": ("standard_gate",),
    "grammar.circuits._read": ("load", "loads"),
    "grammar.hamiltonians._terms": ("Hamiltonian",),
    "plugins.qiskit._export": ("to_estimator", "to_qiskit"),
}

__all__ = [
    "Analysis",
    "Attempt",
    "Backend",
    "Block",
    "Candidate",
    "Circuit",
    "Coupling",
    "Device",
    "Explanation",
    "FreeRange",
    "Gate",
    "GateCalibration",
    "GroupedRange",
    "Hamiltonian",
    "Network",
    "Operation",
    "Pauli",
    "PhysicalCircuit",
    "Program",
    "QirError",
    "QubitCalibration",
    "Register",
    "Route",
    "RouteBuilder",
    "RoutingJob",
    "Schedule",
    "Strategy",
    "Stretch",
    "Summary",
    "SynthesisJob",
    "Synthesiser",
    "TimedOperation",
    "Topology",
    "VerificationError",
    "analyze",
    "compare",
    "compile",
    "compile_many",
    "device",
    "emit",
    "evolution",
    "hamiltonian",
    "hookimpl",
    "in_compiled_order",
    "load",
    "load_schedule",
    "loads",
    "register",
    "reproduce",
    "route",
    "standard_gate",
    "to_estimator",
    "to_qiskit",
    "translate",
    "trotter_error",
    "unregister",
    "verify",
]
__version__ = "0.3.0"


def __getattr__(name: str) -> _Any:
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(_import_module(f"qir.{module}"), name)
            return globals()[name]
    raise AttributeError(f"module 'qir' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)

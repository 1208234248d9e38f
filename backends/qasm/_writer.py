"""What the OpenQASM 2 and OpenQASM 3 writers share: names, gate definitions, gate calls and the opening comment."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from typing import ClassVar

from qir._algebra.kak import synthesised
from qir._ir.angles import Angle
from qir._ir.circuit import Gate, Operation, Register, element_names
from qir._ir.experiment import OBSERVABLES, caveat
from qir._ir.library import STANDARD
from qir._ir.schedule import Schedule
from qir.backends._formulas import exact, infix
from qir.backends._labels import printable
from qir.backends.qasm._names import Names

KEYWORDS = frozenset(STANDARD).union(
    """
    OPENQASM include qreg creg gate opaque measure reset barrier if U CX pi sin cos tan exp ln sqrt delay gphase
    rccx rc3x c3x c3sqrtx c4x
    """.split()  # noqa: SIM905
)


class Writer(ABC):
    """Writes one schedule. Each gate is named, and defined if the standard header lacks it, when first called."""

    included: ClassVar[frozenset[str]]
    keeps_phase: ClassVar[bool]

    def __init__(self, schedule: Schedule, names: Names) -> None:
        self.schedule, self.names = schedule, names
        declared = [register for register in schedule.bit_registers if register.size]
        chosen = names.claim_all([register.name for register in declared])
        self.registers = [Register(name, register.size) for name, register in zip(chosen, declared, strict=True)]
        self.renamed = [(old.name, new) for old, new in zip(declared, chosen, strict=True)]
        self.bits = element_names(self.registers)
        self.device_register = Register(names.claim("q"), schedule.device.num_qubits)
        self.qubits = element_names([self.device_register])
        self.definitions: list[str] = []
        self._arguments = [names.claim(name) for name in "abd"]
        self._formals: list[str] = []
        self._name_by_identity: dict[int, str] = {}
        self._name_by_value: dict[tuple[Gate, int], str] = {}

    @abstractmethod
    def angle(self, angle: Angle, op: Operation) -> str:
        """Return one parameter of an operation."""

    @abstractmethod
    def declare_opaque(self, signature: str) -> str:
        """Return the line that announces a gate with no definition."""

    def call(self, op: Operation) -> str:
        """Return the statement for a gate, a reset or a barrier."""
        name = self._name_by_identity.get(id(op.gate)) or self.name_of(op.gate)
        operands = ", ".join([self.qubits[q] for q in op.qubits])
        if not op.params:
            return f"{name} {operands};"
        angles = ", ".join([exact(x) if type(x) is float else self.angle(x, op) for x in op.params])
        return f"{name}({angles}) {operands};"

    def name_of(self, gate: Gate) -> str:
        # Opaque gates that differ only in their matrices compare equal, but must not share a name.
        key = gate, id(gate.matrix)
        if key not in self._name_by_value:
            self._name_by_value[key] = self.introduce(gate)
        self._name_by_identity[id(gate)] = self._name_by_value[key]
        return self._name_by_value[key]

    def introduce(self, gate: Gate) -> str:
        """Return the name for a gate not met before, and add its definition if it needs one."""
        if gate.kind in ("reset", "barrier"):
            return gate.kind
        if gate.is_standard and gate.name in self.included:
            return gate.name
        name = gate.name if gate.is_standard else self.names.claim(gate.name)
        self.renamed.append((gate.name, name))
        return self.define(gate, name)

    def define(self, gate: Gate, name: str) -> str:
        while len(self._formals) < len(gate.params):
            self._formals.append(self.names.claim(f"p{len(self._formals)}"))
        formals = dict(zip(gate.params, self._formals, strict=False))
        brackets = f"({', '.join(self._formals[: len(gate.params)])})" if gate.params else ""
        signature = f"{name}{brackets} {', '.join(self._arguments[: gate.width])}"
        definition = self.body_of(gate)
        if definition is None and gate.matrix and not gate.params:
            definition = synthesised(gate.matrix())
        if definition is None:
            self.definitions.append(self.declare_opaque(signature))
            return name
        body = [
            self._inner_call(op, formals)
            for op in (along_the_edge(definition) if self.schedule.device.directed else definition)
            if self.keeps_phase or op.gate.kind != "gphase"
        ]
        self.definitions.append(f"gate {signature} {{ {' '.join(body)} }}")
        return name

    def body_of(self, gate: Gate) -> tuple[Operation, ...] | None:
        return gate.body

    def _inner_call(self, op: Operation, formals: dict[str, str]) -> str:
        angles = f"({', '.join(infix(x, formals.__getitem__) for x in op.params)})" if op.params else ""
        if op.gate.kind == "gphase":
            return f"gphase{angles};"
        return f"{self.name_of(op.gate)}{angles} {', '.join(self._arguments[q] for q in op.qubits)};"

    def comments(self) -> list[str]:
        """Return the opening comment. Call it last, when every new name is known."""
        return opening_comment(
            self.schedule, (f"renamed: {old} is now {new}" for old, new in self.renamed if old != new)
        )


def opening_comment(schedule: Schedule, notes: Iterable[str]) -> list[str]:
    lines = [
        f"Compiled by qir: {schedule.name or 'a circuit'} on {schedule.device.name or 'a device'}",
        "A layout lists the physical qubit of each logical qubit.",
        f"initial_layout: {list(schedule.initial_layout)}",
        "There is no final layout: read only the observables below."
        if schedule.keep == OBSERVABLES
        else f"final_layout: {list(schedule.final_layout)}",
        *filter(None, [caveat(schedule.keep, schedule.error_bound)]),
        *_observable_notes(schedule),
        *notes,
    ]
    return [f"// {printable(line).encode('ascii', 'backslashreplace').decode()}" for line in lines]


def _observable_notes(schedule: Schedule) -> Iterator[str]:
    if schedule.observables:
        yield "Each observable is the sum of its lines, which name physical qubits."
    for index, terms in enumerate(schedule.observables):
        for letters, qubits, coefficient in terms or [("", (), 0.0)]:
            yield " ".join([f"observable {index}:", exact(coefficient), *map("{}{}".format, letters, qubits)])


def along_the_edge(body: tuple[Operation, ...]) -> Iterator[Operation]:
    """Turn round each `cx` that runs from the second operand to the first, with a change of basis on both."""
    basis = [Operation(STANDARD["h"], (q,)) for q in (0, 1)]
    for op in body:
        if op.gate is STANDARD["cx"] and op.qubits == (1, 0):
            yield from (*basis, Operation(op.gate, (0, 1)), *basis)
        else:
            yield op

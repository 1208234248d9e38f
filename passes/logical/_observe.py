"""Put the observables with the circuit, so that they follow its qubits through the passes."""

from __future__ import annotations

from typing import ClassVar

import attrs

from qir._ir.blocks import Lowered
from qir._ir.experiment import Observable


@attrs.frozen
class Observe:
    name: ClassVar[str] = "observe"
    observables: tuple[Observable, ...]

    def run(self, lowered: Lowered) -> Lowered:
        return attrs.evolve(lowered, observables=self.observables)

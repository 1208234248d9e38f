"""The layout and routing stages that Qiskit finds under the name "qir"."""

from __future__ import annotations

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class LayoutPlugin(PassManagerStagePlugin):
    """`layout_method="qir"`."""

    def pass_manager(self, config: PassManagerConfig, optimization_level: int | None = None) -> PassManager:
        raise NotImplementedError


class RoutingPlugin(PassManagerStagePlugin):
    """`routing_method="qir"`."""

    def pass_manager(self, config: PassManagerConfig, optimization_level: int | None = None) -> PassManager:
        raise NotImplementedError

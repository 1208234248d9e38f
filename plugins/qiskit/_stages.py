"""The init, layout and routing stages that Qiskit finds under the name "qir".

Qiskit imports this module on every `transpile`, so the compiler is imported only when a stage is built.
"""

from __future__ import annotations

from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.passmanager import ConditionalController
from qiskit.transpiler import CouplingMap, PassManager, PassManagerConfig
from qiskit.transpiler.passes import ApplyLayout, HighLevelSynthesis, SetLayout
from qiskit.transpiler.preset_passmanagers import common
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin, PassManagerStagePluginManager


class InitPlugin(PassManagerStagePlugin):
    """`init_method="qir"`, which adds rewriting to our other two stages."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qir.plugins.qiskit._passes import StageError
        from qir.plugins.qiskit._synthesis import SOURCE, QirHandOn, QirRemember

        config, coupling = pass_manager_config, _coupling_map(pass_manager_config)
        if (config.layout_method, config.routing_method) != ("qir", "qir"):
            raise StageError('init_method="qir" needs layout_method="qir" and routing_method="qir" too')
        stages = PassManagerStagePluginManager()
        usual = stages.get_passmanager_stage("init", "default", config, optimization_level) or PassManager()
        if coupling is None:
            return usual
        stage = PassManager()
        if config.hls_config is not None:
            settings = {name: getattr(config, name) for name in ("target", "basis_gates", "qubits_initially_zero")}
            stage.append(
                HighLevelSynthesis(config.hls_config, equivalence_library=SessionEquivalenceLibrary, **settings)
            )
        # Level 0 only expands the wide gates. The higher ones also drop small rotations, and move qubits.
        expand = stages.get_passmanager_stage("init", "default", config, 0) or PassManager()
        stage.append(QirRemember(_native_names(config)))
        handing_on = [expand.to_flow_controller(), QirHandOn()]
        stage.append(ConditionalController(handing_on, condition=lambda found: found[SOURCE] is not None))
        stage.append(ConditionalController(usual.to_flow_controller(), condition=lambda found: found[SOURCE] is None))
        return stage


class LayoutPlugin(PassManagerStagePlugin):
    """`layout_method="qir"`. If the router is ours too, this stage also routes, as Qiskit's Sabre stage does.

    The circuit is then searched once, and no pass can come between the plan and its use.
    """

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qir.plugins.qiskit._passes import QirLayout, QirNarrow, QirRouting, router_for
        from qir.plugins.qiskit._synthesis import QirSynthesis

        config, coupling = pass_manager_config, _coupling_map(pass_manager_config)
        stage = PassManager([SetLayout(config.initial_layout)])
        embed = common.generate_embed_passmanager(coupling if config.target is None else config.target)
        if coupling is None:
            return stage + embed if config.initial_layout else stage
        router, routes_too = router_for(config, coupling, optimization_level), config.routing_method == "qir"
        if routes_too:
            stage.append(QirSynthesis(router, _native_names(config)))
        stage.append([QirNarrow(), QirLayout(router, routes_too)])
        stage += embed
        if routes_too:
            stage.append(QirRouting(router))
        return stage


class RoutingPlugin(PassManagerStagePlugin):
    """`routing_method="qir"`."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qir.plugins.qiskit._passes import QirNarrow, QirRescue, QirRouting, router_for

        config, coupling = pass_manager_config, _coupling_map(pass_manager_config)
        if coupling is None:
            return PassManager()
        router = router_for(config, coupling, optimization_level)
        stage = PassManager([QirNarrow()])
        if not config.initial_layout:
            stage.append(QirRescue(router))
            stage.append(ConditionalController(ApplyLayout(), condition=lambda found: bool(found["post_layout"])))
        # Qiskit's wrapper would skip the router for gates on dead couplers, so route first. The wrapper still
        # looks for better qubits where Qiskit would, and removes the barrier that its layout stage leaves.
        stage.append(QirRouting(router))
        calls, trials = common.get_vf2_limits(optimization_level or 0, config.layout_method, config.initial_layout)
        return stage + common.generate_routing_passmanager(
            QirRouting(router), config.target, coupling, vf2_call_limit=calls, vf2_max_trials=trials
        )


def _native_names(config: PassManagerConfig) -> frozenset[str]:
    return frozenset(config.target.operation_names if config.target is not None else config.basis_gates or ())


def _coupling_map(config: PassManagerConfig) -> CouplingMap | None:
    """Return None if any two qubits can interact."""
    coupling = config.coupling_map
    if coupling is None and config.target is not None:
        coupling = config.target.build_coupling_map()
    return coupling if coupling is not None and coupling.size() else None

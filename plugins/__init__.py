"""The built-in topologies and strategies, and the bridge to Qiskit."""

__all__: list[str] = []

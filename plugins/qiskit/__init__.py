"""The bridge to Qiskit."""

__all__: list[str] = []

"""Layers of ZZ rotations on parities of neighbouring qubits, along a path or a tree: about two CX for each pair."""

__all__: list[str] = []

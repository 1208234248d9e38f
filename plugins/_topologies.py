"""The built-in families of devices."""

from __future__ import annotations

from qir._hooks import Topology
from qir._ir.device import Device


def _grid(size: str) -> Device:
    rows, columns = map(int, size.split("x"))
    across = [(r * columns + c, r * columns + c + 1) for r in range(rows) for c in range(columns - 1)]
    down = [(q, q + columns) for q in range((rows - 1) * columns)]
    return Device(rows * columns, across + down, name=f"grid:{size}")


TOPOLOGIES = [Topology("line", lambda size: _grid(f"1x{size}")), Topology("grid", _grid)]

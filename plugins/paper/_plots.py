"""The paper's figures: gates and depth against the number of qubits."""

from __future__ import annotations

import importlib.util
import io
from collections.abc import Mapping, Sequence
from typing import Any

from qir._ir.errors import QirError

# A label, a colour and a marker. The colours stay apart for colour-blind readers.
_STYLES = {
    "baseline": ("baseline", "#D55E00", "s-"),
    "greedy": ("greedy", "#E69F00", "^-"),
    "long-path": ("long-path", "#0072B2", "o-"),
    "default": ("qir's default", "#009E73", "D-"),
    "estimate": ("Cuthill-McKee estimate, not a bound", "#666666", "x--"),
}
# The axis label, and the column of the error bars.
FIGURES = {"gates": ("two-qubit gates, SWAPs included", "swaps_sd"), "depth": ("depth in cycles", "depth_sd")}


def check_can_plot() -> None:
    if importlib.util.find_spec("matplotlib") is None:
        raise QirError("plots need matplotlib", hint="pip install matplotlib, or give --no-plots")


def plot(rows: Sequence[Mapping[str, Any]], column: str) -> bytes:
    """Return a PNG of one of the FIGURES: each method's mean, with a bar of one standard deviation."""
    from matplotlib.figure import Figure

    quantity, spread = FIGURES[column]
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.subplots()
    for method, (name, colour, marker) in _STYLES.items():
        if own := [row for row in rows if row["method"] == method and row[column] is not None]:
            x, y, bars = ([row[key] for row in own] for key in ("qubits", column, spread))
            label = f"{name} ({own[0]['instances']:,} a size)"
            axes.errorbar(x, y, bars, fmt=marker, color=colour, label=label, markersize=4, capsize=3, linewidth=1.3)
    axes.set(xlabel="qubits, N", ylabel=quantity, title="One QAOA layer of a random 3-regular graph on a line")
    axes.set(xticks=sorted({row["qubits"] for row in rows}), ylim=(0, None))
    axes.grid(alpha=0.25)
    axes.legend(loc="upper left")
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=120, metadata={"Software": None})
    return image.getvalue()

"""The logical data precedence graph in Graphviz's DOT language."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qir._ir.circuit import Operation
from qir._ir.experiment import Experiment, caveat
from qir.backends._labels import gate_text

_WHOLE = Experiment()


def ldpg_dot(
    operations: Sequence[Operation],
    edges: Iterable[tuple[int, int]],
    priorities: Sequence[float],
    experiment: Experiment = _WHOLE,
) -> str:
    """Return a node for each operation, with its qubits and priority, and an arrow to each that must follow it."""
    lines = [
        "digraph ldpg {",
        "  rankdir=LR;",
        '  node [shape=box, style="rounded,filled", fillcolor="#f1f5f9", fontname="Helvetica", fontsize=11];',
    ]
    if caveat(experiment.keep, experiment.tolerance) or experiment.observables:
        lines.append(f'  label="{_about(experiment)}";')
    for index, (op, priority) in enumerate(zip(operations, priorities, strict=True)):
        label = [f"{gate_text(op)} {', '.join(map(str, op.qubits))}", f"priority {priority:.15g}"]
        if op.location.line:
            label[1] += f", line {op.location.line}"
        text = "\\n".join(map(_escaped, label))
        fill = ', fillcolor="#dbeafe"' if len(op.qubits) > 1 else ""
        lines.append(f'  n{index} [label="{text}"{fill}];')
    lines += [f"  n{before} -> n{after};" for before, after in edges]
    return "\n".join([*lines, "}", ""])


def _about(experiment: Experiment) -> str:
    said = ["This is the source's whole graph."]
    if text := caveat(experiment.keep, experiment.tolerance):
        said.append(f"Its schedule keeps less. {text}")
    return "\\n".join(said + ["DOT cannot carry the observables."] * bool(experiment.observables))


def _escaped(text: str) -> str:
    """Graphviz reads both backslash escapes and HTML entities in a quoted label."""
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")

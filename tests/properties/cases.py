"""Random programs, devices and choices, all drawn from one `random.Random`, and the check that each must pass."""

import random
from itertools import combinations, pairwise
from typing import NamedTuple

import networkx as nx
from checks import assert_equivalent, assert_fits, operations

import qir
from qir._ir.device import GateCalibration, QubitCalibration
from qir._ir.library import STANDARD

_PREAMBLE = """
opaque blob a
opaque tilt(t) a: y
opaque link a, b
opaque steer(t) a: z, b: x
gate apart(t) a, b { ry(t) a; h b }
gate hidden(t) a, b { cx a, b; rz(t) b; cx a, b }
gate ladder(t) a, b, c { cx a, b; hidden(t) b, c; cx a, b }
gate crossed a, b { t a; swap a, b }
gate fenced a, b { h a; barrier a, b; cz a, b }
gate gated a, b { barrier a, b; cx a, b }
"""
# Name: (qubits, angles).
_GATES = {name: (gate.width, len(gate.params)) for name, gate in STANDARD.items()} | {
    "blob": (1, 0),
    "tilt": (1, 1),
    "link": (2, 0),
    "steer": (2, 1),
    "apart": (2, 1),
    "hidden": (2, 1),
    "ladder": (3, 1),
    "crossed": (2, 0),
    "fenced": (2, 0),
    "gated": (2, 0),
}
# A small set of gates makes runs whose product commutes with more than its parts do.
_PALETTES = [
    list(_GATES),
    list(_GATES),
    ["cx", "cx", "rz", "h"],
    ["cx", "cz", "h", "s", "x", "id", "swap"],
    ["rzz", "rzz", "cp", "hidden", "rz", "rx"],
    ["crz", "crz", "cp", "crx", "ry"],
    ["cx", "rxx", "ryy", "rzz", "rzx", "sx", "ry", "steer", "tilt"],
]
_ANGLES = ["0", "pi", "pi/2", "-pi/2", "2*pi", "4e-7", "0.3", "-0.3", "1.1", "2.6"]
_RARE = 0.15


class Case(NamedTuple):
    text: str
    device: qir.Device
    choices: dict


def _erratic_route(job):
    draw = random.Random(job.seed)
    route = job.start()
    while route.ready:
        block = draw.choice(route.ready)
        if block.needs_edge:
            a, b = (route.layout[q] for q in draw.sample(block.qubits, 2))
            for edge in pairwise(nx.shortest_path(job.graph, a, b)[:-1]):
                route.swap(*edge)
        route.run(block)
    return route.finish()


# Runs the ready blocks in any order, and so uses all the freedom that the precedence graph claims.
ERRATIC = qir.Strategy("erratic", _erratic_route)


def _gate(draw, width, palette):
    name = draw.choice([name for name in palette if _GATES[name][0] <= width])
    qubits, angles = _GATES[name]
    arguments = f"({', '.join(draw.choice(_ANGLES) for _ in range(angles))})" if angles else ""
    return f"{name}{arguments} {_operands(draw, width, qubits)}"


def _operands(draw, width, count):
    return ", ".join(f"q[{q}]" for q in draw.sample(range(width), count))


def _condition(draw):
    bit, other = (f"c[{draw.randrange(3)}]" for _ in range(2))
    return draw.choice([bit, f"not {bit}", f"c == {draw.randrange(4)}", "c < 3", f"{bit} xor {other}"])


def _dynamic_statement(draw, width, palette, depth):
    def block(least):
        return "; ".join(_statement(draw, width, palette, 0.4, depth + 1) for _ in range(draw.randint(least, 3)))

    qubit, bit = _operands(draw, width, 1), f"c[{draw.randrange(3)}]"
    kind = draw.choice(["measure", "measure", "measure", "reset", "if", "if", "else", "while"][: 4 if depth > 1 else 8])
    if kind == "while" and depth == 0:
        return f"while {bit} {{ {block(1)}; reset {qubit}; ry(0.2) {qubit}; measure {qubit} -> {bit} }}"
    if kind in ("measure", "reset"):
        return f"measure {qubit} -> {bit}" if kind == "measure" else f"reset {qubit}"
    return f"if {_condition(draw)} {{ {block(kind == 'if')} }}" + (f" else {{ {block(1)} }}" if kind == "else" else "")


def _statement(draw, width, palette, dynamic, depth=0):
    chance = draw.random()
    if chance > 0.96:
        return f"{draw.choice(['barrier', 'delay(5ns)'])} {_operands(draw, width, draw.randint(1, width))}"
    if chance > 0.96 - dynamic:
        return _dynamic_statement(draw, width, palette, depth)
    return _gate(draw, width, palette)


def program(draw, width, *, dynamic):
    """Return a program with any kind of gate, and perhaps measurement and control flow."""
    palette = draw.choice(_PALETTES)
    lines = [_statement(draw, width, palette, 0.3 * dynamic) for _ in range(draw.randint(1, 18))]
    if draw.random() < _RARE:
        terms = "; ".join(_gate(draw, width, draw.choice(_PALETTES)) for _ in range(draw.randint(2, 4)))
        lines.insert(draw.randint(0, len(lines)), f"anyorder {{ {terms} }}")
    if dynamic:
        lines += [f"measure q[{draw.randrange(width)}] -> c[{draw.randrange(3)}]" for _ in range(draw.randint(0, 3))]
    return _PREAMBLE + f"qubit q[{width}]\nbit c[3]\n" + "\n".join(lines)


def commuting_program(draw, width):
    """Return layers like QAOA's or the QFT's, perhaps between stretches in which little commutes."""
    pairs, lines = list(combinations(range(width), 2)), []
    graph = draw.sample(pairs, draw.randint(1, min(len(pairs), 3 * width)))
    term = draw.choice(["rzz({t})", "hidden({t})", "cp({t})", "rxx({t})", "cz"])
    for _ in range(draw.randint(1, 3)):
        kind = draw.choice(["layer", "layer", "layer", "new layer", "dense", "fourier", "general"])
        if kind == "general":
            lines += [_gate(draw, width, draw.choice(_PALETTES)) for _ in range(width)]
        elif kind == "fourier":
            for a in range(width):
                lines += [f"h q[{a}]", *(f"cp(pi/{2 ** (b - a)}) q[{b}], q[{a}]" for b in range(a + 1, width))]
        else:
            edges = {"layer": graph, "dense": pairs, "new layer": draw.sample(pairs, len(graph))}[kind]
            lines += [f"{term.format(t=0.1 + i / 37)} q[{a}], q[{b}]" for i, (a, b) in enumerate(edges)]
            lines.append(draw.choice(["rx(0.7) q", "ry(0.4) q", "h q[0]", "u3(0.3, 0.2, 0.1) q; barrier q"]))
    return _PREAMBLE + f"qubit q[{width}]\n" + "\n".join(lines)


def connected_edges(draw, sites):
    """Return a path or a random tree on the sites, with a few more edges."""
    sites, reach = draw.sample(sites, len(sites)), draw.choice([1, 2, len(sites)])
    edges = {(sites[i], sites[draw.randrange(max(0, i - reach), i)]) for i in range(1, len(sites))}
    for a, b in (draw.sample(sites, 2) for _ in range(draw.randint(0, 2) if len(sites) > 2 else 0)):
        edges |= set() if (b, a) in edges else {(a, b)}
    return sorted(edges)


def _calibration(draw, size, edges):
    gates = [GateCalibration("cz", edge, draw.choice([60, 80, 132]), draw.uniform(0.001, 0.05)) for edge in edges]
    for q in range(size):
        gates += [
            GateCalibration("sx", (q,), draw.choice([24, 32]), draw.uniform(0, 0.002)),
            GateCalibration("rz", (q,), 0, 0),
            GateCalibration("measure", (q,), draw.choice([500, 900]), draw.uniform(0.005, 0.1)),
        ]
    return {"gates": gates, "dt_ns": 4.0, "coherence": [QubitCalibration(q, 1e5, 8e4) for q in range(size)]}


def awkward_case(draw, text, width):
    """Add a device with any mix of restrictions, and any choices. The usable part always holds the program."""

    def sometimes():
        return draw.random() < 0.25

    usable = width + draw.randint(0, 2)
    size = usable + 2 * sometimes()
    sites = draw.sample(range(size), size)
    home, outside = sites[:usable], sites[usable:]
    edges = connected_edges(draw, home)
    traits = {"directed": sometimes(), "exclusive_neighbours": sometimes()}
    choices = {"seed": draw.randrange(100), "objective": draw.choice(["cx", "swaps", "depth"])}
    if outside:
        bridge, fate = (home[0], outside[0]), draw.choice(["avoid", "dead_qubits", "dead_edges"])
        edges += [bridge, (outside[0], outside[1])]
        (choices if fate == "avoid" else traits)[fate] = [bridge] if fate == "dead_edges" else outside[:1]
    if len(edges) > 1 and sometimes():
        traits["crosstalk"] = [draw.sample(edges, 2) for _ in range(3)]
    if sometimes():
        traits |= _calibration(draw, size, edges)
        choices["objective"] = draw.choice(["fidelity", choices["objective"]])
    elif sometimes():
        choices["delays"] = True
    if sometimes():
        edges += [(q, q) for q in draw.sample(home, draw.randint(1, usable))]
    if sometimes():
        pinned = draw.sample(range(width), draw.choice([width, draw.randint(1, width)]))
        choices["initial_layout"] = dict(zip(pinned, draw.sample(home, len(pinned)), strict=True))
    if sometimes():
        choices["latency"] = {"1q": draw.randint(0, 2), "2q": draw.randint(1, 5), "rz": 0, "measure": 7}
    choices |= {"restore_layout": sometimes(), "synchronous": sometimes()}
    return Case(text, qir.Device(size, edges, **traits), choices | {"alignment": "late" if sometimes() else "early"})


def plain_case(draw, text, width):
    size = width + draw.randint(0, 2)
    choices = {"seed": draw.randrange(100), "objective": draw.choice(["cx", "swaps", "depth"])}
    return Case(text, qir.Device(size, connected_edges(draw, range(size))), choices)


def general_case(draw, *, dynamic, awkward):
    width = draw.randint(2, 5)
    return (awkward_case if awkward else plain_case)(draw, program(draw, width, dynamic=dynamic), width)


def commuting_case(draw, widest):
    width = draw.randint(4, widest)
    return draw.choice([plain_case, awkward_case])(draw, commuting_program(draw, width), width)


def island_case(draw):
    """Two programs side by side, too wide for either of two islands alone."""
    widths = draw.randint(2, 3), draw.randint(2, 3)
    first, second = (program(draw, width, dynamic=True).removeprefix(_PREAMBLE) for width in widths)
    second = second.replace("anyorder", "for _ in 0..1").replace("q[", "r[").replace("bit c[3]\n", "")
    sites = draw.sample(range(sum(widths) + 1), sum(widths) + 1)
    edges = connected_edges(draw, sites[: widths[0]]) + connected_edges(draw, sites[widths[0] :])
    device = qir.Device(len(sites), edges, directed=draw.random() < 0.3)
    return Case(f"{_PREAMBLE}{first}\n{second}", device, {"seed": draw.randrange(100)})


def check(case, strategy, effort="fast"):
    """Compile a case, and hold the schedule to everything that was asked for."""
    circuit, choices = qir.loads(case.text), case.choices
    schedule = qir.compile(circuit, case.device, strategy=strategy, effort=effort, **choices)
    assert_fits(schedule, case.device)
    assert_equivalent(schedule, circuit)
    qir.verify(circuit, schedule, case.device)
    assert all(schedule.initial_layout[q] == site for q, site in choices.get("initial_layout", {}).items())
    used = {q for op in operations(schedule) for q in op.qubits}.union(schedule.initial_layout, schedule.final_layout)
    assert used.isdisjoint(choices.get("avoid", ()))
    assert schedule.final_layout == schedule.initial_layout or not choices.get("restore_layout")
    assert schedule.swaps_bound <= schedule.swaps
    assert schedule.depth_bound <= schedule.depth
    return schedule

"""A plugin for qir that adds the topology `ladder`, the strategy `meet` and the backend `timetable`."""

import csv
import io
from dataclasses import dataclass

import qir


def ladder(size: str) -> qir.Device:
    """Return two rails joined by rungs. Rung r holds the qubits 2r and 2r + 1."""
    if not size.isdecimal() or not 1 <= float(size) <= 1000:
        raise qir.QirError(f"a ladder has 1 to 1000 rungs, not {size!r}", hint="for example, ladder:4")
    count = 2 * int(size)
    rungs = [(q, q + 1) for q in range(0, count, 2)]
    rails = [(q, q + 2) for q in range(count - 2)]
    return qir.Device(count, rungs + rails, coordinates=[(q // 2, q % 2) for q in range(count)])


@dataclass(frozen=True)
class MeetOptions:
    both_move: bool = True


def meet(job: qir.RoutingJob) -> qir.Route:
    """Bring the qubits of each gate together from both ends of a shortest path, so that the SWAPs run in pairs."""
    import networkx as nx  # Every run of qir imports its plugins, so slow imports wait until they are needed.

    route = job.start()
    for block in job.order:
        if block.needs_edge:
            path = nx.shortest_path(job.graph, *(route.layout[q] for q in block.qubits))
            while len(path) > 2:
                route.swap(path[0], path[1])
                path = path[:0:-1] if job.options.both_move else path[1:]
        route.run(block)
    return route.finish()


def timetable(schedule: qir.Schedule) -> str:
    """Return a line of CSV for each operation, in order of start."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["start", "end", "gate", "qubits"])
    for timed in sorted(schedule.operations, key=lambda timed: timed.start):
        writer.writerow([timed.start, timed.end, timed.operation.name, " ".join(map(str, timed.operation.qubits))])
    return text.getvalue()


@qir.hookimpl
def qir_topologies() -> list[qir.Topology]:
    return [qir.Topology("ladder", ladder, description="ladder:N, two rails joined by N rungs")]


@qir.hookimpl
def qir_strategies() -> list[qir.Strategy]:
    return [qir.Strategy("meet", router=meet, options=MeetOptions, description="the two qubits meet halfway")]


@qir.hookimpl
def qir_backends() -> list[qir.Backend]:
    return [qir.Backend("timetable", timetable, suffix=".csv", description="a line of CSV for each operation")]

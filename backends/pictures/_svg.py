"""SVG pictures: the schedule as a timeline, and the device."""

from __future__ import annotations

from collections.abc import Iterator

from qir._ir.circuit import Operation
from qir._ir.device import Device
from qir._ir.library import is_added_swap
from qir._ir.provenance import SPARE
from qir._ir.schedule import Schedule, TimedOperation
from qir.backends._critical_path import critical_path
from qir.backends._labels import counted, logical_names, markup_safe, observable_text, real_time, shortened, title
from qir.backends._summary import caveat_of, headline, is_timed, span
from qir.backends._timeline import MIXED, lanes, longest
from qir.backends._wires import Wires
from qir.backends.pictures._colours import CRITICAL, FAINT, INK, RULE, colour_of
from qir.backends.pictures._svg_device import device_picture, picture
from qir.backends.pictures._svg_grid import ROW, TOP, Grid
from qir.backends.pictures._svg_wires import marks, trails
from qir.backends.pictures._wording import Wording, notes

_BOX = 20
_LINE = 16
_CHARACTER = 6.2
_SMALL_CHARACTER = 4.4
_MOST_IN_NOTEBOOK = 5000
_LONGEST_TOOLTIP = 1000
_MOST_OBSERVABLES = 5
_MOST_TERMS = 5
_LONGEST_OBSERVABLE = 150


def emit(schedule: Schedule) -> str:
    return _Timeline(schedule, schedule.depth).draw()


def draw_schedule(schedule: Schedule) -> str:
    """Return the timeline for a notebook: only its beginning, if the whole would stall the browser."""
    if len(schedule.operations) <= _MOST_IN_NOTEBOOK:
        return emit(schedule)
    return _Timeline(schedule, sorted(timed.start for timed in schedule.operations)[_MOST_IN_NOTEBOOK] - 1).draw()


def draw_device(device: Device) -> str:
    """Return a picture of the qubits and couplers."""
    return device_picture(device, captioned=True)


class _Timeline:
    """Draws the operations that start by cycle `last`."""

    def __init__(self, schedule: Schedule, last: int) -> None:
        self._schedule, self._wires, self._wording = schedule, Wires(schedule), Wording(schedule)
        self._shown = [i for i, timed in enumerate(schedule.operations) if timed.start <= last]
        self._is_whole = len(self._shown) == len(schedule.operations)
        self._critical = [i for i in critical_path(schedule) if schedule.operations[i].start <= last]
        self._lanes = lanes(schedule.operations)
        self._names = [shortened(name, 24) for name in logical_names(schedule)]
        self._name_width = _CHARACTER * max(map(len, self._names), default=0)
        self._grid = Grid(schedule, self._shown, self._wires, left=round(62 + self._name_width))

    def draw(self) -> str:
        schedule, grid, on_path = self._schedule, self._grid, set(self._critical)
        name, figures = shortened(title(schedule), 120), headline(schedule)
        if not self._is_whole:
            figures += f"; the first {len(self._shown):,} operations are shown, and the html format has all"
        if caveat := caveat_of(schedule):
            figures += f". {caveat}"
        drawn = ((i, schedule.operations[i].operation) for i in self._shown)
        gates = [i for i, op in drawn if op.qubits and not is_added_swap(op)]
        boxes = (self._gate(i, i in on_path) for i in gates if schedule.operations[i].operation.gate.kind != "barrier")
        remarks = [self._idle_time(), *notes(schedule, self._wires, self._wording), *_observables(schedule)]
        parts = [
            f'<text x="14" y="24" font-size="14" font-weight="600" fill="{INK}">{markup_safe(name)}</text>',
            f'<text x="14" y="42" font-size="12" fill="{FAINT}">{figures}</text>',
            *self._ruler(),
            *self._critical_band(),
            *('<g fill="none" stroke-width="2.5">', *trails(self._wires, grid), "</g>"),
            *('<g fill="none" pointer-events="all">', *self._gaps(), "</g>"),
            *(f'<g stroke="{INK}" stroke-width="1.5">', *filter(None, map(self._link, gates)), "</g>"),
            *('<g text-anchor="middle" font-size="10.5" fill="#fff">', *boxes, "</g>"),
            *marks(self._wires, grid, self._wording),
            *self._row_labels(),
            self._legend(),
            *(
                f'<text x="14" y="{grid.bottom + 44 + _LINE * i}" fill="{FAINT}">{remark}</text>'
                for i, remark in enumerate(remarks)
            ),
        ]
        widths = 28 + 8.4 * len(name), 28 + 6.8 * len(figures), *(28 + _CHARACTER * len(remark) for remark in remarks)
        width = max(grid.right + self._name_width + 24, *widths, 440)
        return picture(width, grid.bottom + 40 + _LINE * len(remarks), name, parts)

    def _idle_time(self) -> str:
        schedule, periods = self._schedule, self._wires.waits
        total = span(schedule, sum(end - start for _, start, end in periods))
        worst = [f"{span(schedule, end - start)} on qubit {q}" for q, start, end in longest(periods, 3)]
        return f"Idle for {total} in all; longest: {', '.join(worst)}." if periods else "No qubit waits between gates."

    def _gaps(self) -> Iterator[str]:
        grid = self._grid
        for q, start, end in self._wires.waits:
            if end in grid.x:
                place = f'x="{grid.x[start]}" y="{grid.y[q] - _BOX // 2}" width="{grid.x[end] - grid.x[start]}"'
                tooltip = f"idle for {span(self._schedule, end - start)}: cycles {start} to {end}"
                yield f'<rect class="wait" {place} height="{_BOX}"><title>{tooltip}</title></rect>'

    def _link(self, index: int) -> str:
        """A link that passes behind other rows has a knob at each end, to show which boxes it joins."""
        op, grid = self._schedule.operations[index].operation, self._grid
        left, right = grid.span[index]
        if op.gate.kind == "barrier":
            dashes = "".join(f"M{(left + right) / 2} {grid.y[q] - ROW // 2}v{ROW}" for q in op.qubits)
            return f'<path d="{dashes}" stroke="{FAINT}" stroke-dasharray="4 4"/>'
        if len(op.qubits) < 2:
            return ""
        x = round(left + self._lanes[index] * (right - left), 1)
        top, bottom = grid.y[min(op.qubits)] + _BOX // 2, grid.y[max(op.qubits)] - _BOX // 2
        knobs = (f'<circle cx="{x}" cy="{y}" r="2.5" fill="{INK}"/>' for y in (top + 1, bottom - 1))
        return f'<path d="M{x} {top}V{bottom}"/>{"".join(knobs) if bottom - top > ROW else ""}'

    def _gate(self, index: int, critical: bool) -> str:
        timed, held, (left, right) = self._schedule.operations[index], self._wires.held[index], self._grid.span[index]
        op, middle = timed.operation, (left + right) / 2
        width = max(3, right - left - (8 if right - left > 24 else 2))
        performed = self._wording.performed(index)
        parts = [f"<title>{markup_safe(self._tooltip(timed, held, performed))}</title>"]
        for q, logical, labels in zip(op.qubits, held, self._wording.labels(op), strict=True):
            y, colour = self._grid.y[q], colour_of(logical)
            is_hollow = op.gate.is_delay or op.control is not None
            style = f'fill="#fff" stroke="{colour}" stroke-width="1.5"' if is_hollow else f'fill="{colour}"'
            height = _BOX if timed.duration else _BOX + 6
            place = f'x="{middle - width / 2:.1f}" y="{y - height // 2}" width="{width}" height="{height}"'
            parts.append(f'<rect {place} rx="{min(4, width // 3)}" {style}/>')
            parts.append(_label(op, labels, middle, y, width, f' fill="{INK}"' if is_hollow else ""))
        if performed:
            parts.append(f'<circle cx="{middle}" cy="{self._grid.y[min(op.qubits)] - ROW // 2}" r="2" fill="{INK}"/>')
        if caption := _cut(self._wording.caption(op), int((right - left) / _SMALL_CHARACTER)):
            place = f'x="{middle}" y="{self._grid.y[min(op.qubits)] - _BOX // 2 - 3}"'
            parts.append(f'<text {place} font-size="8" fill="{INK}">{markup_safe(caption)}</text>')
        return f'<g class="gate{" critical" if critical else ""}">{"".join(parts)}</g>'

    def _tooltip(self, timed: TimedOperation, held: list[int], performed: str) -> str:
        op = timed.operation
        source = f", from {op.location}" if op.location.line else ""
        statement = shortened(self._wording.statement(op, held), _LONGEST_TOOLTIP)
        text = f"{statement}: cycles {timed.start} to {timed.end}{source}"
        return "; ".join(filter(None, [text, *performed.split("\n")])).replace(":; ", ": ")

    def _critical_band(self) -> Iterator[str]:
        """Highlight the path from behind: each operation on it, and the wire from one to the next."""
        path, grid, operations = self._critical, self._grid, self._schedule.operations
        if not path:
            return
        yield f'<g class="critical-path" fill="{CRITICAL}" opacity=".65">'
        for index, following in zip(path, [*path[1:], path[-1]], strict=True):
            (left, right), qubits = grid.span[index], operations[index].operation.qubits
            for q in qubits:
                end = max(right, grid.span[following][0]) if q in operations[following].operation.qubits else right
                yield f'<rect x="{left - 1}" y="{grid.y[q] - 15}" width="{end - left + 2}" height="30" rx="4"/>'
            if len(qubits) > 1:
                top, bottom = grid.y[min(qubits)], grid.y[max(qubits)]
                width = right - left + 2 if bottom - top == ROW else 12
                x = left + (0.5 if bottom - top == ROW else self._lanes[index]) * (right - left) - width / 2
                yield f'<rect x="{x:.1f}" y="{top}" width="{width}" height="{bottom - top}"/>'
        yield "</g>"

    def _ruler(self) -> Iterator[str]:
        timed, free_from = is_timed(self._schedule), 0.0
        yield f'<g fill="{FAINT}" font-size="10" text-anchor="middle">'
        yield f'<text x="14" y="{TOP - 8}" text-anchor="start">{"time" if timed else "cycle"}</text>'
        for cycle, x in self._grid.x.items():
            label = real_time(cycle * self._schedule.cycle_ns) if timed else str(cycle)
            if x - _CHARACTER * len(label) / 2 >= free_from:
                free_from = x + _CHARACTER * len(label) / 2 + 12
                yield f'<path d="M{x} {TOP - 3}V{self._grid.bottom}" stroke="{RULE}"/>'
                yield f'<text x="{x}" y="{TOP - 8}">{label}</text>'
        for middle in self._grid.shortened:
            yield f'<text x="{middle}" y="{TOP - 8}">⋯<title>not to scale</title></text>'
        yield "</g>"

    def _row_labels(self) -> Iterator[str]:
        """Label both ends of each wire, which may bear another name at the second."""
        grid = self._grid
        for q, stays in self._wires.stays.items():
            yield f'<text x="40" y="{grid.y[q] + 4}" text-anchor="end" fill="{FAINT}">{q}</text>'
            ends = ((grid.left - 6, "end", stays[0].logical), (grid.right + 6, "start", stays[-1].logical))
            for x, anchor, logical in ends[: 1 + self._is_whole]:
                if logical not in (SPARE, MIXED):
                    style = f'text-anchor="{anchor}" font-weight="600" fill="{colour_of(logical)}"'
                    yield f'<text x="{x}" y="{grid.y[q] + 4}" {style}>{markup_safe(self._names[logical])}</text>'

    def _legend(self) -> str:
        return (
            f'<g transform="translate(14 {self._grid.bottom + 20})" fill="{FAINT}">'
            '<text y="4">Rows are physical qubits</text>'
            f'<g fill="none" stroke-width="2"><path d="M165-6C177-6 177 6 189 6" stroke="{colour_of(0)}"/>'
            f'<path d="M165 6C177 6 177-6 189-6" stroke="{colour_of(1)}"/></g><text x="196" y="4">added SWAP</text>'
            f'<rect x="292" y="-7" width="24" height="14" rx="4" fill="{CRITICAL}" opacity=".65"/>'
            '<text x="323" y="4">critical path</text></g>'
        )


def _observables(schedule: Schedule) -> Iterator[str]:
    observables = schedule.observables
    texts = [observable_text(terms, _MOST_TERMS) for terms in observables[:_MOST_OBSERVABLES]]
    for number, text in enumerate(texts, 1):
        yield f"Observable {number}, on physical qubits: {shortened(text, _LONGEST_OBSERVABLE)}"
    is_cut = any(len(text) > _LONGEST_OBSERVABLE for text in texts) or len(texts) < len(observables)
    if is_cut or any(len(terms) > _MOST_TERMS for terms in observables):
        yield f"A picture has no room for more; the json format holds {counted(len(observables), 'observable')} whole."


def _cut(text: str, room: int) -> str:
    return text if len(text) <= room else f"{text[: room - 1]}…" if room > 1 else ""


def _label(op: Operation, choices: list[str], x: float, y: int, width: int, fill: str) -> str:
    room = int(width / _CHARACTER)
    label = next((choice for choice in choices if len(choice) <= room), choices[-1])
    if op.gate.is_standard and label == "●":
        return f'<circle cx="{x}" cy="{y}" r="3.5"/>' if width >= 12 else ""
    if op.gate.is_standard and label == "⊕":
        cross = f"M{x - 5.5} {y}h11a5.5 5.5 0 0 0-11 0a5.5 5.5 0 0 0 11 0M{x} {y - 5.5}v11"
        return f'<path d="{cross}" fill="none" stroke="#fff" stroke-width="1.4"/>' if width >= 14 else ""
    text = _cut(label, room)
    return text and f'<text x="{x}" y="{y + 3.5}"{fill}>{markup_safe(text)}</text>'

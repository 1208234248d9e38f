"""One self-contained page: the summary, a timeline to zoom, and the device at the cycle under the cursor."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from importlib.resources import files
from string import Template
from typing import Any

import attrs

from qir._ir.errors import Location
from qir._ir.experiment import OBSERVABLES
from qir._ir.library import is_added_swap
from qir._ir.schedule import Schedule
from qir.backends._critical_path import critical_path
from qir.backends._labels import counted, logical_names, markup_safe, observable_text, printable, title
from qir.backends._summary import figures, is_timed, remarks, settings, span
from qir.backends._timeline import MIXED, is_padding, lanes, longest
from qir.backends._wires import Wires
from qir.backends.pictures._colours import colour_in_the_dark, colour_of
from qir.backends.pictures._source_lines import source_lines
from qir.backends.pictures._svg_device import device_picture
from qir.backends.pictures._wording import Wording, factors, notes

_MOST_WAITS = 10
_MOST_DROPPED = 200
_SCRIPTS = ("page_schedule.js", "page_view.js", "page_timeline.js", "page_details.js", "page_search.js", "page.js")


def emit(schedule: Schedule) -> str:
    wires, wording = Wires(schedule), Wording(schedule)
    cards = (
        f"<div><dt>{name}</dt><dd><b>{value}</b><small>{note}</small></dd></div>"
        for name, value, note in figures(schedule, wires.waits, with_waits=True)
    )
    return Template(_asset("page.html")).substitute(
        title=markup_safe(title(schedule)),
        settings=markup_safe(settings(schedule)),
        figures="\n".join(cards),
        caveat=" ".join(remarks(schedule)),
        layouts="\n".join(_layouts(schedule)),
        observables="\n".join(_observables(schedule)),
        waits="\n".join(_waits(schedule, wires)),
        dropped="\n".join(_dropped(wording)),
        notes=" ".join(notes(schedule, wires, wording)),
        device=device_picture(schedule.device, captioned=False),
        # With no "<" in it, the data can neither close its element nor open a comment.
        data=json.dumps(_data(schedule, wires, wording), separators=(",", ":")).replace("<", "\\u003c"),
        style=_asset("page.css"),
        script="\n".join(map(_asset, _SCRIPTS)),
    )


def _asset(name: str) -> str:
    return files("qir.backends.pictures").joinpath(name).read_text(encoding="utf-8")


def _layouts(schedule: Schedule) -> Iterator[str]:
    layouts = {"Starts on": schedule.initial_layout, "Ends on": schedule.final_layout}
    if schedule.keep == OBSERVABLES:
        del layouts["Ends on"]
    yield f"<summary>Initial{' and final' * (len(layouts) > 1)} layout</summary>"
    yield f'<table id="layouts">{_row(["Logical qubit", *layouts], "th")}'
    yield from map(_row, zip(map(markup_safe, logical_names(schedule)), *layouts.values(), strict=True))
    yield "</table>"


def _observables(schedule: Schedule) -> Iterator[str]:
    if schedule.observables:
        yield '<details><summary>Observables, on physical qubits</summary><ol id="observables">'
        yield from (f"<li>{observable_text(terms, len(terms))}</li>" for terms in schedule.observables)
        yield "</ol></details>"


def _row(cells: Iterable[object], tag: str = "td") -> str:
    return f"<tr>{''.join(f'<{tag}>{cell}</{tag}>' for cell in cells)}</tr>"


def _dropped(wording: Wording) -> Iterator[str]:
    by_reason = defaultdict(list)
    for term, reason in wording.terms.dropped.items():
        by_reason[reason].append(wording.terms.sources[term])
    if by_reason:
        count = counted(len(wording.terms.dropped), "rotation")
        yield f'<details id="dropped"><summary>No gate is left of {count}</summary>'
    for reason, sources in by_reason.items():
        yield f"<p>For each of these, {reason}.</p><ul>"
        yield from (
            f"<li>{markup_safe(wording.term(source, with_line=True))}</li>" for source in sources[:_MOST_DROPPED]
        )
        yield f"<li>and {len(sources) - _MOST_DROPPED:,} more, which the search finds</li>" * (
            len(sources) > _MOST_DROPPED
        )
        yield "</ul>"
    yield "</details>" * bool(by_reason)


def _waits(schedule: Schedule, wires: Wires) -> Iterator[str]:
    for q, start, end in longest(wires.waits, _MOST_WAITS):
        when = span(schedule, start) if is_timed(schedule) else f"cycle {start:,}"
        button = f'<button data-wait="{q} {start} {end}">{span(schedule, end - start)}</button>'
        yield f"<tr><td>{button}</td><td>{q}</td><td>{when}</td></tr>"


def _data(schedule: Schedule, wires: Wires, wording: Wording) -> dict[str, Any]:
    """Return what page_schedule.js unpacks. All text is an index into `words`, to keep the file small."""
    words: dict[str, int] = {}
    terms, lines = wording.terms, source_lines(schedule, wording.terms.sources)

    def word(text: str) -> int:
        return words.setdefault(text, len(words))

    def source(place: Location) -> list[int]:
        return [word(printable(place.file)), place.line, word(lines.get(place, ""))]

    operations, drawn_as = list[list[Any]](), {}
    entries = zip(schedule.operations, wires.held, lanes(schedule.operations), strict=True)
    for index, (timed, held, lane) in enumerate(entries):
        op = timed.operation
        if not op.qubits:
            continue
        drawn_as[index] = len(operations)
        kind = "swap" if is_added_swap(op) else "padding" if is_padding(op) else op.gate.kind
        texts = kind, wording.statement(op, held), wording.caption(op), wording.performed(index)
        labels = [word("\n".join(choices)) for choices in wording.labels(op)]
        place = timed.start, timed.duration, op.qubits, held, round(lane, 2)
        carried = sorted(terms.performed.get(index, ()))
        operations.append([*place, op.origin, carried, labels, *map(word, texts), *source(op.location)])
    marks = [
        [*mark[:4], word(wording.renaming(mark)), word(mark.cause), *source(mark.location)] for mark in wires.marks
    ]
    sources = [
        [word(wording.term(op)), word(factors(op)), word(terms.dropped.get(term, "")), *source(op.location)]
        for term, op in enumerate(terms.sources)
    ]
    logicals = range(MIXED, len(schedule.initial_layout))
    return {
        "depth": schedule.depth,
        "cycleNs": schedule.cycle_ns if is_timed(schedule) else None,
        "rows": list(wires.stays),
        "names": logical_names(schedule),
        "colours": {"light": list(map(colour_of, logicals)), "dark": list(map(colour_in_the_dark, logicals))},
        "stays": [[attrs.astuple(stay) for stay in stays] for stays in wires.stays.values()],
        "crossings": wires.crossings,
        "hasFinalLayout": schedule.keep != OBSERVABLES,
        "isFollowed": wires.is_followed,
        "criticalPath": [drawn_as[index] for index in critical_path(schedule) if index in drawn_as],
        "words": list(words),
        "operations": operations,
        "marks": marks,
        "terms": sources,
        "renamings": [[renaming.position, renaming.names] for renaming in schedule._provenance.renamings],
    }

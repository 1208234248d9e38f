"""Compile many files into a folder. Only this process touches the files; the workers get and give text."""

from __future__ import annotations

import dataclasses
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import Any

import attrs

import qir
from qir import _inputs
from qir._emit import emit
from qir._evolution import checked_arguments
from qir._executors import completed, executor_for
from qir._files import PathLike, blaming_file, check_apart, check_writable, encoded, write_whole
from qir._ir.device import Device
from qir._ir.device_json import device_to_json
from qir._ir.errors import PLUGIN_FAULTS, QirError
from qir._ir.flags import flag
from qir._ir.job import Progress
from qir._ir.schedule import parameter_values
from qir._last_acts import finally_even_if_cut_short
from qir._many.agenda import SUMMARY, plan
from qir._many.choices import as_plain_data, check, reusable, strategy_name, with_observables_read
from qir._many.journal import Journal, fingerprint
from qir._many.summary import FIGURES, Summary, as_csv, described, figures
from qir._pipeline.compile import compile
from qir._pipeline.observables import observable_files
from qir._pipeline.verify import unproved
from qir._registry import registry
from qir._source import Source, evolution_of, load_source, read_source
from qir.grammar.circuits._u_phase import checked_reading
from qir.grammar.hamiltonians._read import is_hamiltonian

_COLUMNS = ("circuit", "device", "strategy", *FIGURES, "output", "error")
_UNFINISHED = "the run stopped before this circuit was compiled"

_Outcome = tuple[Summary, bytes]


@attrs.frozen
class _Settings:
    """What every circuit of the batch is compiled with."""

    device: Device
    format: str
    bind: Mapping[str, Any]
    evolution: Mapping[str, Any]
    u_phase: str | None
    choices: Mapping[str, Any]


@attrs.frozen
class _Task:
    source: Source
    settings: _Settings
    row: Summary
    key: str | None


def compile_many(
    sources: PathLike | Iterable[PathLike],
    device: Any,
    output: PathLike,
    *,
    format: str = "json",
    executor: Executor | None = None,
    resume: bool = True,
    bind: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
    **choices: Any,
) -> list[Summary]:
    """Compile files, and the circuits in folders, into the folder `output`. Return a row for each, in order.

    The rows are also written to summary.csv there. A file that fails gives a row with its `error`, and the rest go
    on. The work runs on any `concurrent.futures` executor, or by default in this process. With `resume`, a result
    that is already there is kept if its circuit, the device and every setting are unchanged. `bind` gives values to
    free parameters, and `progress` is called with (activity, done, total). The other arguments are those of `compile`,
    and two for reading the files: `u_phase` as in `qir.load`, and `evolution`, a mapping of the arguments of
    `qir.evolution` for the files that are Hamiltonians.

    With `verify=True`, a result that is shown wrong fails and is not written. One that is only not proved is written,
    and its row says why in `unproved`.
    """
    evolution, u_phase = choices.pop("evolution", None), choices.pop("u_phase", None)
    settings = _Settings(
        _inputs.device(device),
        format,
        dict(bind or {}),
        checked_arguments(evolution),
        checked_reading(u_phase),
        reusable(choices),
    )
    resume = flag("resume", resume)
    suffix = registry().find("backend", format).suffix or ".txt"
    inputs = [*_inputs.device_files(device), *observable_files(settings.choices["observables"])]
    settings = attrs.evolve(settings, choices=with_observables_read(settings.choices, settings.evolution))
    check(settings.device, settings.choices)
    if not isinstance(output, str | os.PathLike) or not os.fspath(output):
        raise QirError(f"the output must be a folder's path, not {output!r}")
    outputs = plan(sources, Path(output), suffix, bool(evolution))
    _prepare(Path(output), outputs, inputs)
    batch = _Batch(settings, Path(output), outputs, progress)
    with (
        finally_even_if_cut_short(lambda: write_whole(Path(output, SUMMARY), as_csv(batch.rows.values(), _COLUMNS))),
        executor_for(1, None) if executor is None else nullcontext(executor) as pool,
    ):
        for task, outcome in completed(pool, _run, batch.tasks(resume), _failed):
            batch.keep(task, *outcome)
    return list(batch.rows.values())


def _prepare(folder: Path, outputs: Mapping[str, str], other_inputs: list[str]) -> None:
    inputs = [*outputs, *other_inputs]
    for name in filter(os.path.isfile, outputs):
        with suppress(QirError):
            inputs += read_source(name).paths
    check_apart([folder / name for name in (*outputs.values(), SUMMARY)], inputs)
    with blaming_file(folder):
        folder.mkdir(parents=True, exist_ok=True)
    check_writable(folder / SUMMARY)


def _run(task: _Task) -> _Outcome:
    """Compile one circuit, perhaps on another machine."""
    began, settings = time.perf_counter(), task.settings
    try:
        source = task.source
        circuit = evolution_of(source, settings.evolution) if is_hamiltonian(source.text) else load_source(source)
        values = parameter_values(circuit.parameters, settings.bind, {})
        schedule = compile(circuit, settings.device, **{**settings.choices, "verify": False})
        bound = schedule.bind(values) if values else schedule
        doubt = unproved(circuit, schedule, bound, settings.choices) if settings.choices["verify"] else None
        content = encoded(emit(bound, settings.format))
    except PLUGIN_FAULTS as error:
        return _failed(task, error)
    seconds = time.perf_counter() - began
    row = dataclasses.replace(task.row, **figures(bound), strategy=schedule.strategy, unproved=doubt)
    return dataclasses.replace(row, seconds=seconds), content


def _failed(task: _Task, error: BaseException) -> _Outcome:
    return dataclasses.replace(task.row, output=None, unproved=None, error=described(error)), b""


class _Batch:
    """The rows so far, and the folder that they describe."""

    def __init__(
        self, settings: _Settings, folder: Path, outputs: Mapping[str, str], progress: Progress | None
    ) -> None:
        self._settings = settings
        self._folder = folder
        self._outputs = outputs
        self._progress = progress
        self._journal = Journal(folder)
        self._done = 0
        blank = Summary(circuit="", device=settings.device.name, strategy=strategy_name(settings.choices))
        self.rows = {name: dataclasses.replace(blank, circuit=name, error=_UNFINISHED) for name in outputs}

    def tasks(self, resume: bool) -> Iterator[_Task]:
        """Yield the work that is still to do, and settle the rest."""
        settings = self._settings
        chip = device_to_json(settings.device)
        common = fingerprint(
            qir.__version__,
            chip,
            settings.format,
            settings.bind,
            settings.evolution,
            settings.u_phase,
            as_plain_data(settings.choices),
        )
        self._report()
        for name, output in self._outputs.items():
            try:
                source = read_source(name, u_phase=settings.u_phase)
            except QirError as error:
                self._settle(dataclasses.replace(self.rows[name], error=str(error)))
                continue
            key = common and fingerprint(common, name, output, source.text, source.includes)
            if resume and (earlier := self._journal.finished(key)):
                self._settle(earlier)
            else:
                yield _Task(source, settings, dataclasses.replace(self.rows[name], output=output, error=None), key)

    def keep(self, task: _Task, row: Summary, content: bytes) -> None:
        if row.output is not None:
            path = self._folder / row.output
            try:
                with blaming_file(path.parent):
                    path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, content)
                self._journal.record(task.key, content, row)
            except QirError as error:
                row, _ = _failed(task, error)
        self._settle(row)

    def _settle(self, row: Summary) -> None:
        self.rows[row.circuit] = row
        self._done += 1
        self._report()

    def _report(self) -> None:
        if self._progress:
            self._progress("compiling", self._done, len(self.rows))

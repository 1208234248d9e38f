"""Read a schedule file back. It checks that the file is well formed; whether the schedule is right is for `verify`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from qir._collector import collector_paused
from qir._ir.circuit import Register
from qir._ir.device import Device
from qir._ir.device_json import device_from_json
from qir._ir.errors import Location, QirError
from qir._ir.experiment import KEEPS, OBSERVABLES, OPERATOR
from qir._ir.json_checks import (
    JsonError,
    each,
    expected,
    field,
    integer,
    members,
    number,
    one_of,
    shown,
    string,
)
from qir._ir.schedule import Schedule
from qir._ir.schedule_format import FIGURES, FORMAT, KEYS_SINCE, LABELS, VERSION
from qir.grammar._json_text import interpreted
from qir.grammar.schedules._history import bound_parameters, read_step
from qir.grammar.schedules._observables import read_observables
from qir.grammar.schedules._operations import TIMES, OperationReader, count, opaque_gate
from qir.grammar.schedules._results import read_result

_MOST_IN_REGISTERS = 1_000_000
_REQUIRED = (
    *("format", "version", "device", "operations", "initial_layout", "final_layout"),
    *("swaps", "depth", "cx_count", "cx_depth"),
)
_ALLOWED = frozenset(
    (
        *(*_REQUIRED, *LABELS, *FIGURES, "seed", "cycle_ns", "duration_ns", "success_probability", "idle_periods"),
        *("qubit_registers", "bit_registers", "parameters", "global_phase", "file", "opaque_gates"),
    )
)
_REGISTER = frozenset({"name", "size"})
_IDLE_PERIOD = frozenset({"qubit", *TIMES})


def parse_schedule(text: str, name: str) -> Schedule:
    """Return the schedule that the `json` backend wrote as this text. `name` is the file's, for errors."""
    text = text.lstrip("\ufeff")
    try:
        with collector_paused():
            return interpreted(_schedule, text, name)
    except QirError as error:
        if not error.hint and not text.lstrip().startswith("{"):
            error.hint = "only the json format is read back as a schedule, so compile to a file that ends in .json"
        raise
    except MemoryError:
        raise QirError("there is not enough memory to read this schedule", Location(name)) from None


def _schedule(data: Any) -> Schedule:
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        raise JsonError(
            f'this is not a schedule file: it lacks "format": "{FORMAT}"', hint="the json format writes one"
        )
    version = field(data, "version", _version, VERSION)
    members(data, _REQUIRED, _ALLOWED.union(*KEYS_SINCE.values()))
    for since, keys in KEYS_SINCE.items():
        if version < since and (early := [key for key in keys if key in data]):
            raise JsonError(
                f"this key needs version {since} of the format, and the file is in version {version}", early[0]
            )
    device = field(data, "device", _device)
    bit_registers = field(data, "bit_registers", _registers, ())
    parameters = field(data, "parameters", _parameters, ())
    reading = partial(
        OperationReader,
        num_bits=sum(register.size for register in bit_registers),
        opaque=field(data, "opaque_gates", each(opaque_gate), ()),
        file=field(data, "file", string, ""),
        version=version,
    )
    reader = reading(num_qubits=device.num_qubits, parameters=frozenset(parameters))
    # Before its idle qubits are left out, a circuit may be wider than the device.
    widest = device.num_qubits if version < 3 else max(device.num_qubits, _MOST_IN_REGISTERS)
    earlier = reading(num_qubits=widest, parameters=frozenset(bound_parameters(data.get("history")).union(parameters)))
    final_layout = field(data, "final_layout", reader.qubits)
    _check_derived(data, reader)
    plain: dict[str, Any] = {key: field(data, key, string, "") for key in LABELS}
    plain |= {key: field(data, key, count, 0) for key in FIGURES}
    schedule = Schedule(
        device=device,
        operations=field(data, "operations", each(reader.timed)),
        initial_layout=field(data, "initial_layout", reader.qubits),
        final_layout=final_layout,
        success_probability=field(data, "success_probability", _probability),
        qubit_registers=field(data, "qubit_registers", _registers, ()),
        bit_registers=bit_registers,
        parameters=parameters,
        global_phase=field(data, "global_phase", reader.angle, 0.0),
        seed=field(data, "seed", integer(-math.inf, math.inf, "a whole number"), 0),
        basis=field(data, "basis", each(string), ()),
        spare_layout=field(data, "spare_layout", reader.qubits),
        history=field(data, "history", each(lambda step: read_step(step, earlier)), ()),
        results=field(data, "results", each(lambda result: read_result(result, len(data["initial_layout"]))), ()),
        keep=field(data, "keep", one_of(KEEPS), OPERATOR),
        error_bound=field(data, "error_bound", lambda value: number(value, "a number that is not negative", 0), 0.0),
        observables=field(data, "observables", lambda value: read_observables(value, final_layout), ()),
        **plain,
    )
    _check_layouts(schedule)
    if schedule.keep == OBSERVABLES and not schedule.observables:
        raise JsonError("the schedule keeps only its observables, but lists none", "keep")
    return schedule


def _version(value: Any) -> int:
    if (version := integer(1, math.inf, "a version number")(value)) > VERSION:
        message = f"the file is in version {shown(value)} of the format, and this qir reads up to version {VERSION}"
        raise JsonError(message, hint="upgrade qir-scheduler")
    return version


def _device(value: Any) -> Device:
    try:
        return device_from_json(value, embedded=True)
    except JsonError:
        raise
    except QirError as error:
        raise JsonError(error.message, hint=error.hint) from None


def _registers(value: Any) -> tuple[Register, ...]:
    registers = each(_register)(value)
    if sum(register.size for register in registers) > _MOST_IN_REGISTERS:
        raise JsonError(f"together the registers are larger than the limit of {_MOST_IN_REGISTERS:,}")
    return registers


def _register(value: Any) -> Register:
    members(value, ("name", "size"), _REGISTER)
    return Register(field(value, "name", string), field(value, "size", count))


def _parameters(value: Any) -> tuple[str, ...]:
    names = each(string)(value)
    if len(set(names)) < len(names):
        raise JsonError("a parameter is listed twice")
    return names


def _probability(value: Any) -> float | None:
    if value is not None and not 0 <= number(value) <= 1:
        raise expected("a probability from 0 to 1", value)
    return None if value is None else float(value)


def _check_derived(data: dict[str, Any], reader: OperationReader) -> None:
    """These follow from the rest, and are there for other tools: only their form matters."""

    def idle_period(value: Any) -> None:
        members(value, ("qubit", "start", "duration"), _IDLE_PERIOD)
        field(value, "qubit", reader.qubit)
        for key, read in TIMES.items():
            field(value, key, read)

    field(data, "cycle_ns", number)
    field(data, "duration_ns", number)
    field(data, "idle_periods", each(idle_period))


def _check_layouts(schedule: Schedule) -> None:
    width = sum(register.size for register in schedule.qubit_registers) or len(schedule.initial_layout)
    for key in ("initial_layout", "final_layout"):
        if (placed := len(getattr(schedule, key))) != width:
            raise JsonError(f"the circuit has {width} qubits, but this places {placed}", key)
    if (
        schedule._spare_layout is not None
        and len({*schedule.final_layout, *schedule.spare_layout}) != schedule.device.num_qubits
    ):
        raise JsonError("with the final layout, this must list each qubit of the device once", "spare_layout")

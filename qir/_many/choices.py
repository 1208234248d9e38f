"""Check what many compilations have in common, so that one mistake is reported once and at the start."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from qir._ir.circuit import Circuit
from qir._ir.device import Device
from qir._ir.errors import unknown
from qir._pipeline.compile import compile, run_pipeline
from qir._pipeline.observables import read_observables
from qir._registry import registry

_ABOUT_THE_CIRCUIT = ("initial_layout", "latency", "passes")


def reusable(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Return all the keyword arguments of `compile` but `progress`, with any iterator made a list."""
    defaults = {name: value for name, value in (compile.__kwdefaults__ or {}).items() if name != "progress"}
    for name in choices:
        if name not in defaults:
            raise unknown("argument", name, defaults)
    return defaults | {name: list(value) if isinstance(value, Iterator) else value for name, value in choices.items()}


def check(device: Device, choices: Mapping[str, Any]) -> None:
    """Raise the error that these choices would cause for every circuit."""
    general = {name: value for name, value in choices.items() if name not in _ABOUT_THE_CIRCUIT}
    run_pipeline(Circuit((), ()), device, stop_after="lower", **general)
    for step in choices["passes"]:
        if isinstance(step, str):
            registry().find("pass", step)


def with_observables_read(choices: Mapping[str, Any], evolution: Mapping[str, Any]) -> dict[str, Any]:
    """Read the observables once, with their fermionic modes on the same qubits as an evolution's."""
    return {**choices, "observables": read_observables(choices["observables"], bool(evolution.get("keep_modes")))}


def as_plain_data(choices: Mapping[str, Any]) -> dict[str, Any]:
    """Return choices whose observables have been read, with the terms of those in their place."""
    terms = [[(x.letters, x.qubits, x.coefficient) for x in read.terms] for read in choices["observables"]]
    return {**choices, "observables": terms}


def strategy_name(choices: Mapping[str, Any]) -> str:
    """Return the name that a row has until its schedule gives the exact one."""
    return str(getattr(choices["strategy"], "name", choices["strategy"]))

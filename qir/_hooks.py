"""The hooks that a plugin may implement, and what they return."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import attrs
import pluggy

if TYPE_CHECKING:
    from qir._ir.device import Device
    from qir._ir.job import Strategy
    from qir._ir.schedule import Schedule
    from qir._ir.synthesis import Synthesiser
    from qir.passes._manager import Pass

hookimpl = pluggy.HookimplMarker("qir")
_hookspec = pluggy.HookspecMarker("qir")


@attrs.frozen
class Topology:
    """A family of devices. `build` gets the text after the colon: "3x4" for "grid:3x4"."""

    name: str
    build: Callable[[str], Device]
    description: str = attrs.field(default="", kw_only=True)


@attrs.frozen
class Backend:
    """An output format. The command chooses it for an output file whose name ends in `suffix`."""

    name: str
    emit: Callable[[Schedule], str]
    suffix: str = attrs.field(default="", kw_only=True)
    description: str = attrs.field(default="", kw_only=True)


@_hookspec
def qir_topologies() -> Iterable[Topology]:
    """Return the plugin's topologies."""
    return ()


@_hookspec
def qir_strategies() -> Iterable[Strategy]:
    """Return the plugin's strategies."""
    return ()


@_hookspec
def qir_synthesisers() -> Iterable[Synthesiser]:
    """Return the plugin's synthesisers."""
    return ()


@_hookspec
def qir_backends() -> Iterable[Backend]:
    """Return the plugin's output formats."""
    return ()


@_hookspec
def qir_passes() -> Iterable[Pass]:
    """Return the plugin's extra passes. One runs only when the user names it."""
    return ()

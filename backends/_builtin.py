"""The built-in output formats, registered as any plugin's are."""

from __future__ import annotations

from qir._hooks import Backend, hookimpl


@hookimpl
def qir_backends() -> list[Backend]:
    return []

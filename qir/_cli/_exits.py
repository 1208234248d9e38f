"""The exit codes, and a prompt end after Ctrl-C."""

from __future__ import annotations

import enum
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import Any, NoReturn

_SECONDS_TO_TIDY_UP = 1.0
_SHOW_CURSOR = b"\x1b[?25h"


class Status(enum.IntEnum):
    OK = 0
    BAD_INPUT = 1
    USAGE = 2
    INVALID_SCHEDULE = 3
    SOME_FAILED = 4
    BUG = 70
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def exit_promptly_on_interrupt() -> None:
    """Python acts on Ctrl-C only between bytecodes, and then waits for its threads. Give both a deadline."""
    sys.unraisablehook = _unraisable
    if os.name == "posix":
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        signal.set_wakeup_fd(writer, warn_on_full_buffer=False)
        threading.Thread(target=_watch, args=(reader,), daemon=True).start()


def leave_interrupted() -> NoReturn:
    with suppress(OSError):
        if os.isatty(2):
            os.write(2, _SHOW_CURSOR + b"\n")
    os._exit(Status.INTERRUPTED)


def _watch(reader: int) -> None:
    while signal.SIGINT not in os.read(reader, 64):
        pass
    time.sleep(_SECONDS_TO_TIDY_UP)
    leave_interrupted()


def _unraisable(details: Any) -> None:
    # Ctrl-C inside one of the compiler's callbacks cannot be raised; the deadline still holds.
    if details.exc_type is not KeyboardInterrupt:
        sys.__unraisablehook__(details)

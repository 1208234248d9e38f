"""qir emit"""

from __future__ import annotations

import qir
from qir._cli import _values
from qir._cli._flags import BindFlag, FormatFlag, OutputFlag, destination, schedule_format
from qir._cli._terminal import working
from qir._cli._verify import ScheduleFile, read_schedule


def emit_file(
    schedule: ScheduleFile, output: OutputFlag = None, format: FormatFlag = None, bind: BindFlag = None
) -> None:
    """Write a stored schedule in another format, without compiling again.

    Nothing is proved here; qir verify does that.

    \b
    Examples:
      qir compile ansatz.gates --device line:20 -o schedule.json
      qir emit schedule.json -o timeline.html
      qir emit schedule.json --bind gamma=0.1,0.2 --format qasm3
    """
    from qir._source import Source

    values = _values.bindings(bind or ())
    with working():
        format = schedule_format(format, output)
        write = destination(output, [Source("<stdin>" if schedule == "-" else schedule, "", {})])
        stored = read_schedule(schedule)
        result = qir.emit(stored.bind(values) if values else stored, format)
    write(result)

"""Assemble the subcommands, and turn every way that one can end into a message and an exit code."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

import qir
from qir._cli import _batch, _compare, _compile, _emit, _inspect, _paper, _plugins, _verify, _warm_up
from qir._cli._exits import Status
from qir._cli._terminal import discard_unwritten, note, show
from qir._cli._trotter import TimeInTwoSenses
from qir._ir.errors import QirError


class _SingleChoice(TyperCommand):
    """`compare` takes several devices and strategies. Elsewhere the last one wins, which is worth a warning."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, given = self.make_parser(ctx).parse_args(list(args))
        for flag in ("--device", "--strategy"):
            if sum(flag in parameter.opts for parameter in given) > 1:
                note(f"qir: only the last {flag} counts; use qir compare to try several")
        return super().parse_args(ctx, args)


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"qir {qir.__version__}\n")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Place, route and schedule quantum circuits, making use of what commutes.

    Results go to standard output, and everything else to standard error.

    \b
    Examples:
      qir compile circuit.qasm --device grid:4x5
      qir compile circuit.qasm --device props_fez.json -o routed.qasm
      qir compare circuit.qasm --device line:20 --device heavy-hex:27
      qir batch circuits/ --device heavy-hex:156 -o results/

    \b
    Exit codes:
      0 done, 1 bad input or output, 2 bad usage, 3 the schedule is invalid,
      4 some circuits failed, 70 a bug, 130 interrupted, 141 closed pipe,
      143 terminated
    """


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.command("compile", cls=_SingleChoice)(_compile.compile_file)
    app.command("inspect", cls=_SingleChoice)(_inspect.inspect_file)
    app.command("verify", cls=_SingleChoice)(_verify.verify_file)
    app.command("emit")(_emit.emit_file)
    app.command("compare", cls=TimeInTwoSenses)(_compare.compare_file)
    app.command("batch", cls=_SingleChoice)(_batch.compile_batch)
    app.command("plugins")(_plugins.list_plugins)
    app.command("warm-up")(_warm_up.compile_kernels)
    _paper.add_commands(app)
    return app


def run(arguments: Sequence[str]) -> int:
    """Run the command, and return its exit code."""
    try:
        typer.main.get_command(build_app()).main(list(arguments), prog_name="qir")
    except SystemExit as stop:
        # Typer turns a closed pipe into the code 1, and Ctrl-C too in its older releases.
        if isinstance(stop.__context__, BrokenPipeError):
            discard_unwritten()
            return Status.CLOSED_PIPE
        if isinstance(stop.__context__ and stop.__context__.__cause__, KeyboardInterrupt):
            return Status.INTERRUPTED
        if isinstance(stop.code, str):
            note(stop.code)
            return Status.BAD_INPUT
        return int(stop.code or 0)
    except Exception as error:
        if os.environ.get("QIR_DEBUG"):
            raise
        return _report(error)
    return Status.OK


def _report(error: Exception) -> Status:
    if isinstance(error, QirError):
        note(f"error: {error}")
    elif isinstance(error, MemoryError):
        note("error: there is not enough memory")
    elif isinstance(error, OSError):
        discard_unwritten()
        place = f"{error.filename}: " if error.filename else ""
        note(f"error: {place}cannot read or write: {str(error.strerror or error).lower()}")
    else:
        note(f"internal error: {type(error).__name__}: {error}")
        note("help: this is a bug in qir or in a plugin; set QIR_DEBUG=1 to see where")
        return Status.BUG
    return Status.BAD_INPUT

"""Print the public surface, one promise a line."""

import inspect

import attrs
import typer

import qir
from qir import _hooks
from qir._cli._app import build_app
from qir._registry import BUILT_IN, registry
from qir.plugins import generators, paper


def parameters(name, function):
    yield name
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else f"{parameter.kind.name.lower()} {position}"
        plain = isinstance(parameter.default, str | int | float | tuple | None)
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}" if plain else " = ..."
        if not parameter.name.startswith("_"):
            yield f"{name}({parameter.name}{default}): {place}"


def members(name, kind):
    yield name
    fields = (
        [field.name for field in attrs.fields(kind)]
        if attrs.has(kind)
        else list(getattr(kind, "__dataclass_fields__", ()))
    )
    fields += list(vars(kind("message"))) if kind is qir.QirError else []
    for member in sorted({*fields, *vars(kind)}):
        if not member.startswith("_"):
            value = vars(kind).get(member)
            yield from parameters(f"{name}.{member}", value) if inspect.isfunction(value) else [f"{name}.{member}"]


# The classes that users make themselves. The others are only handed to them.
CONSTRUCTED = {
    "Backend",
    "Candidate",
    "Device",
    "Coupling",
    "Pauli",
    "TimedOperation",
    "Network",
    "Synthesiser",
    "Gate",
    "Operation",
    "Register",
    "GateCalibration",
    "QubitCalibration",
    "Route",
    "Strategy",
    "Topology",
}


def surface():
    for module in (qir, generators, paper):
        for name in module.__all__:
            value, full = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                yield from members(full, value)
            if inspect.isfunction(value) or name in CONSTRUCTED:
                yield from parameters(full, value)
            yield full
    yield from (line for line in parameters("qir.QirError", qir.QirError) if "(message" in line or "(hint" in line)
    yield from (f"hook {name}" for name in vars(_hooks) if name.startswith("qir_"))
    for kind, entries in registry().entries.items():
        yield from (f"{kind} {name}" for name, entry in entries.items() if entry.plugin == BUILT_IN)
    yield from flags("command qir", typer.main.get_command(build_app()))


def flags(name, command):
    yield name
    yield from (
        f"{name} {flag}"
        for parameter in command.params
        for flag in parameter.opts + parameter.secondary_opts
        if flag.startswith("-")
    )
    for subcommand, inner in getattr(command, "commands", {}).items():
        yield from flags(f"{name} {subcommand}", inner)


if __name__ == "__main__":
    print("\n".join(sorted(set(surface()))))

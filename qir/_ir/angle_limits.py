"""The angles at which a chip runs a gate, written as in `rx(±pi/2)` or `prx(0..pi, any)`."""

from __future__ import annotations

import math
import re
import reprlib
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from qir._ir.angles import Angle, Symbolic
from qir._ir.errors import QirError, unknown
from qir._ir.library import BRAKET_NAMES, LIBRARY_NAMES, OTHER_NAMES, STANDARD

TURN = 2 * math.pi
MOST_LIMITS = 256
# A word, perhaps with angles in brackets. What else a list may be typed with only separates the words.
WORD = re.compile(r"""[^\s,;'"\[\](){}]+(?: *\([^()]*\)?)?""")
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?"
_ANGLE = re.compile(rf"([+-]?)(?:({_NUMBER})(?:\*?(pi))?|(pi))(?:/({_NUMBER}))?")
_ROUNDING = 1e-14
_HINT = "give each angle as a value, a range, or any, as in rx(±pi/2|pi) or prx(0..pi, any)"


class Interval(NamedTuple):
    """The values of one angle, both ends included."""

    low: float = -math.inf
    high: float = math.inf

    @property
    def is_whole_turn(self) -> bool:
        return self.high - self.low >= TURN * (1 - _ROUNDING)

    def nearest(self, angle: float) -> float | None:
        """Return the angle, or the end that it misses only by rounding, or None."""
        inside = min(max(angle, self.low), self.high)
        return inside if abs(inside - angle) <= _ROUNDING * abs(angle) else None

    def __str__(self) -> str:
        ends = [_angle_text(end) if math.isfinite(end) else "" for end in sorted({self.low, self.high})]
        return "any" if self == ANY else "..".join(ends)


ANY = Interval()


class Limit(NamedTuple):
    """One way to run a gate: an interval for each of its angles. A gate that has limits must meet one of them."""

    gate: str
    intervals: tuple[Interval, ...]

    def allows(self, angles: Sequence[Angle]) -> bool:
        """A free angle needs a whole turn, into which binding can bring any value."""
        return all(
            interval.is_whole_turn if isinstance(angle, Symbolic) else interval.low <= angle <= interval.high
            for angle, interval in zip(angles, self.intervals, strict=True)
        )

    def __str__(self) -> str:
        return f"{self.gate}({', '.join(map(str, self.intervals))})"


def library_name(word: str) -> str:
    """Return the library's name for a gate that may be typed in capitals, or by another tool's name."""
    name = word.strip().lower()
    return LIBRARY_NAMES.get(name) or OTHER_NAMES.get(name) or BRAKET_NAMES.get(name, name)


def limits_in(entries: Iterable[str]) -> tuple[Limit, ...]:
    """Read the entries that have angles in brackets."""
    return tuple(dict.fromkeys(limit for entry in entries if "(" in entry for limit in _read(entry)))


def by_gate(limits: Iterable[Limit]) -> dict[str, tuple[Limit, ...]]:
    grouped: dict[str, tuple[Limit, ...]] = {}
    for limit in limits:
        grouped[limit.gate] = (*grouped.get(limit.gate, ()), limit)
    return grouped


def common_limits(first: Sequence[Limit], second: Sequence[Limit]) -> tuple[Limit, ...]:
    """Return what two lists of limits on the same gate both allow."""
    overlaps = (Limit(a.gate, tuple(map(_overlap, a.intervals, b.intervals))) for a, b in product(first, second))
    return tuple(dict.fromkeys(limit for limit in overlaps if all(low <= high for low, high in limit.intervals)))


def _overlap(first: Interval, second: Interval) -> Interval:
    return Interval(max(first.low, second.low), min(first.high, second.high))


@lru_cache(maxsize=1 << 10)
def _read(entry: str) -> tuple[Limit, ...]:
    word, _, rest = entry.partition("(")
    name, shown = library_name(word), reprlib.repr(entry)
    if name not in STANDARD:
        raise unknown("gate", word.strip(), STANDARD)
    if not rest.endswith(")"):
        raise QirError(f"the bracket in {shown} is not closed", hint=_HINT)
    parts = "".join(rest[:-1].lower().replace("π", "pi").replace("−", "-").replace("+-", "±").split()).split(",")
    if len(parts) != len(params := STANDARD[name].params):
        takes = f"the angles {', '.join(params)}" if len(params) > 1 else "one angle" if params else "no angle"
        raise QirError(f"{name} takes {takes}, which {shown} does not fit", hint=_HINT)
    choices = [[interval for text in part.split("|") for interval in _intervals(text, shown)] for part in parts]
    if math.prod(map(len, choices)) > MOST_LIMITS:
        raise QirError(f"{shown} lists more than {MOST_LIMITS} choices of angles")
    return tuple([Limit(name, intervals) for intervals in product(*choices)])


def _intervals(text: str, entry: str) -> list[Interval]:
    if text in ("any", "*"):
        return [ANY]
    low, dots, high = text.partition("..")
    if not dots:
        value = _angle(text.removeprefix("±"), entry)
        return [Interval(x, x) for x in ([value, 0.0 - value] if text.startswith("±") else [value])]
    ends = Interval(_angle(low, entry) if low else ANY.low, _angle(high, entry) if high else ANY.high)
    if ends.low > ends.high:
        raise QirError(f"the range {text} in {entry} is empty", hint="put the lower end first")
    return [ends]


def _angle(text: str, entry: str) -> float:
    found = _ANGLE.fullmatch(text)
    if found:
        sign, factor, times_pi, pi_alone, divisor = found.groups()
        value = float(sign + (factor or "1")) * (math.pi if times_pi or pi_alone else 1)
        if float(divisor or 1) and math.isfinite(value := value / float(divisor or 1)):
            return value
    raise QirError(f"cannot read {reprlib.repr(text)} in {entry} as an angle", hint=_HINT)


def _angle_text(angle: float) -> str:
    """Write a multiple of pi as such, if that reads back to the very same number."""
    for divisor in (1, 2, 3, 4, 6, 8) if 0 < abs(angle) <= 4 * TURN else ():
        factor = round(angle * divisor / math.pi)
        if factor * math.pi / divisor == angle:
            return {1: "", -1: "-"}.get(factor, f"{factor}*") + ("pi" if divisor == 1 else f"pi/{divisor}")
    return repr(float(angle)) if angle else "0"

"""Times in the user's units: an int, or a float that stands for the decimal it prints as."""

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from .errors import InputError
from .limits import MAX_DECIMALS, MAX_DIGITS, MAX_TIME
from .values import is_number

Time = int | float
Exact = int | Fraction


def exact(time: Time) -> Exact:
    """The value for arithmetic: 0.1 is one tenth."""
    return time if isinstance(time, int) else Fraction(str(time))


def plain(value: Exact) -> Time:
    """The inverse of `exact`."""
    return int(value) if value.denominator == 1 else float(value)


def decimals(time: Time) -> int:
    """How many digits follow the decimal point."""
    return 0 if isinstance(time, int) else max(0, -int(Decimal(repr(time)).as_tuple().exponent))


def show(time: Time) -> str:
    """Every digit, and never an exponent."""
    return str(time) if isinstance(time, int) else format(Decimal(str(time)), "f")


def as_time(value: object, place: str) -> Time:
    """Any kind of number as a `Time`, or an error that begins with `place`. Nothing is rounded."""
    if not (isinstance(value, Real | Decimal) and is_number(value)):
        raise InputError(f"{place}: expected a number, found {value!r:.60}")
    if not isinstance(value, Integral | Fraction) and not _is_finite(value):
        raise InputError(f"{place}: expected a finite number, found {value}")
    if value < 0:
        raise InputError(f"{place}: a time cannot be negative")
    if not value < MAX_TIME:
        raise InputError(f"{place}: too large; the limit is {MAX_DIGITS} digits")
    if isinstance(value, Integral):
        return int(value)
    written = value if isinstance(value, Decimal | Fraction) else Decimal(str(value))
    time = float(written)
    if decimals(time) > MAX_DECIMALS or written != exact(time):
        raise InputError(
            f"{place}: {value!s:.40} has more than {MAX_DECIMALS} decimals or {MAX_DIGITS} digits; round it"
        )
    return int(time) if time.is_integer() else time


def retimed(value: Any, change: Callable[[Time], object]) -> Any:
    """A copy of nested tuples and mappings, with `change` applied to every number but 0 and a `machine`."""
    if not value or isinstance(value, str):
        return value
    if isinstance(value, (int, float)):
        return change(value)
    if isinstance(value, Mapping):
        return {key: retimed(item, change) for key, item in value.items()}
    if hasattr(value, "_fields"):
        return value._replace(**retimed({k: v for k, v in value._asdict().items() if k != "machine"}, change))
    return tuple(retimed(item, change) for item in value)


def times_in(value: Any) -> list[Time]:
    """The numbers that `retimed` would change."""
    found: list[Time] = []
    retimed(value, found.append)
    return found


def _is_finite(value: Real | Decimal) -> bool:
    return value.is_finite() if isinstance(value, Decimal) else math.isfinite(value)

"""Checking rows against a table of known bounds and against each other, and finding new records."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from operator import itemgetter, le
from typing import NamedTuple

from mosp.instances.files import errors_in, read_bytes
from mosp.models.errors import InputError
from mosp.models.times import Time, as_time, show

from .rows import INVALID, Row
from .trials import Case

RECORD_KEYS = ("suite", "name", "kind", "known", "found", "method", "seed")


class Bounds(NamedTuple):
    """The known bounds on an instance's own first objective. `prototype` is an unchecked value to beat."""

    lower: Time | None = None
    upper: Time | None = None
    prototype: Time | None = None


KnownTable = dict[str, dict[str, Bounds]]  # by name, then suite
KnownBounds = Mapping[tuple[str, str], Bounds]  # by suite and name


def read_known(path: str) -> KnownTable:
    """Read a CSV file with the columns name, lower and upper, and perhaps suite and prototype_value.

    An empty cell says nothing.
    """
    table: KnownTable = defaultdict(dict)
    with errors_in(path):
        text = read_bytes(path).decode("utf-8-sig", "replace")
        reader = csv.DictReader(io.StringIO(text, newline=""), restval="")
        try:
            reader.fieldnames = [header.strip().lower() for header in reader.fieldnames or []]
            if missing := [name for name in ("name", "lower", "upper") if name not in reader.fieldnames]:
                raise InputError(
                    f"line 1: expected the columns name, lower and upper; {missing[0]} is missing"
                )
            for cells in reader:
                name, suite = cells["name"].strip(), cells.get("suite", "").strip()
                with errors_in(f"line {reader.line_num}"):
                    if name and suite in table[name]:
                        raise InputError(f"{name} is listed twice")
                    table[name][suite] = _bounds(cells)
        except csv.Error as error:
            raise InputError(f"line {reader.line_num}: {error}") from None
    return table


def match_known(table: KnownTable, cases: Sequence[Case]) -> KnownBounds:
    """The known bounds of each case, matched by suite and name, or else by a name that is listed once.

    A generated instance needs its suite too, since a file of the same name is seldom the same draw.
    One that was given another first aim matches nothing.
    """
    matched = {}
    for case in cases:
        suites = table.get(case.instance.name, {}) if case.has_own_objective else {}
        if case.suite in suites:
            matched[case.suite, case.instance.name] = suites[case.suite]
        elif len(suites) == 1 and not case.generated:
            matched[case.suite, case.instance.name] = next(iter(suites.values()))
    return matched


def contradictions(rows: Sequence[Row], known: KnownBounds) -> Iterator[str]:
    """Each claim that a check, the table or another run of the same instance shows to be false."""
    # For each instance, a run for each different list of values.
    found: dict[str, dict[tuple[Time, ...], Row]] = defaultdict(dict)
    for row in rows:
        if row.aims:
            found[row.content].setdefault(tuple(aim.value for aim in row.aims), row)
    for row in rows:
        bounds, rivals = known.get((row.suite, row.name), Bounds()), found[row.content]
        if row.status == INVALID:
            yield f"{row.title}: {row.message}"
        elif row.is_impossible and (rivals or bounds.upper is not None):
            holder = f"{rivals[min(rivals)].method} found" if rivals else "the table knows"
            yield f"{row.title}: it says that {row.message}; but {holder} one"
        else:
            yield from (f"{row.title}: {fault}" for fault in _false_figures(row, bounds, rivals))


def _false_figures(row: Row, known: Bounds, rivals: Mapping[tuple[Time, ...], Row]) -> Iterator[str]:
    kept: list[Time] = []
    for rank, (aim, value, bound) in enumerate(row.aims):
        lower, upper, _ = Bounds() if rank else known
        best = min((values for values in rivals if all(map(le, values, kept))), key=itemgetter(rank))
        if lower is not None and value < lower:
            yield f"{aim} {show(value)} is under the known bound {show(lower)}"
        if upper is not None and bound > upper:
            yield f"bound {show(bound)} is over the known {aim} {show(upper)}"
        elif bound > best[rank]:
            yield f"bound {show(bound)} is over {rivals[best].method}'s {aim} {show(best[rank])}"
        kept.append(value)


def records(rows: Sequence[Row], known: KnownBounds) -> list[dict[str, Time | str]]:
    """For each instance, the best value and the best bound, where they improve on the table."""
    best: dict[tuple[str, str, str], tuple[Time, Time, str, int]] = {}
    for row in rows:
        for kind, old, new in improvements(row, known):
            key = (row.suite, row.name, kind)
            if key not in best or (new > best[key][1] if kind == "bound" else new < best[key][1]):
                best[key] = (old, new, row.method, row.seed)
    return [dict(zip(RECORD_KEYS, (*key, *found), strict=True)) for key, found in best.items()]


def improvements(row: Row, known: KnownBounds) -> Iterator[tuple[str, Time, Time]]:
    """Which known figures a run improves: its objective's name or "bound", the old figure and the new.

    A run that contradicts the table improves none.
    """
    lower, upper, _ = known.get((row.suite, row.name), Bounds())
    if row.value is None or row.lower_bound is None:
        return
    if (lower is not None and row.value < lower) or (upper is not None and row.lower_bound > upper):
        return
    if upper is not None and row.value < upper:
        yield row.objective, upper, row.value
    if lower is not None and row.lower_bound > lower:
        yield "bound", lower, row.lower_bound


def _bounds(cells: Mapping[str, str]) -> Bounds:
    columns = ("lower", "upper", "prototype_value")
    lower, upper, prototype = (_time(cells.get(column, "").strip(), column) for column in columns)
    if lower is not None and upper is not None and lower > upper:
        raise InputError(f"lower {show(lower)} is above upper {show(upper)}")
    return Bounds(lower, upper, prototype)


def _time(text: str, column: str) -> Time | None:
    try:
        return as_time(Decimal(text), column) if text else None
    except InvalidOperation:
        raise InputError(f"{column}: expected a number, found {text!r:.60}") from None

"""Results and tables on stdout, and notes on stderr."""

import json
import re
import sys
from collections.abc import Iterable, Sequence
from typing import Any

from ..models.instance import Instance
from ..models.result import Result
from .console import Line, cells, pad, shown, write
from .wording import percent

_FIGURE = re.compile(r"[-+<>~]?[\d.,/]*(e[-+]?\d+)? ?(%|x|s|ms|MB)?\*?")


def say(text: str = "") -> None:
    write([[(line, "")] for line in text.split("\n")], sys.stdout)


def note(text: str) -> None:
    write([[(line, "")] for line in text.split("\n")], sys.stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Columns of figures are set to the right; None is shown as a dash."""
    write(([[(title, "bold")]] if title else []) + _table(headers, rows), sys.stdout)


def _table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> list[Line]:
    texts = [
        [shown("-" if value is None else str(value), sys.stdout) for value in row] for row in (headers, *rows)
    ]
    columns = []
    for column in zip(*texts, strict=True):
        width, right = max(map(cells, column)), all(map(_FIGURE.fullmatch, column[1:]))
        columns.append([pad(text, width, right) for text in column])
    lines = ["  ".join(row).rstrip() for row in zip(*columns, strict=True)]
    return [[(line, "" if number else "bold")] for number, line in enumerate(lines)]


def print_result(instance: Instance, result: Result) -> None:
    say(f"{result.status}: makespan {result.makespan}, bound {result.lower_bound}, gap {percent(result.gap)}")

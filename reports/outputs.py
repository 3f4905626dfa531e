"""The files that `-o` writes. The extension picks the format."""

import importlib.util
import json
import os
from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path

from mosp.instances.files import PathLike, ensure_writable, errors_in, write_atomically, write_errors
from mosp.models.errors import InputError
from mosp.models.instance import Instance
from mosp.models.result import Result

_PICTURES = (".svg", ".png", ".pdf")
DRAWINGS = (".html", *_PICTURES)
_FORMATS = (".json", ".csv", ".xlsx", *DRAWINGS)
EXTENSIONS = ", ".join(_FORMATS)


def check_outputs(paths: Sequence[PathLike], inputs: Sequence[PathLike | None] = ()) -> None:
    """Raise now, before the search, what `write_outputs` would raise after it. `inputs` must survive."""
    sources = [source for source in inputs if source and os.path.isfile(source)]
    for path in paths:
        _format(path)
        ensure_writable(path)
        if os.path.isfile(path) and any(os.path.samefile(path, source) for source in sources):
            raise InputError(f"cannot write {path}: it is an input, and would be lost; choose another name")


def check_capacity(instance: Instance, paths: Sequence[PathLike]) -> None:
    """Raise now if a workbook could not hold a row for each operation, under its header."""
    for path in paths:
        if extension_of(path) == ".xlsx":
            from mosp.instances.tables.xlsx_writing import check_rows

            with errors_in(f"cannot write {path}"):
                check_rows(1 + sum(map(bool, chain.from_iterable(instance.times))))


def write_outputs(
    instance: Instance, result: Result, paths: Sequence[PathLike], say: Callable[[str], object] | None = None
) -> None:
    """Write each file atomically, and `say` so. One that fails stops no other: the error comes last."""
    failures: list[Exception] = []
    for path in paths:
        try:
            extension = _format(path)
            with write_errors(path):
                data = rendered(instance, result, extension)
            write_atomically(path, data)
        except Exception as error:
            failures.append(error)
        else:
            if say:
                say(f"Wrote {path}")
    for failure in failures:
        if not isinstance(failure, InputError):
            raise failure
    if failures:
        raise InputError("\n".join(map(str, failures)))


def extension_of(path: PathLike) -> str:
    return Path(path).suffix.lower()


def _format(path: PathLike) -> str:
    extension = extension_of(path)
    if extension not in _FORMATS:
        raise InputError(f"cannot write {path}: the name must end in one of {EXTENSIONS}")
    if extension in _PICTURES and importlib.util.find_spec("matplotlib") is None:
        raise InputError(
            f"cannot write {path}: {extension} charts need matplotlib, which is mosp's plot extra; "
            "run `pip install matplotlib`, or write .html, which needs nothing"
        )
    return extension


def rendered(instance: Instance, result: Result, extension: str) -> bytes:
    if extension == ".json":
        return _json_file(result)
    if extension == ".html":
        from mosp.reports.page.html import html_file

        return html_file(instance, result)
    if extension in _PICTURES:
        from mosp.reports.pictures.gantt import picture_file

        return picture_file(instance, result, extension[1:])
    from .sheets import csv_file, xlsx_file

    return (csv_file if extension == ".csv" else xlsx_file)(instance, result)


def _json_file(result: Result) -> bytes:
    """A line for each key, phase and operation, so that the file reads and compares well."""
    encode = json.JSONEncoder(ensure_ascii=False).encode
    members = []
    for key, value in result.to_dict().items():
        if isinstance(value, list) and value:
            members.append(f' "{key}": [\n  ' + ",\n  ".join(map(encode, value)) + "\n ]")
        else:
            members.append(f' "{key}": {encode(value)}')
    return ("{\n" + ",\n".join(members) + "\n}\n").encode(errors="backslashreplace")

"""Reading instances."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..models.errors import InputError
from ..models.instance import Instance
from .bundled import PREFIX, example_path
from .files import PathLike, errors_in, label, read_bytes
from .json_format import instance_from_dict
from .json_values import parse_json


def read(path: PathLike, *, index: int | None = None, **settings: Any) -> Instance:
    return read_all(path, **settings)[(index or 1) - 1]


def read_all(path: PathLike, **settings: Any) -> list[Instance]:
    if os.fspath(path).startswith(PREFIX):
        path = example_path(os.fspath(path).removeprefix(PREFIX))
    with errors_in(label(path)):
        text = read_bytes(path).decode("utf-8-sig", "replace")
        if text.lstrip().startswith("{"):
            return [instance_from_dict(parse_json(text), Path(path).stem)]
        try:
            jobs, stages, *times = map(int, text.split())
        except ValueError:
            raise InputError("expected JSON or a matrix") from None
        return [Instance([times[j * stages : (j + 1) * stages] for j in range(jobs)], name=Path(path).stem)]


def instance_files(paths: Iterable[PathLike]) -> list[Path]:
    return [
        file for path in map(Path, paths) for file in (sorted(path.iterdir()) if path.is_dir() else [path])
    ]

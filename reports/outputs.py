"""The files that `-o` writes."""

import json
from collections.abc import Sequence

from ..instances.files import PathLike, ensure_writable, write_atomically
from ..models.instance import Instance
from ..models.result import Result

EXTENSIONS = ".json"


def check_outputs(paths: Sequence[PathLike]) -> None:
    for path in paths:
        ensure_writable(path)


def write_outputs(instance: Instance, result: Result, paths: Sequence[PathLike]) -> None:
    for path in paths:
        write_atomically(path, json.dumps(result.to_dict()).encode())

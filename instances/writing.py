"""Writing instances."""

from ..models.instance import Instance
from .files import PathLike, write_atomically
from .json_format import json_bytes


def write(instance: Instance, path: PathLike, *, format: str | None = None) -> None:
    write_atomically(path, json_bytes(instance))

"""The decoder and list scheduling, compiled by numba from the same source that plain Python runs."""

from types import FunctionType, ModuleType
from typing import Any

from mosp.solvers.native.kernels import inner, lean_kernel

from . import decoder
from . import list_scheduling as construction

CALLED_FROM_PYTHON = ("follow", "construct")


def _compiled_copies(module: ModuleType, imported: dict[str, Any]) -> dict[str, Any]:
    """The module's names, with each of its functions replaced by a compiled one that calls the others'."""
    names = {name: imported.get(name, value) for name, value in vars(module).items()} | {
        "__name__": module.__name__
    }
    for name, function in vars(module).items():
        if isinstance(function, FunctionType) and function.__module__ == module.__name__:
            names[name] = (lean_kernel if name in CALLED_FROM_PYTHON else inner)(
                FunctionType(function.__code__, names)
            )
    return names


_decoder = _compiled_copies(decoder, {})
best_machine, clear_of, place, occupy, length_on, follow = (
    _decoder[name] for name in ("best_machine", "clear_of", "place", "occupy", "length_on", "follow")
)
construct = _compiled_copies(construction, _decoder)["construct"]

"""The decorators that compile a function with numba, and cache it on disk for each version of the code."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

from .source_digest import source_digest

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile `function` on first use. It runs without the GIL, and is cached on disk if possible."""
    return _compiled(function, cached=True)


def lean_kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A kernel that allocates nothing. With no reference counts it compiles and runs faster."""
    return _compiled(function, cached=True, _nrt=False)


def inner(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A part of a lean kernel, which Python itself cannot call."""
    from numba import types

    compiled: Any = _compiled(function, cached=False, _nrt=False, no_cpython_wrapper=True, forceinline=True)
    # An argument that starts as a constant would have it compiled twice, once for that value alone.
    template = compiled.get_call_template
    compiled.get_call_template = lambda given, named: template(tuple(map(types.unliteral, given)), named)
    return cast(Callable[Arguments, Returned], compiled)


def _compiled(function: Callable[..., Returned], cached: bool, **settings: Any) -> Callable[..., Returned]:
    import numba

    # numba's cache notices a change to a kernel's own file, but not to the kernels that it calls,
    # the constants that it reads or the fields of its arguments. Stale code can crash the process.
    function.__qualname__ += f"_{source_digest()}"
    settings |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(**settings)(function)
    if cached:
        compiled._cache = _ForgivingCache(function)
    return cast(Callable[..., Returned], compiled)


class _ForgivingCache:
    """numba's cache, except that it may be read-only, and a damaged file or a full disk is only a miss."""

    def __init__(self, function: Callable[..., object]) -> None:
        from numba.core import caching

        self._function = function
        try:
            self._cache: Any = caching.FunctionCache(function)
        except RuntimeError:  # neither the install nor the user's cache folder can be written
            self._cache = caching.NullCache()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, *arguments: Any) -> Any:
        with suppress(Exception):
            if found := _preferred_cache(self._function).load_overload(*arguments):
                return found
        try:
            return self._cache.load_overload(*arguments)
        except Exception:  # a broken pickle can raise anything
            with suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            self._cache.save_overload(*arguments)
            self._delete_older_versions()

    def _delete_older_versions(self) -> None:
        module = self._function.__module__.rpartition(".")[2]
        for file in Path(self._cache.cache_path).glob(f"{module}.*.nb[ic]"):
            if source_digest() not in file.name:
                file.unlink()


def _preferred_cache(function: Callable[..., object]) -> Any:
    """The cache in NUMBA_CACHE_DIR, or else beside the install. numba skips it if it cannot write there."""
    from numba.core import caching, config

    chosen, in_tree, *_ = caching.CompileResultCacheImpl._locator_classes
    locator = type(
        "Locator", (chosen if config.CACHE_DIR else in_tree,), {"ensure_cache_path": lambda _: None}
    )
    storage = type("Storage", (caching.CompileResultCacheImpl,), {"_locator_classes": [locator]})
    return type("Cache", (caching.FunctionCache,), {"_impl_class": storage})(function)

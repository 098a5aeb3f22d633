"""Compiles kernels with Numba on their first call, and keeps the machine code on disk."""

from collections.abc import Callable
from pathlib import Path
from threading import RLock
from typing import Any, TypeVar

from numba import njit

from gatherbench.fingerprint import code_fingerprint
from gatherbench.locks import locked

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
_ONE_AT_A_TIME = RLock()


def compiled(function: Kernel) -> Kernel:
    """The function as a kernel that runs without the interpreter's lock, and calls no other kernel.

    Its code is cached beside the source, or in the user's cache if that is read-only. With neither,
    it is compiled in each process.
    """
    # Numba would notice an edit only to the kernel's own file.
    function.__qualname__ += "_" + code_fingerprint(function.__module__.partition(".")[2])
    try:
        kernel = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        return njit(**_OPTIONS)(function)
    compile_or_load, lock = kernel.compile, Path(kernel.stats.cache_path) / "kernels.lock"

    def in_turn(signature: Any) -> Any:
        # Two processes that saved different precisions at once could take the same file for them.
        with _ONE_AT_A_TIME, locked(lock, wait=True):
            return compile_or_load(signature)

    kernel.compile = in_turn
    return kernel

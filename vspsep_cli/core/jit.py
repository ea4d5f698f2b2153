"""The one way that kernels are compiled."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

from vspsep_cli.core.jit_cache import attach_cache

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# Everything that lets sums vectorise, but not the promise that no value is NaN or infinite.
_FAST_MATH = {"reassoc", "contract", "nsz", "arcp", "afn"}


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a serial function on first use, cached on disk, with the GIL released so that threads scale.

    Under `NUMBA_DISABLE_JIT=1` it stays plain Python, for a debugger.
    """
    if numba.config.DISABLE_JIT:
        return function
    compiled = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    attach_cache(compiled, function)
    return cast(Callable[Arguments, Result], compiled)

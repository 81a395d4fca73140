"""The decorators that compile kernels, and the cache that keeps the result.

Kernels run without Numba's reference counting, whose atomic operations would cost more than
many of them do. They therefore allocate nothing: callers hand them their scratch arrays.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.core import types
from numpy.typing import NDArray

from rwa.solver.kernels.cache import KernelCache
from rwa.solver.kernels.pipeline import KernelCompiler, PartCompiler

Function = TypeVar("Function", bound=Callable[..., Any])
Array = NDArray[Any]

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled: Any = numba.njit(**_OPTIONS, nogil=True, pipeline_class=KernelCompiler)(function)
    compiled._cache, compiled.twin = KernelCache(function), part(function)
    # Other kernels call the twin, which is never compiled on its own.
    compiled.__class__ = type(
        "Kernel", (type(compiled),), {"_numba_type_": numba.typeof(compiled.twin)}
    )
    return compiled


def part(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small function that only kernels call, into each of its callers."""
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice, which no uncounted call may do."""
    return _compile(function, inline="always")


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    """Numba would compile a copy for each constant and integer width that a kernel passes."""
    compiled = numba.njit(**_OPTIONS, **options, pipeline_class=PartCompiler)(function)
    resolve = compiled.get_call_template

    def widen(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    compiled.get_call_template = lambda kinds, named: resolve(tuple(map(widen, kinds)), named)
    return compiled

"""The decorators that compile kernels, and the cache that keeps the result.

A *kernel* is a compiled function that Python calls. A *part* is one that only compiled code calls.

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
    compiled._cache = KernelCache(function)
    # Other kernels call a copy that is a part, and so is never made into machine code on its own.
    # Numba finds that copy through the type that this object reports.
    compiled.as_part = part(function)
    part_type = numba.typeof(compiled.as_part)
    compiled.__class__ = type("Kernel", (type(compiled),), {"_numba_type_": part_type})
    return compiled


def part(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return _compile(function, no_cpython_wrapper=True)


def inline(function: Function) -> Function:
    """Compile a small function that only kernels call, into each of its callers.

    Numba also inlines any part that is first called from such a function. A function that calls
    large parts should therefore be a part itself, or its kernel takes much longer to compile.
    """
    return _compile(function, no_cpython_wrapper=True, forceinline=True)


def view(function: Function) -> Function:
    """Like `inline`, for a function that returns a slice of an array.

    Without reference counting a call cannot return a slice, so Numba copies the function's body
    into the caller before it compiles either.
    """
    return _compile(function, inline="always")


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    """Compile a part, which takes all its integer arguments as 64 bits.

    Numba would otherwise compile a copy for each constant and integer width that is passed.
    """
    compiled = numba.njit(**_OPTIONS, **options, pipeline_class=PartCompiler)(function)
    resolve = compiled.get_call_template

    def widen(kind: Any) -> Any:
        return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    def resolve_widened(kinds: Any, named: Any) -> Any:
        return resolve(tuple(map(widen, kinds)), named)

    compiled.get_call_template = resolve_widened
    return compiled

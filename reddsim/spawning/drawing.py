"""Kernels that are handed random generators."""

from typing import Any, cast

from reddsim.compiling import F, kernel


def drawing_kernel(function: F) -> F:
    """A `kernel` that lets go of its generators. Its inner loops belong in a subroutine.

    Numba takes a reference to each generator passed in, and only its runtime gives that back.
    Without the runtime, every season's generators would stay in memory for good.
    """
    compiled: Any = kernel(function)
    compiled.targetoptions["_nrt"] = True
    return cast(F, compiled)

"""How reddsim's kernels are compiled and cached."""

import hashlib
import marshal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any, TypeVar, cast

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils, event
from numba.extending import intrinsic, overload, register_jitable

F = TypeVar("F", bound=Callable[..., Any])

# Kernels are handed their arrays and allocate none. Counting references to those arrays on every
# call would take longer than the digging, so Numba's runtime is off.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep its machine code between runs."""
    # Numba renews a cached function only when its own file changes, and would go on running
    # stale copies of rules from other files. Its cache files are named after __qualname__.
    function.__qualname__ += "_" + _digest(function.__module__)
    compiled = njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # nowhere to write: compile in every process instead
        compiled.enable_caching()
        # Nor should a home that is full stop a run whose results go elsewhere.
        if stored := getattr(compiled, "_cache", None):
            stored.save_overload = _if_possible(stored.save_overload)
    return cast(F, compiled)


def _if_possible(save: Callable[..., None]) -> Callable[..., None]:
    def attempt(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    return attempt


def drawing_kernel(function: F) -> F:
    """A `kernel` that lets go of its generators. Its inner loops belong in a subroutine.

    Numba takes a reference to each generator passed in, and only its runtime gives that back.
    Without the runtime, every season's generators would stay in memory for good.
    """
    compiled: Any = kernel(function)
    compiled.targetoptions["_nrt"] = True
    return cast(F, compiled)


def inlined(function: F) -> F:
    """Mark a function that kernels call in their inner loops."""
    return cast(F, register_jitable(forceinline=True, **_OPTIONS)(function))


def subroutine(function: F) -> F:
    """Mark a function that kernels call now and then."""
    return cast(F, register_jitable(**_OPTIONS)(function))


def prefetch(array: Any, index: Any) -> None:
    """Tell the processor that `array[index]` will be wanted soon. It changes only the speed."""


@overload(prefetch, jit_options={"forceinline": True, **_OPTIONS})  # type: ignore[typeddict-item]
def _compiled_prefetch(array: Any, index: Any) -> Any:
    def compiled(array: Any, index: Any) -> None:
        _llvm_prefetch(array, index)  # type: ignore[call-arg]

    return compiled


@intrinsic
def _llvm_prefetch(_: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start = context.make_array(array)(context, builder, values[0]).data
        address = builder.bitcast(builder.gep(start, [values[1]]), cgutils.voidptr_t)
        flags = [cgutils.int32_t(flag) for flag in (0, 3, 1)]  # to read, keep close, as data
        form = ir.FunctionType(ir.VoidType(), [address.type, *(flag.type for flag in flags)])
        function = builder.module.declare_intrinsic("llvm.prefetch", [address.type], form)
        builder.call(function, [address, *flags])

    return types.void(array, types.uint64), generate


@cache
def _digest(module_name: str) -> str:
    """A fingerprint of a module's code and of the reddsim modules it takes names from."""
    module = sys.modules[module_name]
    loader: Any = module.__loader__
    source = loader.get_source(module_name)
    digest = hashlib.sha256(
        source.encode() if source is not None else marshal.dumps(loader.get_code(module_name))
    )
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    for home in sorted(homes - {module_name}):
        if home.startswith("reddsim."):
            digest.update(_digest(home).encode())
    return digest.hexdigest()[:8]


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Call back once if Numba has to compile, as it does on a first run."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: event.Event) -> None:
            if not self.told:
                self.told = True
                callback()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield

"""Calls from one kernel to another.

`njit` optimises a function and makes its machine code, and does both again within each caller, at
every level. Here that is done once, for the kernel that Python calls, in half of the time.
"""

from functools import cache
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.codegen import CPUCodeLibrary
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


class _Draft(CPUCodeLibrary):
    """LLVM code that is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        pass

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def link_into_callers(kernel: Any, allocates: bool) -> None:
    """Let compiled code call the function that `kernel` wraps."""
    function = kernel.__wrapped__

    @cache
    def drafted(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.nrt, flags.error_model = allocates, "numpy"
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        typing, target = cpu_target.typing_context, cpu_target.target_context
        library = _Draft(target.codegen(), function.__name__)
        return compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

    class Typing(AbstractTemplate):
        key = kernel

        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            return drafted(tuple(map(types.unliteral, arguments))).signature

    @lower_builtin(kernel, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        gives_arrays = context.data_model_manager[signature.return_type].contains_nrt_meminfo()
        if gives_arrays and not (allocates and context.enable_nrt):  # they would never be freed
            raise TypeError(f"{function.__name__} and its caller must be allocating kernels.")
        draft = drafted(signature.args)
        context.add_linking_libs([draft.library])
        return context.call_internal(builder, draft.fndesc, signature, arguments)

    infer_global(kernel, types.Function(Typing))

"""Numba's compiler, made to do each piece of work once.

Left alone, it optimises every function twice and makes machine code of it, and does so again in
each caller. Here a *part*, which is a function that only kernels call, stays as unoptimised LLVM
code until a kernel takes it in. The kernel is then optimised once, with all its parts.
"""

from types import SimpleNamespace
from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler


class _KernelLibrary(codegen.JITCodeLibrary):
    """The code of a kernel. It is optimised as a whole, and not function by function."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = binding.create_pipeline_tuning_options(speed_level=2)
        # The loops of kernels are too short to gain from unrolling or interleaving.
        tuning.loop_unrolling = False
        tuning.loop_interleaving = False
        tuning.loop_vectorization = True
        tuning.slp_vectorization = False
        builder = binding.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _PartLibrary(_KernelLibrary):
    """The code of a part. It is neither optimised nor made into machine code."""

    @property
    def codegen(self) -> Any:
        """Nothing of this library is ever run, so it has no environment to set."""
        return SimpleNamespace(set_env=lambda *_: None)

    def _optimize_functions(self, module: Any) -> None:
        """Have one copy of a part serve all its callers, unless it is marked for inlining."""
        super()._optimize_functions(module)
        for function in module.functions:
            if function.is_declaration:
                continue
            attributes = b" ".join(function.attributes)
            if b"alwaysinline" not in attributes:
                function.add_function_attribute("noinline")

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class KernelCompiler(compiler.Compiler):
    """Numba's usual passes, which write into one of the libraries above."""

    _library: Any = _KernelLibrary

    def define_pipelines(self) -> Any:
        state = self.state
        state.library = self._library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        return super().define_pipelines()


class PartCompiler(KernelCompiler):
    _library = _PartLibrary

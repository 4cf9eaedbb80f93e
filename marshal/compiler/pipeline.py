"""The passes that a kernel or a helper goes through.

Left to itself, numba optimises each helper three times and makes machine code of it, and then does all that
again in every caller. Here a kernel and its helpers are optimised once, as a whole. No kernel allocates, so
there are no references to count, and no array expressions or closures to rewrite.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding as llvm
from numba.core import compiler, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager

from .contexts import contexts

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.GenericRewrites,  # finds the constant indices, which tuples and records need
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Whole(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self.codegen._data_layout

    def _optimize_final_module(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_unrolling = tuning.loop_interleaving = False  # the loops are too short to gain by them
        builder = llvm.create_pass_builder(self.codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Part(_Whole):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(compiler.Compiler):
    library = _Whole

    def __init__(self, _typing: object, _target: object, _library: object, *rest: Any) -> None:
        """numba passes the first three, and each is replaced."""
        typing, target = contexts()
        super().__init__(typing, target, self.library(target.codegen(), "kernel"), *rest)
        self.state.library.enable_object_caching()

    def define_pipelines(self) -> list[PassManager]:
        pipeline = PassManager("kernel")
        for each in _PASSES:
            pipeline.add_pass(each)
        pipeline.finalize()
        return [pipeline]


class HelperCompiler(KernelCompiler):
    library = _Part

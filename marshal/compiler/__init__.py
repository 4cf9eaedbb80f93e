"""numba's compiler, made quicker for kernels that only index arrays and do arithmetic."""

from .helpers import link
from .pipeline import KernelCompiler

__all__ = ["KernelCompiler", "link"]

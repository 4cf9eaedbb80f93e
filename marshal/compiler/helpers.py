"""Functions that only kernels call. Each is compiled once for its types, whatever constants it is given."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

from numba.core import compiler
from numba.core.types import Any as AnyType
from numba.core.types.functions import Function
from numba.core.types.misc import VarArg, unliteral
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from .lent import lend
from .pipeline import HelperCompiler


def link(function: Callable[..., Any], **options: object) -> None:
    """Let kernels call this function, with arguments by position. The options are numba's `Flags`."""

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        for name, value in {**options, "no_compile": True, "no_cpython_wrapper": True}.items():
            setattr(flags, name, value)
        return HelperCompiler(None, None, None, arguments, None, flags, {}).compile_extra(function)

    class Typing(AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
            return None if named else compiled(tuple(lend(unliteral(each)) for each in arguments)).signature

    def call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        helper = compiled(signature.args)
        context.add_linking_libs([helper.library])
        return context.call_internal(builder, helper.fndesc, signature, arguments)

    infer_global(function, Function(Typing))
    lower_builtin(function, VarArg(AnyType))(call)

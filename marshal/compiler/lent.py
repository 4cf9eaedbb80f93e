"""A helper is *lent* a named tuple, as one pointer. numba would pass seven values or more for each array."""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.datamodel.models import PrimitiveModel
from numba.core.types.abstract import Type
from numba.core.types.containers import BaseNamedTuple
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_cast, lower_getattr_generic, register_model


class Lent(Type):
    """Its fields can be read by name, and it can be lent on."""

    def __init__(self, whole: Any) -> None:
        self.whole = whole
        super().__init__(f"lent {whole}")

    def field(self, name: str) -> Any:
        return lend(self.whole[self.whole.fields.index(name)]) if name in self.whole.fields else None


def lend(kind: Any) -> Any:
    return Lent(kind) if isinstance(kind, BaseNamedTuple) else kind


def mark_lent(function: ir.Function, *_: object) -> None:
    """Tell LLVM that no store changes a lent tuple, so that it need not read one again within a loop."""
    for argument in function.args[2:]:  # after those for the result and for an exception
        if isinstance(getattr(argument.type, "pointee", None), ir.LiteralStructType):
            argument.add_attribute("noalias")


@register_model(Lent)
class _Pointer(PrimitiveModel):
    def __init__(self, models: Any, kind: Lent) -> None:
        super().__init__(models, kind, models.lookup(kind.whole).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = Lent

    def generic_resolve(self, kind: Lent, name: str) -> Any:
        return kind.field(name)


@lower_getattr_generic(Lent)
def _read_field(context: Any, builder: Any, kind: Lent, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.whole.fields.index(name))
    return field if isinstance(kind.field(name), Lent) else builder.load(field)


@lower_cast(BaseNamedTuple, Lent)
def _put_on_stack(context: Any, builder: Any, whole: Any, kind: Lent, value: Any) -> Any:
    return cgutils.alloca_once_value(builder, value)

"""Copies of numba's typing and target contexts that work nothing out twice. Other code keeps numba's own."""

from __future__ import annotations

import copy
import operator
from functools import cache
from typing import Any

from numba.core.datamodel.models import OpaqueModel
from numba.core.errors import TypingError
from numba.core.registry import cpu_target
from numba.core.types.functions import Function
from numba.extending import register_model

from .lent import mark_lent

_COMMON = {*filter(callable, vars(operator).values()), bool, int, len, max, min, range}


class _Remembered(Function):
    """numba would try each of an operator's many templates, at every use and on every round of inference."""

    def __init__(self, plain: Any) -> None:
        super().__init__(plain.templates)
        self._answers: dict[tuple[Any, ...], Any] = {}

    def get_call_type(self, context: Any, arguments: Any, named: Any) -> Any:
        key = (*arguments, *dict(named).items())
        if key not in self._answers:
            try:
                self._answers[key] = super().get_call_type(context, arguments, named)
            except TypingError as error:
                self._answers[key] = error
        if isinstance(self._answers[key], TypingError):
            raise copy.copy(self._answers[key])
        return self._answers[key]


register_model(_Remembered)(OpaqueModel)


@cache
def contexts() -> tuple[Any, Any]:
    cpu_target.target_context.refresh()
    typing, target = copy.copy(cpu_target.typing_context), copy.copy(cpu_target.target_context)
    type_of, remembered = typing.resolve_value_type, cache(_Remembered)

    def resolve_value_type(value: object) -> Any:
        found = type_of(value)
        return remembered(found) if isinstance(found, Function) and value in _COMMON else found

    typing.resolve_value_type = resolve_value_type
    # That refresh has imported them all. numba would go through them again after every failed search.
    typing.load_additional_registries = target.load_additional_registries = lambda: None
    target.typing_context, target.apply_target_attributes = typing, mark_lent
    target.get_abi_sizeof = cache(target.get_abi_sizeof)
    return typing, target

"""What our kernels need of numba, for the releases that lack it. Newer ones are left as they are."""

from typing import Any

import numba
from numba import types
from numba.core.typeconv import Conversion
from numba.core.typing import arraydecl


def treat_enums_as_integers() -> None:
    """Let an `IntEnum` member index and slice an array, and take part in sums, by the rules of numba 0.68."""
    if numba.version_info.short >= (0, 68):
        return
    index_type = arraydecl.get_array_index_type
    arraydecl.get_array_index_type = lambda array, index: index_type(array, _without_enums(index))
    types.IntEnumMember.can_convert_to = _can_convert


def _without_enums(index: Any) -> Any:
    if isinstance(index, types.BaseTuple) and any(isinstance(part, types.IntEnumMember) for part in index):
        return types.Tuple([_without_enums(part) for part in index])
    return types.intp if isinstance(index, types.IntEnumMember) else index


def _can_convert(member: Any, context: Any, other: Any) -> Any:
    """numba 0.61 raises where the answer is no."""
    conversion = context.can_convert(member.dtype, other)
    return None if conversion is None else max(conversion, Conversion.safe)

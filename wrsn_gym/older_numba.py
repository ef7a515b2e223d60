"""What our kernels need of numba, for the releases that lack it. Newer ones are left as they are."""

from typing import Any

import numba
from numba import types
from numba.core.typing import arraydecl


def allow_enum_indices() -> None:
    """Let an `IntEnum` member index an array, by the rule that numba has from 0.68: it is cast to an integer."""
    if numba.version_info.short >= (0, 68):
        return
    index_type = arraydecl.get_array_index_type
    arraydecl.get_array_index_type = lambda array, index: index_type(array, _without_enums(index))


def _without_enums(index: Any) -> Any:
    if isinstance(index, types.BaseTuple) and any(isinstance(part, types.IntEnumMember) for part in index):
        return types.Tuple([_without_enums(part) for part in index])
    return types.intp if isinstance(index, types.IntEnumMember) else index

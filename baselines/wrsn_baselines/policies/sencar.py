from typing import Any

POLICIES: dict[str, type[Any]] = {}

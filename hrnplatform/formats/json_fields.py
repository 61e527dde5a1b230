"""Typed access to a JSON object, with errors that name the path to the value."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hrnplatform.model.errors import InputError

_REQUIRED: Any = object()


@dataclass(frozen=True)
class Fields:
    """A key that is absent or null takes the default, and is an error if there is none."""

    values: dict[str, Any]
    where: str

    def text(self, key: str, default: Any = _REQUIRED) -> Any:
        return self._get(key, default, isinstance(self.values.get(key), str), "text")

    def whole(self, key: str, default: Any = _REQUIRED) -> Any:
        value = self.values.get(key)
        return self._get(key, default, type(value) is int and abs(value) < 2**63, "a whole number")

    def number(self, key: str, default: Any = _REQUIRED) -> Any:
        value: Any = self.values.get(key)
        finite = (
            isinstance(value, int | float) and type(value) is not bool and abs(value) <= sys.float_info.max
        )
        return float(value) if finite else self._get(key, default, False, "a finite number")

    def choice(self, key: str, choices: Sequence[str], default: Any = _REQUIRED) -> Any:
        return self._get(key, default, self.values.get(key) in choices, f"one of {', '.join(choices)}")

    def texts(self, key: str, default: Any = _REQUIRED) -> tuple[str, ...]:
        return tuple(self._get(key, default, self._is_list_of(key, str), "a list of texts"))

    def child(self, key: str) -> "Fields | None":
        found = self._get(key, None, isinstance(self.values.get(key), dict), "an object")
        return None if found is None else Fields(found, f"{self.where}, {key}")

    def children(self, key: str) -> list["Fields"]:
        found = self._get(key, (), self._is_list_of(key, dict), "a list of objects")
        return [Fields(item, f"{self.where}, {key}[{k}]") for k, item in enumerate(found)]

    def _is_list_of(self, key: str, kind: type) -> bool:
        value = self.values.get(key)
        return isinstance(value, list) and all(isinstance(item, kind) for item in value)

    def _get(self, key: str, default: Any, fits: bool, expected: str) -> Any:
        value = self.values.get(key)
        if value is None and default is _REQUIRED:
            raise InputError(f"{self.where}: has no {key!r}")
        if value is not None and not fits:
            raise InputError(f"{self.where}: {key!r} must be {expected}, not {repr(value)[:60]}")
        return default if value is None else value

"""Arrays of records, whose fields compiled code reads and writes as attributes."""

from typing import Any

import numpy as np
from numba.core import config

Records = Any


def record_type(whole: str, real: str) -> np.dtype:
    """A record with the whole-numbered and the real fields that the two texts name."""
    fields = [(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype((_PythonRecord, fields) if config.DISABLE_JIT else fields)  # type: ignore[attr-defined]


class _PythonRecord(np.void):  # type: ignore[misc]
    """A record when nothing is compiled. Unlike in `np.record`, a field such as `size` hides NumPy's own."""

    def __getattribute__(self, name: str) -> Any:
        is_field = name != "dtype" and name in (self.dtype.fields or ())
        return self[name] if is_field else super().__getattribute__(name)

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

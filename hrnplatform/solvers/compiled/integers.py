"""Conversions of site numbers in kernels."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

wide: Callable[[Any], int] = cast(Any, np.int64)
"""Numba's `int` keeps a narrow type, and a kernel would be compiled again for each."""

unsigned: Callable[[Any], int] = cast(Any, np.uint16)
"""An index that needs no check for being negative."""

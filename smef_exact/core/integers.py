"""Integer arrays that never overflow: 64 bits where they are enough, Python integers where not."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .instance import Matrix

Array: TypeAlias = NDArray[Any]


def integer_array(values: Matrix, factor: int = 1) -> Array:
    """The values, with room for n² bundle totals times the factor: payments and prices stay well below that."""
    total = sum(max(map(abs, column)) for column in zip(*values, strict=True))
    fits = 32 * len(values) ** 2 * max(total, 1) * factor < 2**63
    return np.array(values, dtype=np.int64 if fits else object)


def ceil_divide(dividend: Any, divisor: Any) -> Any:
    return -(-dividend // divisor)

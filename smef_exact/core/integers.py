"""Integer arrays that never overflow: 64 bits where they are enough, Python integers where not."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .instance import Matrix

Array: TypeAlias = NDArray[Any]


def integer_array(values: Matrix) -> Array:
    """The values, with room for n² bundle totals and more: payments and prices stay well below that."""
    total = sum(max(map(abs, column)) for column in zip(*values, strict=True))
    fits = 32 * len(values) ** 2 * total < 2**63
    return np.array(values, dtype=np.int64 if fits else object)


def rounded_copy(values: Array, bits: int) -> Array:
    """The values cut down to about `bits` bits, for searches that only propose."""
    shift = max(0, int(abs(values).max()).bit_length() - bits)
    return np.asarray((values + (1 << shift >> 1)) >> shift, dtype=np.int64)


def ceil_divide(dividend: Any, divisor: Any) -> Any:
    return -(-dividend // divisor)

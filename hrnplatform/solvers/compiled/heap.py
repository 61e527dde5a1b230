"""A binary heap in two arrays, whose size the caller keeps."""

from hrnplatform.model.arrays import Floats, Ints
from hrnplatform.solvers.compiled.decorators import folded


@folded
def push(keys: Floats, items: Ints, size: int, key: float, item: int) -> None:
    """Add an item to a heap of `size` others."""
    while size and keys[(size - 1) >> 1] > key:
        keys[size], items[size] = keys[(size - 1) >> 1], items[(size - 1) >> 1]
        size = (size - 1) >> 1
    keys[size], items[size] = key, item


@folded
def drop_least(keys: Floats, items: Ints, last: int) -> None:
    """Remove the first item from a heap that ends at `last`."""
    at, child = 0, 1
    while child < last:
        child += child + 1 < last and keys[child + 1] < keys[child]
        if keys[child] >= keys[last]:
            break
        keys[at], items[at] = keys[child], items[child]
        at, child = child, 2 * child + 1
    keys[at], items[at] = keys[last], items[last]

"""A binary min-heap of small integers, in which an item's key can be lowered."""

from typing import NamedTuple

import numpy as np

from rwa.solver.kernels.jit import Array, inline
from rwa.solver.kernels.structs import struct


@struct
class Heap(NamedTuple):
    size: Array  # [1] the number of items in the heap
    items: Array  # [index] in heap order
    keys: Array  # [index] the key of that item
    place: Array  # [item] its index in `items`, or -1


def new_heap(capacity: int) -> Heap:
    """An empty heap for the items from 0 to `capacity - 1`."""
    return Heap(
        size=np.zeros(1, np.int64),
        items=np.zeros(capacity, np.int32),
        keys=np.zeros(capacity),
        place=np.full(capacity, -1, np.int32),
    )


@inline
def _put(heap: Heap, index: int, item: int, key: float) -> None:
    heap.items[index] = item
    heap.keys[index] = key
    heap.place[item] = index


@inline
def push(heap: Heap, item: int, key: float) -> None:
    """Add an item, or lower its key. A higher key changes nothing."""
    index = heap.place[item]
    if index < 0:
        index = heap.size[0]
        heap.size[0] += 1
    elif heap.keys[index] <= key:
        return
    while index > 0:
        parent = (index - 1) >> 1
        if heap.keys[parent] <= key:
            break
        _put(heap, index, heap.items[parent], heap.keys[parent])
        index = parent
    _put(heap, index, item, key)


@inline
def pop(heap: Heap) -> int:
    """Remove and return the item with the least key."""
    top = heap.items[0]
    size = heap.size[0] - 1
    heap.size[0] = size
    # The last item sinks from the top to its place.
    item = heap.items[size]
    key = heap.keys[size]
    index = 0
    while 2 * index + 1 < size:
        child = 2 * index + 1
        # Adding the comparison picks the lesser child without a branch, which is faster. A right
        # child that lies past the end is `item` itself, and ends the loop if it is picked.
        child += heap.keys[child + 1] < heap.keys[child]
        if key <= heap.keys[child]:
            break
        _put(heap, index, heap.items[child], heap.keys[child])
        index = child
    _put(heap, index, item, key)
    heap.place[top] = -1
    return top


@inline
def clear(heap: Heap) -> None:
    """Remove every item."""
    for index in range(heap.size[0]):
        heap.place[heap.items[index]] = -1
    heap.size[0] = 0

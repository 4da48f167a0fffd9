"""About how much memory a value keeps alive."""

import gc
import sys
from types import FrameType, FunctionType, ModuleType

import numpy as np

_SAMPLE = 100  # of a long collection's items, which stand for the rest
_PROGRAM = (type, ModuleType, FunctionType, FrameType)  # which lead to everything


def memory_size(value: object) -> int:
    """In bytes. What the value shares with others is counted in full."""
    total, seen, ahead = 0.0, {}, [(value, 1.0)]
    while ahead:
        item, times = ahead.pop()
        if id(item) in seen or isinstance(item, _PROGRAM):
            continue
        seen[id(item)] = item
        total += times * sys.getsizeof(item)
        if isinstance(item, np.ndarray):
            parts = [item.base]
            if item.dtype == object:
                parts += item.ravel().tolist()
        else:
            parts = gc.get_referents(item)
        step = max(1, len(parts) // _SAMPLE) | 1  # odd, since keys and values may alternate
        ahead += [(part, times * step) for part in parts[::step]]
    return int(total)

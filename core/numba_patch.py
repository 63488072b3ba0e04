"""Keeps Ctrl-C, or a time limit, from crashing Python as a kernel returns several arrays.

Numba looks up each returned array's type in Python. On a kernel's first call that look-up catches a
KeyError, and with it drops an exception that came while the kernel ran. The returned tuple then has
a hole in it.
"""

import numpy as np
from numba.core import serialize


def apply() -> None:
    """Answer the look-up of an array's type at once, if this numba has it."""
    theirs = getattr(serialize, "_numba_unpickle", None)
    if theirs is None:
        return
    ndarray, pickled = np.ndarray, serialize.dumps(np.ndarray)

    def unpickle(address: int, data: bytes, *rest: object) -> object:
        # No attribute is looked up here: a miss in the cache of types drops an exception too.
        return ndarray if data == pickled else theirs(address, data, *rest)

    serialize._numba_unpickle = unpickle

"""Settings under which many small calculations run quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

from threadpoolctl import threadpool_limits


@contextmanager
def briskly() -> Iterator[None]:
    """With one thread of linear algebra, since a second only spins on small matrices.

    The garbage collector also passes over what is there already, which is mostly the libraries.
    """
    ours = not gc.get_freeze_count()
    if ours:
        gc.freeze()
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        if ours:
            gc.unfreeze()

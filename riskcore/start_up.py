"""Defaults of Python and its libraries that waste processor time here.

Python's search for reference cycles takes a fifth of an import or of a command, and finds next to none. After each
matrix product OpenBLAS's other threads spin for longer than a whole page takes to compute. On Linux the memory of
each large array goes back to the system, only to be asked for again by the next. And SciPy imports all of NumPy,
its Fortran wrapper too.
"""

import atexit
import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import LazyLoader, find_spec, module_from_spec

# A command then looks for cycles a few times, rather than a thousand.
RARELY = 200_000
# The threads sleep after 2¹⁶ cycles. OpenBLAS reads it once, when NumPy is first imported.
SPINNING, BRIEFLY = "OPENBLAS_THREAD_TIMEOUT", "16"
# By mallopt's numbers: up to 128 MB of freed memory is kept, and arrays of up to 32 MB are made from it.
KEEPING_MEMORY = {-1: 128 << 20, -3: 32 << 20}
UNUSED_PARTS_OF_NUMPY = ("f2py", "testing")


@contextmanager
def importing() -> Iterator[None]:
    """Pause the search for cycles, and shorten the spinning unless the user has chosen its length."""
    was_enabled, was_chosen = gc.isenabled(), SPINNING in os.environ
    gc.disable()
    os.environ.setdefault(SPINNING, BRIEFLY)
    try:
        yield
    finally:
        if not was_chosen:
            del os.environ[SPINNING]
        if not gc.get_freeze_count():
            # This makes all that was imported old, without the search that its number would now set off.
            gc.freeze()
            gc.unfreeze()
        if was_enabled:
            gc.enable()


def own_process(*, is_short_lived: bool) -> None:
    """For a process that is ours alone: never search what is imported so far, and in a short one search rarely."""
    gc.freeze()
    if is_short_lived:
        gc.set_threshold(RARELY)
        atexit.register(gc.freeze)
        for name in UNUSED_PARTS_OF_NUMPY:
            _load_when_used("numpy", name)
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        for option, size in KEEPING_MEMORY.items():
            set_option(option, size)


def _load_when_used(package: str, name: str) -> None:
    if f"{package}.{name}" not in sys.modules and (spec := find_spec(f"{package}.{name}")) and spec.loader:
        spec.loader = LazyLoader(spec.loader)
        module = sys.modules[spec.name] = module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], name, module)

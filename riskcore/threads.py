"""Large, independent pieces of array work on several cores. NumPy lets go of the interpreter while it computes."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from functools import cache
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from riskcore.arrays import batches

Piece = TypeVar("Piece")
Result = TypeVar("Result")

# Each thread holds a piece in memory, and beyond a few they wait for the interpreter.
THREADS = min(os.cpu_count() or 1, 4)
MIN_PIECES, PIECES_IN_TURN = 8, 24

_libraries = cache(ThreadpoolController)
_next_in_line, _cores = threading.Lock(), threading.Lock()


def in_threads(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], progress: Callable[[float], object]
) -> list[Result]:
    """`work` on each piece, with the caller's language and NumPy error state. It must not call this itself."""
    done, context = list[Result](), copy_context()
    if len(pieces) < MIN_PIECES:
        for piece in pieces:
            done.append(work(piece))
            progress(len(done) / len(pieces))
        return done
    for some in batches(len(pieces), 1, PIECES_IN_TURN):
        with _turn(), ThreadPoolExecutor(THREADS) as pool:
            done += pool.map(lambda piece: context.copy().run(work, piece), pieces[some])
        progress(len(done) / len(pieces))
    return done


@contextmanager
def _turn() -> Iterator[None]:
    """The cores, without BLAS's own threads: those would contend with ours, and their number changes its rounding.

    That limit is the whole process's, so callers take turns. A long one goes behind whoever is next in line.
    """
    with _next_in_line:
        _cores.acquire()
    try:
        with _libraries().limit(limits=1, user_api="blas"):
            yield
    finally:
        _cores.release()

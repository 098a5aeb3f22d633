"""Spreads the windows of one gather over the processor's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from multiprocessing import parent_process
from threading import Lock
from typing import TypeVar

from threadpoolctl import ThreadpoolController

from gatherbench.data.progress import counted

Item = TypeVar("Item")
Value = TypeVar("Value")
_POOL = Lock()
"""Held while a pool runs. A loop inside it, or in another of the user's threads, runs alone."""


def thread_count() -> int:
    """As many as BLAS may use: every core, unless ``OMP_NUM_THREADS`` or threadpoolctl says fewer.

    Snakemake's jobs and the command's worker processes are limited in just those ways. A worker
    of anyone else's process pool gets one thread, unless that variable is set.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0]
    asked = asked or ("1" if parent_process() else "")
    limits = [library["num_threads"] for library in _blas().info()]
    return max(1, min(cores or 1, *limits, int(asked) if asked.isdecimal() else cores or 1))


def in_threads(work: Callable[[Item], Value], items: Sequence[Item], what: str) -> Iterator[Value]:
    """The result for each item in their order, so that no sum depends on the number of threads.

    Few results wait at a time, which bounds the memory. ``what`` names the items for the progress
    bar.
    """
    with _pool(len(items)) as (pool, threads):
        waiting: deque[Future[Value]] = deque()
        submitted = 0
        for item in counted(items, what):
            while pool and submitted < len(items) and len(waiting) < 2 * threads:
                waiting.append(pool.submit(work, items[submitted]))
                submitted += 1
            yield waiting.popleft().result() if pool else work(item)


@contextmanager
def _pool(tasks: int) -> Iterator[tuple[ThreadPoolExecutor | None, int]]:
    """A pool in which BLAS keeps to one thread, and its size; or none."""
    if (
        tasks < 2
        or (threads := min(tasks, thread_count())) < 2
        or not _POOL.acquire(blocking=False)
    ):
        yield None, 1
        return
    pool = ThreadPoolExecutor(threads)
    try:
        with _blas().limit(limits=1):
            yield pool, threads
    finally:
        pool.shutdown(cancel_futures=True)
        _POOL.release()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")

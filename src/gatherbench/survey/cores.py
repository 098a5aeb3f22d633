"""Makes pieces on the cores of this machine."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

import psutil
from threadpoolctl import threadpool_limits
from tqdm import tqdm

from gatherbench.survey.blocks import BYTES_PER_SAMPLE
from gatherbench.survey.pieces import Work
from gatherbench.survey.process import RunFailed

_work: Work
tqdm.monitor_interval = 0  # Its monitor is a thread, and a process with threads cannot fork safely.


def _affordable_cores(work: Work, tasks: Sequence[int]) -> int:
    """All of them, unless so many grids at once might not fit in memory."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    each = BYTES_PER_SAMPLE * work.plan.workload(tasks)[0]
    return max(1, min(cores, int(psutil.virtual_memory().available / (each + 1))))


def make_pieces(
    work: Work, tasks: Sequence[int], on_piece: Callable[[], None], cores: int | None = None
) -> None:
    cores = cores or _affordable_cores(work, tasks)
    total = len(work.plan.tasks)
    with tqdm(
        total=total,
        initial=total - len(tasks),
        unit="part",
        disable=total == 1,
        mininterval=0.2 if sys.stderr.isatty() else 30,
    ) as bar:

        def made() -> None:
            bar.update()
            on_piece()

        if min(cores, len(tasks)) > 1:
            _in_parallel(work, tasks, made, min(cores, len(tasks)))
            return
        # One thread a task here too, so that sums come out the same however the work is shared.
        with threadpool_limits(1 if total > 1 else cores):
            for task in tasks:
                work.make_piece(task)
                made()


def _in_parallel(work: Work, tasks: Sequence[int], made: Callable[[], None], cores: int) -> None:
    # A fork shares the libraries that are already loaded, which saves seconds and memory.
    context = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
    others = set(multiprocessing.active_children())
    pool = ProcessPoolExecutor(cores, context, _start_worker, (work,))
    try:
        for future in as_completed([pool.submit(_make_piece, task) for task in tasks]):
            future.result()
            made()
    except BrokenProcessPool:
        raise RunFailed(
            "a worker was killed, most likely for want of memory. Give fewer --cores or a "
            "smaller --block."
        ) from None
    finally:
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        pool.shutdown(cancel_futures=True)


def _start_worker(work: Work) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threadpool_limits(1)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _make_piece(task: int) -> None:
    _work.make_piece(task)

"""Spreads work over this computer's cores: by processes, or by threads where it frees the GIL."""

import multiprocessing
import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, TypeVar

# A worker takes about as long to start as this many batches take to fit.
_BATCHES_A_WORKER = 4
_MOST_WORKERS = 8

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def map_on_threads(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """For work in NumPy, Arrow or DuckDB. Each call speaks the caller's language."""
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_WORKERS))
    try:
        futures = [pool.submit(copy_context().run, function, item) for item in items]
        return [future.result() for future in futures]
    finally:
        pool.shutdown(cancel_futures=True)


def map_on_cores(function: Callable[..., Any], batches: Sequence[tuple[Any, ...]]) -> list[Any]:
    workers = min(os.cpu_count() or 1, len(batches) // _BATCHES_A_WORKER, _MOST_WORKERS)
    if workers < 2 or multiprocessing.current_process().daemon:
        return [function(*batch) for batch in batches]
    # Spawned, since a fork would copy the locks of DuckDB's and Prefect's threads.
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _die_with_parent)
    try:
        return list(pool.map(function, *zip(*batches, strict=True)))
    finally:
        pool.shutdown(cancel_futures=True)


def _die_with_parent() -> None:
    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

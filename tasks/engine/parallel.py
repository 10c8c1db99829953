"""Spreads work over this computer's cores: by processes, or by threads where it frees the GIL."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextvars import copy_context
from importlib import import_module
from typing import Any, TypeVar

_BATCHES_THAT_REPAY = 8  # starting the workers
_MOST_WORKERS = 8
_NICENESS = 5  # so that workers which are starting do not slow the steps that lead to them

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class Threads(ThreadPoolExecutor):
    """A pool whose calls run in the caller's context, and so speak the caller's language."""

    def submit(self, function: Callable[..., _Result], /, *args: Any, **kw: Any) -> Future[_Result]:
        return super().submit(copy_context().run, function, *args, **kw)


def map_on_threads(function: Callable[[_Item], _Result], items: Iterable[_Item]) -> list[_Result]:
    """Calls `function` on each item, on all cores. It pays for work in NumPy, Arrow or DuckDB."""
    pool = Threads(_cores())
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)


class Workers:
    """A run's other processes. They start when there is enough work to repay it."""

    def __init__(self) -> None:
        self._most = 1 if multiprocessing.current_process().daemon else _cores()
        self._size = self._most
        self._pool: ProcessPoolExecutor | None = None

    def _started(self) -> ProcessPoolExecutor:
        # Spawned, since a fork would copy the locks of DuckDB's and Prefect's threads.
        context = multiprocessing.get_context("spawn")
        self._pool = self._pool or ProcessPoolExecutor(self._size, context, _follow_parent)
        return self._pool

    def warm_up(self, *modules: str) -> None:
        """Starts the workers and has them import `modules`, while a core is idle."""
        for _ in range(self._most if self._most > 1 else 0):
            self._started().submit(_load, modules)

    def map(self, function: Callable[..., Any], batches: Sequence[tuple[Any, ...]]) -> list[Any]:
        if self._most < 2 or len(batches) < (2 if self._pool else _BATCHES_THAT_REPAY):
            return [function(*batch) for batch in batches]
        try:
            return list(self._started().map(function, *zip(*batches, strict=True)))
        except BaseException:
            self.close()  # a broken pool must not meet the next attempt
            self._size = max(self._size // 2, 1)  # which then needs less memory
            raise

    def close(self) -> None:
        if pool := self._pool:
            self._pool = None
            pool.shutdown(cancel_futures=True)


def _cores() -> int:
    return min(os.cpu_count() or 1, _MOST_WORKERS)


def _load(modules: Iterable[str]) -> None:
    for module in modules:
        import_module(module)


def _follow_parent() -> None:
    """Makes a worker ignore Ctrl+C, which its parent answers, and end when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform != "win32":
        os.nice(_NICENESS)

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

"""Lack of memory and a killed process are tried again, and then told as what they are."""

import errno
import os
import signal
from concurrent.futures.process import BrokenProcessPool

import duckdb
import pytest

from fieldready.flows import faults, graph
from fieldready.schemas.errors import FieldreadyError
from fieldready.tasks.engine import parallel
from fieldready.tasks.engine.step import step
from fieldready.tasks.estimate import cohort
from support import logs_of, rows, run, small_fleet


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        (MemoryError(), "ran out of memory"),
        (duckdb.OutOfMemoryException("failed to allocate"), "ran out of memory"),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), "ran out of memory"),
        (RuntimeError("can't start new thread"), "ran out of memory"),
        (BrokenProcessPool(), "was ended on each attempt"),
    ],
)
def test_it_is_tried_three_times_and_is_no_fault_of_ours(tmp_path, monkeypatch, fault, said):
    calls = []

    @step("steps.advise", reads=[], writes=[], uses_run=True)
    def fails(tables, run):
        calls.append(fault)
        raise fault

    monkeypatch.setattr(graph, "GRAPH", {fails: [], **graph.GRAPH})
    monkeypatch.setattr(faults, "RETRY_DELAYS_SECONDS", (0, 0))
    with pytest.raises(FieldreadyError, match=f"{said}.*Close other programs"):
        run(small_fleet(tmp_path))
    assert len(calls) == 3


def test_a_fit_that_lacks_memory_is_not_kept_as_one_that_cannot_be_made(tmp_path, monkeypatch):
    def lacks_memory(*_):
        raise MemoryError

    logs = logs_of(tmp_path, lives="usage,failed\n3,1\n5,1\n6,1\n9,1")
    fits = "FROM unmarked_life_fits WHERE status = 'not_fitted'"
    with monkeypatch.context() as patch, pytest.raises(MemoryError):
        patch.setattr(cohort, "fit_distribution", lacks_memory)
        rows(logs, fits)
    assert rows(logs, fits) == []


def test_after_a_process_is_killed_fewer_do_the_work(monkeypatch):
    monkeypatch.setattr(parallel.os, "cpu_count", lambda: 2)
    workers = parallel.Workers()
    with pytest.raises(BrokenProcessPool):
        workers.map(signal.raise_signal, [(signal.SIGKILL,)] * 8)
    try:
        [place] = set(workers.map(os.readlink, [("/proc/self",)] * 8))
    finally:
        workers.close()
    assert place != str(os.getpid())

"""Kills, full disks, rival runs and analysts never harm the published results."""

import json
import os
import resource
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import duckdb
import pytest

from commands import Forked, call
from support import (
    assert_same_results,
    count_failures,
    environment,
    rows,
    run,
    small_fleet,
    write_log,
)

ONE_MORE = "machine_id,date,component\nA,2025-04-09,pump"


def start(workspace, before=None):
    return Forked("run", "--direct", "-w", workspace.root, before=before)


@pytest.fixture
def changed(published, tmp_path):
    """A workspace that has published two failures, and now holds a third."""
    workspace = published(tmp_path / "changed")
    write_log(workspace, "more", ONE_MORE)
    return workspace


@pytest.mark.long
def test_a_kill_at_any_step_leaves_whole_results_and_the_next_run_recovers(changed, tmp_path):
    fresh, steps = small_fleet(tmp_path / "fresh"), []
    write_log(fresh, "more", ONE_MORE)
    run(fresh, progress=steps.append)
    for step in (*steps[: -3 : len(steps) // 3], steps[-3], steps[-2]):
        command = start(changed)
        next(line for line in command.stderr if line.startswith(step))
        command.process.join(0.001 if step in steps[-3:] else 0.05)
        command.process.kill()
        assert command.finish()[0] == -signal.SIGKILL
        assert count_failures(changed) in (2, 3)
        assert rows(changed, "SELECT count(*) FROM runs WHERE is_current") == [(1,)]
    status = call("status", "-w", changed.root)
    assert (status.returncode, "interrupted" in status.stdout) == (1, True)
    run(changed)
    assert_same_results(changed, fresh)


@pytest.mark.parametrize("room_bytes", [100, 1_000_000])
@pytest.mark.long
def test_a_disk_with_no_room_leaves_the_last_results(changed, room_bytes):
    limit_files = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (room_bytes, room_bytes))
    before = changed.results.read_bytes()
    code, said = start(changed, limit_files).finish()
    assert code == 1
    assert "Earlier results are untouched" in said
    assert "Traceback" not in said
    assert changed.results.read_bytes() == before
    run(changed)
    assert count_failures(changed) == 3


def test_two_runs_at_once_take_turns(changed):
    commands = start(changed), start(changed)
    codes, messages = zip(*(command.finish() for command in commands), strict=True)
    said = "".join(messages)
    assert codes == (0, 0)
    assert (said.count("Published"), said.count("Nothing has changed")) == (1, 1)


@pytest.mark.parametrize("read_only", [True, False])
def test_an_analyst_neither_blocks_a_run_nor_sees_half_of_it(changed, read_only):
    with duckdb.connect(changed.results, read_only=read_only) as analyst:
        assert start(changed).finish()[0] == 0
        assert analyst.execute("SELECT count(*) FROM lives WHERE failed").fetchall() == [(2,)]
    assert count_failures(changed) == 3


def test_a_duckdb_1_client_opens_the_results(demo):
    old_client = Path(sys.prefix, "duckdb1")
    if not (old_client.exists() or os.environ.get("CI")):
        pytest.skip("`make test` installs the DuckDB 1.x client that this needs")
    script = (
        "import duckdb, json, sys; c = duckdb.connect(sys.argv[1], read_only=True);"
        "names = [n for n, in c.sql('SHOW TABLES').fetchall()];"
        "sizes = {n: len(c.sql(f'FROM {n}').fetchall()) for n in names};"
        "print(json.dumps([duckdb.__version__, sizes]))"
    )
    printed = subprocess.check_output(
        [sys.executable, "-c", script, demo.results], env=environment(PYTHONPATH=str(old_client))
    )
    version, sizes = json.loads(printed)
    assert version.startswith("1.")
    assert sizes == dict(rows(demo, "SELECT table_name, estimated_size FROM duckdb_tables()"))

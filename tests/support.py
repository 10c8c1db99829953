"""Helpers that tests in several folders share."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from contextlib import contextmanager
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from textwrap import dedent

import pandas as pd
import pytest

from fieldready.flows.direct import run_directly
from fieldready.flows.graph import GRAPH, leading_to
from fieldready.flows.pipeline import recompute
from fieldready.schemas.questions import Topic
from fieldready.schemas.results import RESULTS
from fieldready.tasks.engine.run import Run
from fieldready.tasks.engine.step import step
from fieldready.tasks.intake.scan import scan_logs
from fieldready.tasks.intake.tables import SHEETS
from fieldready.tasks.publish.notices import joined_notices
from fieldready.tasks.tables import GATHERED, PENDING_NOTICES
from fieldready.warehouse.answers import record_answer, settings_and_answers
from fieldready.warehouse.database import connect, literal, open_results
from fieldready.warehouse.run_log import RunRecord
from fieldready.warehouse.workspace import Workspace

ROOT = Path(__file__).resolve().parent.parent
COMMAND = str(Path(sys.executable).with_name("fieldready"))
CASES = ROOT / "tests" / "cases"
# All but the tables that tell of the runs themselves.
COMPUTED_TABLES = [name for name in RESULTS if name not in ("runs", "indicator_history")]


def shared_data(name):
    """A public data set that is kept beside the checkout; the test is skipped without it."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"../shared/data/{name} is absent")
    return path


def case_folder(name):
    """The invented workspace of that name, in any group of tests/cases/."""
    [folder] = CASES.glob(f"*/{name}")
    return folder


def make_workspace(folder, settings="", **csv_texts):
    """A workspace with logs/NAME.csv for each keyword."""
    workspace = Workspace(folder)
    workspace.logs.mkdir(parents=True, exist_ok=True)
    workspace.settings.write_text(dedent(settings), encoding="utf-8")
    for name, text in csv_texts.items():
        write_log(workspace, name, text)
    return workspace


def write_log(workspace, name, text):
    lines = [line.strip() for line in text.strip().splitlines()]
    (workspace.logs / f"{name}.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


def daily_hours(*machines, days=10, hours=10, start="2025-04-01"):
    """Operations of machines that work the same hours every day."""
    first = date.fromisoformat(start)
    lines = [f"{m},{first + timedelta(n)},{hours}" for m in machines for n in range(days)]
    return "\n".join(["machine_id,date,hours", *lines])


def small_fleet(folder, settings=""):
    """Two machines with 100 hours each, and two failures."""
    return make_workspace(
        folder,
        settings,
        machines="machine_id,model\nA,M\nB,M",
        components="model,component,quantity\nM,pump,1\nM,tine,4",
        operations=daily_hours("A", "B"),
        failures="machine_id,date,component,repair_hours\nA,2025-04-03,pump,2\nB,2025-04-07,tine,1",
    )


def count_failures(workspace):
    return rows(workspace, "SELECT sum(failures) FROM model_readiness WHERE season = 'all'")[0][0]


def run(workspace, **options):
    """Runs in this process, with no Prefect, and returns the record of the run that stands."""
    record = recompute(workspace, run_directly, **options).record
    assert not rows(workspace, "FROM notices WHERE code = 'estimate_withheld'")
    return record


class Stepwise:
    """Runs the given steps, and any that a query's tables need, with no report or publication.

    `rows` and `one_row` take it in place of a workspace. Its notices are those said so far.
    """

    def __init__(self, workspace, *steps, as_of=None):
        settings, answers = settings_and_answers(workspace)
        record = RunRecord("command", False, "test", as_of)
        files = scan_logs(workspace, settings)
        workspace.scratch.mkdir(parents=True, exist_ok=True)
        self.run, self._done = (
            Run(workspace, settings, answers, record, files),
            set(),
        )
        self.perform(*steps)

    def perform(self, *steps):
        for each in leading_to(*steps):
            if each not in self._done:
                self.run.perform(each)
                self._done.add(each)

    def query(self, sql):
        named = set(re.findall(r"(?i)(?:FROM|JOIN) (\w+)", sql))
        writers = {table: each for each in GRAPH for table in each.writes if table not in GATHERED}
        reads = [table for table in writers if table.name in named - {"notices"}]
        self.perform(*(writers[table] for table in reads))
        found = []

        @step("", reads={*reads, SHEETS, PENDING_NOTICES}, writes=[])
        def probe(tables, settings):
            if "notices" in named:
                tables.put("notices", joined_notices(tables))
            found.append(tables.arrow(sql))

        self.run.perform(probe)
        return found[0]


def logs_of(folder, settings="", **csv_texts):
    """As `make_workspace`, ready to be queried step by step."""
    return Stepwise(make_workspace(folder, settings, **csv_texts))


def answer(workspace, kind, about, choice):
    """Records an answer, whether or not its question was asked."""
    record_answer(workspace, Topic(kind=kind, about=tuple(about)), choice)


def _answer(workspace, sql):
    if isinstance(workspace, Stepwise):
        return workspace.query(sql)
    with _opened(workspace) as connection:
        return connection.sql(sql).to_arrow_table()


@cache
def _database():
    return connect()


@contextmanager
def _opened(workspace):
    """The results, attached to a database that the tests share: a new one is slow to start."""
    with _database().cursor() as cursor:
        cursor.execute(f"ATTACH {literal(str(workspace.results))} AS results (READ_ONLY)")
        try:
            yield cursor.execute("USE results")
        finally:
            cursor.execute("USE memory; DETACH results")


def rows(workspace, sql):
    return list(zip(*(column.to_pylist() for column in _answer(workspace, sql)), strict=True))


def one_row(workspace, sql):
    """The only row of a query, by column name."""
    [row] = _answer(workspace, sql).to_pylist()
    return row


def assert_same_results(workspace, other):
    with open_results(workspace) as left, open_results(other) as right:
        for name in COMPUTED_TABLES:
            ours, theirs = (side.table(name).to_arrow_table() for side in (left, right))
            if not ours.equals(theirs):  # pandas says where
                pd.testing.assert_frame_equal(
                    ours.to_pandas(), theirs.to_pandas(), check_exact=True, obj=name
                )


def environment(**added):
    """This process's, less whatever names a Prefect server."""
    return {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")} | added


def fieldready(*arguments, cwd=None, command=COMMAND, **variables):
    """Runs the installed command, as a user would."""
    done = subprocess.run(
        [command, *map(str, arguments)],
        cwd=cwd,
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=400,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def copy_of_source(folder):
    """The checkout without what git ignores, so that a build leaves nothing behind in it."""
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "dist", "demo")
    return shutil.copytree(ROOT, folder, ignore=ignored)


def install(requirement, folder):
    """Installs into a new environment, which borrows this one's dependencies. Gives the command."""
    venv.create(folder)
    python = folder / "bin" / "python"
    libraries = sysconfig.get_path("purelib", vars={"base": folder})
    Path(libraries, "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--ignore-installed"]
    subprocess.run([python, "-m", "pip", "install", *options, requirement], check=True, cwd=folder)
    return str(python.with_name("fieldready"))


def wait_for(condition, what, seconds=240):
    """Polls until `condition` gives something; the limit only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return found

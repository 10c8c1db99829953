"""Times whole runs of the installed command, beside what they are compared with."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from statistics import median

import pandas as pd
import pandera.pandas as pandera
import psutil
import pyarrow as pa
from calibrate_spares import drop_positions

from fieldready.cli.simulate import simulate_fleet
from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.models.fleet.control import shift_readiness
from fieldready.models.fleet.simulation import MachineModel, Part
from fieldready.models.life.laws.distributions import fitted_reliability
from fieldready.report.page import write_report
from fieldready.schemas.results import RESULTS
from fieldready.warehouse.database import connect, open_results
from fieldready.warehouse.run_log import last_run
from fieldready.warehouse.workspace import Workspace

COMMAND = str(Path(sys.executable).with_name("fieldready"))
TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial"
QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
Row = tuple[str, str, str]


def timed(*arguments: object) -> tuple[float, float]:
    """Seconds of one command, and the peak memory of all its processes together, GB."""
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([COMMAND, *map(str, arguments)], **QUIET)
    while process.poll() is None:
        with suppress(psutil.Error):
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        with suppress(psutil.TimeoutExpired):
            process.wait(0.2)
    if process.returncode:
        raise RuntimeError(f"{arguments} ended with {process.returncode}")
    return time.perf_counter() - start, peak / 1e9


def thousand_cohorts(folder: Path) -> Iterator[Row]:
    from lifelines import KaplanMeierFitter, WeibullFitter
    from weibull_speed import simulated_cohorts

    cohorts = simulated_cohorts()
    workspace = Workspace(folder)
    workspace.logs.mkdir(parents=True)
    pd.concat(
        pd.DataFrame({"cohort": f"c{number}", "usage": usage, "failed": failed})
        for number, (usage, failed) in enumerate(cohorts)
    ).to_csv(workspace.logs / "lifetimes.csv", index=False)
    seconds, _ = timed("run", "--direct", "-w", folder)
    start = time.perf_counter()
    for usage, failed in cohorts[::10]:
        KaplanMeierFitter().fit(usage, failed)
        WeibullFitter().fit(usage, failed)
    loop = 10 * (time.perf_counter() - start)
    yield (
        "Whole `run --direct` on those cohorts, with every fit and the report",
        "5× a lifelines loop of Kaplan–Meier and Weibull, timed on a tenth",
        f"{loop / seconds:.1f}×: {seconds:.0f} s against {loop:.0f} s",
    )


def simulate_large(workspace: Workspace, n_models: int) -> None:
    """Models of 100 machines and 10 components; a machine has about 1,000 days and 30 failures."""
    part = Part("", quantity=4, mean_repair_hours=2, shape=1.5, scale=14_000)
    parts = [replace(part, name=f"part {n}", shape=0.8 + n / 5, monitored=n < 6) for n in range(10)]
    models = [MachineModel(f"M{n}", 5, [(80, 293)], 0.00125, parts) for n in range(n_models)]
    simulate_fleet(workspace, machines=100 * n_models, seasons=8, seed=0, models=models)


def floor_seconds(operations: Path) -> float:
    """The least that any such tool must do: load, sum up each machine's work, and validate."""
    start = time.perf_counter()
    with connect() as connection:
        connection.execute(f"CREATE TABLE operations AS FROM '{operations}'")
        connection.execute(
            "CREATE TABLE summed AS SELECT *, sum(hours) OVER"
            " (PARTITION BY machine_id ORDER BY date) AS usage FROM operations"
        )
        frame = connection.execute("FROM operations").df()
    columns = {"machine_id": pandera.Column(str), "date": pandera.Column("datetime64[us]")}
    for name in frame.select_dtypes("number"):
        columns[name] = pandera.Column(checks=pandera.Check.ge(0), nullable=True)
    pandera.DataFrameSchema(columns).validate(frame)
    return time.perf_counter() - start


def results_of(workspace: Workspace) -> dict[str, pa.Table]:
    with open_results(workspace) as connection:
        names = (name for name in RESULTS if name not in ("runs", "indicator_history"))
        return {name: connection.table(name).to_arrow_table() for name in names}


def first_run(workspace: Workspace) -> tuple[float, float]:
    """With no archive and no cache."""
    shutil.rmtree(workspace.private, ignore_errors=True)
    return timed("run", "--direct", "-w", workspace.root)


def large_fleet(folder: Path) -> Iterator[Row]:
    large, tenth = Workspace(folder / "large"), Workspace(folder / "tenth")
    simulate_large(large, 100)
    simulate_large(tenth, 10)
    unnamed = Workspace(folder / "unnamed")
    shutil.copytree(large.logs, unnamed.logs)
    drop_positions(unnamed)
    # In turns, so that a change in the machine's pace touches all alike.
    turns = [
        (
            *first_run(large),
            floor_seconds(large.logs / "simulated_operations.csv"),
            *first_run(unnamed),
        )
        for _ in range(3)
    ]
    seconds, gigabytes, floor, without, gigabytes_without = map(median, zip(*turns, strict=True))
    ratios = [turn[0] / turn[2] for turn in turns]
    with open_results(large) as connection:
        rows = dict(connection.execute("SELECT kind, rows_read FROM source_files").fetchall())
    yield (
        f"{rows['machines']:,} machines, {rows['operations'] / 1e6:.1f} million operations, "
        f"{rows['failures']:,} failures, 1,000 cohorts, from CSV, median of 3",
        "at most 5× the floor, under 4 GB",
        f"{seconds / floor:.1f}× ({min(ratios):.1f} to {max(ratios):.1f}): "
        f"{seconds:.0f} s against {floor:.1f} s; {gigabytes:.1f} GB",
    )
    small, _ = timed("run", "--direct", "-w", tenth.root)
    yield "That, against a tenth of it", "at most 12×", f"{seconds / small:.1f}×: {small:.0f} s"
    start = time.perf_counter()
    write_report(large.results, folder / "report.html", fitted_reliability, shift_readiness)
    size = f"{large.report.stat().st_size / 1e6:.1f} MB, {time.perf_counter() - start:.1f} s"
    yield "Its report", "under 10 MB and 15 s", size
    yield (
        "`run` there when nothing has changed",
        "under 2 s",
        f"{timed('run', '-w', large.root)[0]:.1f} s",
    )
    yield (
        "That fleet with no positions in its failures",
        "at most 1.5× the run with them",
        f"{without / seconds:.2f}×: {without:.0f} s; {gigabytes_without:.1f} GB",
    )
    yield one_more_day(large, seconds)


def one_more_day(workspace: Workspace, full_seconds: float) -> Row:
    """Five of the models work on the day after the last."""
    ids = [f"M{model}-{number:03d}" for model in range(5) for number in range(1, 101)]
    day = pd.DataFrame({"machine_id": ids, "date": "2025-10-21", "hours": 8})
    day.to_csv(workspace.logs / "one_more_day.csv", index=False)
    seconds, _ = timed("run", "--direct", "-w", workspace.root)
    counts, updated = last_run(workspace).counts, results_of(workspace)
    timed("run", "--direct", "--force", "-w", workspace.root)
    differing = [name for name, rows in results_of(workspace).items() if rows != updated[name]]
    return (
        "One more day's file there, from 5 of its 100 models",
        "0.4× a full run, and equal to it",
        f"{seconds / full_seconds:.2f}×: {seconds:.0f} s; "
        f"{counts['files_parsed']} file, {counts['cohorts_fitted']} cohorts; "
        + (f"DIFFERENT: {differing}" if differing else "identical"),
    )


def demo(folder: Path) -> Iterator[Row]:
    yield "`demo`, with Prefect's first start", "", f"{timed('demo', folder)[0]:.0f} s"
    for arguments in (["--help"], ["query", "FROM cohorts", "-w", folder]):
        seconds = median(timed(*arguments)[0] for _ in range(5))
        yield f"`{arguments[0]}`", "under 1 s", f"{seconds:.2f} s"


def warm_runs(folder: Path) -> Iterator[Row]:
    """Edits of the tutorial's workspace, in a process that has run it before, with no report."""
    workspace = Workspace(folder)
    workspace.logs.mkdir()
    shutil.copy(TUTORIAL / "simulated_farm.xlsx", workspace.logs)
    parts, register = workspace.logs / "parts.csv", workspace.logs / "machines.csv"
    listed = pd.read_csv(TUTORIAL / "parts.csv")
    block = '[[sources]]\nmatch = "*.xlsx"\nsheet = "Repairs"\ncolumns = {{{} = "Repair time, h"}}'
    targets: dict[str, dict[str, Callable[[int], object]]] = {
        "under 1 s": {
            "price": lambda n: listed.assign(part_cost=[10 + n, 85, 48]).to_csv(parts, index=False),
            "cost of downtime": lambda n: settings(f"downtime_cost_per_hour = {10 + n}"),
            "service level": lambda n: settings(f"service_level = 0.{90 - 9 * n}"),
        },
        "under 2 s": {
            "alias": lambda n: register.write_text(
                f"machine_id,aliases\nCultivator TC-6 #101,Cultivator TC-6 #10{2 + n % 5}"
            ),
            "column": lambda n: settings(block.format(("repair_hours", "waiting_hours")[n % 2])),
        },
    }
    settings = workspace.settings.write_text

    def seconds(edit: Callable[[int], object], n: int) -> float:
        edit(n)
        start = time.perf_counter()
        recompute(workspace, run_directly, with_report=False)
        return time.perf_counter() - start

    for target, edits in targets.items():
        # The first of each is not counted, since it also undoes the edits before it.
        medians = [median([seconds(edit, n) for n in range(4)][1:]) for edit in edits.values()]
        yield (
            f"New results in a live process after a new {'; '.join(edits)}, medians of 3",
            target,
            "; ".join(f"{each:.2f} s" for each in medians),
        )


def served(folder: Path) -> Iterator[Row]:
    """The demo under `serve`, and then under plain runs that each start their own server."""
    workspace = Workspace(folder)
    timed("demo", folder)
    service = subprocess.Popen([COMMAND, "serve", "-w", folder, "--port", "0"], **QUIET)
    try:
        # The first waits for the service to start, and is not counted.
        _, *delays = (landing_to_results(workspace, day) for day in range(1, 7))
    finally:
        service.terminate()
        service.wait()
    yield (
        "From a file landing in the served demo to new results, worst of 5",
        "5 s",
        f"{max(delays):.1f} s",
    )
    # In turns, so that a change in the machine's pace touches both alike.
    turns = [
        [timed("run", "--force", "-w", folder, *how)[0] for how in ([], ["--direct"])]
        for _ in range(5)
    ]
    plain, direct = map(median, zip(*turns, strict=True))
    yield (
        "`run --force` on the demo through Prefect, against `--direct`, medians of 5",
        "at most 1.5×",
        f"{plain / direct:.1f}×: {plain:.1f} s against {direct:.1f} s",
    )


def landing_to_results(workspace: Workspace, day: int) -> float:
    published = workspace.results.stat().st_mtime_ns
    arriving = workspace.root / f"failures_{day}.csv"
    arriving.write_text(f"machine_id,date,component\nSprayer 1,2025-09-{day:02d},pump\n")
    start = time.perf_counter()
    shutil.copy(arriving, workspace.logs)
    while workspace.results.stat().st_mtime_ns == published:
        if time.perf_counter() - start > 300:
            raise TimeoutError("the service published nothing")
        time.sleep(0.05)
    seconds = time.perf_counter() - start
    time.sleep(5)
    return seconds

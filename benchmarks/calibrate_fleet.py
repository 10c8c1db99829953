"""How often the limits of readiness and completeness hold, and what unnamed positions cost."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from calibrate_lives import FAILURES

from fieldready.cli.simulate import LAST_SEASON, simulate_fleet
from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.models import estimate_readiness, fit_life
from fieldready.models.limits import share_limits
from fieldready.models.positions import UNNAMED, assign_positions
from fieldready.models.simulation import Part, draw_removals
from fieldready.warehouse.database import open_results
from fieldready.warehouse.workspace import Workspace

TURNOVERS = (0.1, 0.2, 0.5, 1, 2)
HOURS = 1000
REPAIR_LOG_SIGMA = 0.8


def query(workspace: Workspace, sql: str) -> pd.DataFrame:
    with open_results(workspace) as connection:
        return connection.execute(sql).df()


def readiness_alone(random: np.random.Generator, failures: int, repeats: int) -> float:
    """One machine, with no fleet to borrow the scatter of repairs from. An open limit holds."""
    truth = HOURS / (HOURS + failures * np.exp(REPAIR_LOG_SIGMA**2 / 2))
    missed = 0
    for count in random.poisson(failures, repeats):
        found = estimate_readiness(HOURS, random.lognormal(0, REPAIR_LOG_SIGMA, count))
        missed += found.readiness_low > truth or found.readiness_high < truth
    return 1 - missed / repeats


def readiness_published(
    random: np.random.Generator, failures: int, repeats: int, blockages: float = 0
) -> float:
    """Machines in tens of one model, through the whole flow. A blockage takes a fifth as long."""
    ids = pd.Series([f"M{number}" for number in range(repeats)])
    failed = ids.repeat(random.poisson(failures, repeats))
    is_blockage = random.random(len(failed)) < blockages
    logs = {
        "machines": {"model": ids.index // 10, "machine_id": ids},
        "operations": {"machine_id": ids, "date_from": "2025-01-01", "hours": HOURS},
        "failures": {
            "machine_id": failed,
            "record_id": range(len(failed)),
            "cause": np.where(is_blockage, "technological", "technical"),
            "repair_hours": random.lognormal(0, REPAIR_LOG_SIGMA, len(failed))
            / (1 + 4 * is_blockage),
        },
    }
    with TemporaryDirectory() as folder:
        workspace = Workspace(folder)
        workspace.logs.mkdir()
        for kind, columns in logs.items():
            dated = {} if kind == "machines" else {"date": "2025-12-01"}
            pd.DataFrame(columns | dated).to_csv(workspace.logs / f"{kind}.csv", index=False)
        recompute(workspace, run_directly)
        found = query(workspace, "FROM machine_readiness WHERE season = 'all'")
    mean_repair = np.exp(REPAIR_LOG_SIGMA**2 / 2) * (1 - 0.8 * blockages)
    truth = HOURS / (HOURS + failures * mean_repair)
    return float(np.mean((found.readiness_low <= truth) & (truth <= found.readiness_high)))


def readiness_with_blockages(random: np.random.Generator, failures: int, repeats: int) -> float:
    return readiness_published(random, failures, repeats, blockages=0.5)


def completeness(random: np.random.Generator, failures: int, repeats: int) -> float:
    truth, attributed = random.uniform(0.3, 0.95, repeats), random.poisson(failures, repeats)
    low, high = share_limits(random.binomial(attributed, truth), attributed, 0.95)
    return 1 - float(np.mean((low > truth) | (high < truth)))


def cases(repeats: int) -> Iterator[tuple[str, list[float]]]:
    trials = {
        "Readiness K_g, a machine alone": readiness_alone,
        "Readiness K_g, a machine among 10": readiness_published,
        "Readiness K_g, half the stops short blockages": readiness_with_blockages,
        "Observed completeness": completeness,
    }
    for seed, (name, trial) in enumerate(trials.items()):
        yield name, [trial(np.random.default_rng([seed, n]), n, repeats) for n in FAILURES]


def oldest_part_bias(shape: float, turnover: float) -> tuple[float, float]:
    """Shape and B10 with no position logged, over those of the same logs with every position."""
    random = np.random.default_rng(0)
    part = Part("tine", quantity=20, mean_repair_hours=1, shape=shape, scale=1)
    machines = 1000
    long_log = draw_removals(random, part, np.full(machines, 4.0), np.ones(machines))
    end = np.sort(long_log.usage)[int(turnover * machines * part.quantity)]
    order = np.lexsort((long_log.usage, long_log.machine))
    order = order[long_log.usage[order] < end]
    machine, usage = long_log.machine[order], long_log.usage[order]
    unnamed, quantity = np.full(len(order), UNNAMED), np.full(len(order), part.quantity)
    fits = []
    for position in (assign_positions(machine, unnamed, quantity), long_log.position[order]):
        by_slot = pd.Series(usage).groupby(machine * part.quantity + position)
        failed = usage - by_slot.shift(fill_value=0)
        running = end - by_slot.last().reindex(range(machines * part.quantity), fill_value=0)
        lives = np.concatenate([failed, running])
        fits.append(fit_life(lives, np.arange(len(lives)) < len(failed)))
    guessed, known = fits
    return guessed.shape.value / known.shape.value, guessed.b10.value / known.b10.value


def back_test(fleets: int) -> pd.DataFrame:
    """Each cohort's forecast from `--as-of` on simulated fleets, beside the count that came."""
    forecasts = []
    for seed in range(fleets):
        with TemporaryDirectory() as folder:
            workspace = Workspace(Path(folder))
            simulate_fleet(workspace, machines=30, seasons=5, seed=seed)
            recompute(workspace, run_directly, as_of=date(LAST_SEASON - 1, 12, 31))
            forecasts.append(
                query(
                    workspace,
                    f"""
                    SELECT * EXCLUDE (came), coalesce(came, 0) AS came FROM spares_forecast
                    LEFT JOIN (
                        SELECT model || '/' || component AS cohort, count(*) AS came
                        FROM '{workspace.logs / "simulated_failures.csv"}'
                        JOIN machines USING (machine_id)
                        WHERE year(date) = {LAST_SEASON} GROUP BY ALL
                    ) USING (cohort)
                    WHERE expected_failures IS NOT NULL
                    """,
                )
            )
    return pd.concat(forecasts)

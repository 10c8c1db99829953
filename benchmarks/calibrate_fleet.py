"""How often the limits of readiness and completeness hold."""

from collections.abc import Iterator
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from calibrate_lives import FAILURES

from fieldready.flows.direct import run_directly
from fieldready.flows.pipeline import recompute
from fieldready.models import estimate_readiness
from fieldready.models.numerics.count_limits import share_limits
from fieldready.warehouse.database import open_results
from fieldready.warehouse.workspace import Workspace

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

"""The steps of a run, in order. Prefect and `--direct` both follow this list."""

from collections.abc import Callable
from dataclasses import dataclass

import duckdb

from ..schemas.results import RESULTS
from ..tasks.estimate.fits import compare_attributes, estimate_cohorts
from ..tasks.estimate.lives import build_lives
from ..tasks.indicators.control import assess_control
from ..tasks.indicators.ranking import rank_machines
from ..tasks.indicators.readiness import assess_readiness
from ..tasks.indicators.trends import find_trends
from ..tasks.prepare.merge import merge
from ..tasks.prepare.usage import measure_usage
from ..tasks.publish.quality import account_for_rows
from ..tasks.publish.results import draft_report, draft_results, publish
from ..tasks.read.ingest import ingest
from ..tasks.run import Run
from ..tasks.studies.evaluate import evaluate_studies

RETRY_DELAYS_SECONDS = (1, 3)


@dataclass(frozen=True)
class Step:
    """A step is `retried` if it reaches beyond the store, and can safely begin again."""

    name: str
    work: Callable[[Run], None]
    retried: bool = False


def is_passing(error: BaseException | None) -> bool:
    """A busy file, a share or cluster that dropped out: unlike bad data, these may clear."""
    return isinstance(error, OSError | duckdb.IOException)


def _evaluate_studies(run: Run) -> None:
    settings = run.settings
    tables, notices = evaluate_studies(
        settings,
        run.results["component_rates"],
        mission_hours=settings.mission_hours,
        confidence=settings.confidence,
    )
    for name, rows in tables.items():
        run.keep(RESULTS[name], rows)
    run.notices.update(notices)


STEPS = (
    Step("Read and validate the logs", ingest, retried=True),
    Step("Merge the files", merge),
    Step("Measure usage", measure_usage),
    Step("Account for every row", account_for_rows),
    Step("Build part lives", build_lives),
    Step("Fit the cohorts", estimate_cohorts, retried=True),
    Step("Compare groups", compare_attributes, retried=True),
    Step("Assess readiness", assess_readiness),
    Step("Assess built-in control", assess_control),
    Step("Rank the machines", rank_machines),
    Step("Test for trends", find_trends),
    Step("Evaluate the studies", _evaluate_studies),
    Step("Validate and write the results", draft_results, retried=True),
    Step("Draw the report", draft_report, retried=True),
    Step("Publish", publish, retried=True),
)

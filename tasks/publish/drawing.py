"""Draws the report, lending it the curves that only the models can compute."""

from pathlib import Path

from ...models.fleet.control import shift_readiness
from ...models.life.laws.distributions import fitted_reliability
from ...warehouse.database import Connection


def draw(results: Path | Connection, report: Path) -> None:
    from ...report.page import write_report

    write_report(results, report, fitted_reliability, shift_readiness)

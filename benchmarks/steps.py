"""Runs only the steps that some tables need. Nothing is published, and no report is drawn."""

from datetime import date

import pandas as pd

from fieldready.flows.graph import GRAPH, leading_to
from fieldready.flows.pipeline import recompute
from fieldready.schemas.table import Table
from fieldready.tasks.engine.run import Run
from fieldready.warehouse.workspace import Workspace


def tables_of(
    workspace: Workspace, *tables: Table, as_of: date | None = None
) -> list[pd.DataFrame]:
    found = []

    def up_to_the_tables(run: Run, *_: object) -> None:
        for step in leading_to(*(step for step in GRAPH if {*step.writes} & {*tables})):
            run.perform(step)
        found.extend(map(run.workbench.frame, tables))

    recompute(workspace, up_to_the_tables, as_of=as_of)
    return found

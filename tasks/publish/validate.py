"""Holds every result table to its declaration before anything is published."""

import pandas as pd
from pandera.errors import SchemaErrors

from ...schemas.notice import Notice
from ...schemas.results import RESULTS
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ...schemas.table import Table
from ..run import Run


def validate_results(run: Run) -> None:
    for name, rows in run.results.items():
        if len(rows):
            run.results[name] = _validated(run, RESULTS[name], rows)


def _validated(run: Run, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """One cohort's impossible estimate is withheld, so that it does not stop the others."""
    try:
        return table.pandera_schema().validate(rows, lazy=True, inplace=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if table not in COHORT_TABLES or cases["index"].isna().any():
            case = cases.iloc[0]
            raise ValueError(
                f"{table.name}.{case['column']} has {case['failure_case']}, against {case['check']}"
            ) from None
    cohorts = set(rows["cohort"][rows.index.isin(cases["index"].astype(int))])
    message = (
        f"Its rows of {table.name} came out impossible, and are withheld. "
        "This is a fault in fieldready: please report it."
    )
    run.notices |= {Notice("estimate_withheld", message, subject=cohort) for cohort in cohorts}
    return rows[~rows["cohort"].isin(cohorts)]

"""Holds every result table to its declaration before anything is published."""

import pandas as pd
from pandera.errors import SchemaErrors

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ...schemas.table import Table


def validated(table: Table, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Notice]]:
    """One cohort's impossible estimate is withheld, so that it does not stop the others."""
    if rows.empty:
        return rows, []
    try:
        return table.pandera_schema().validate(rows, lazy=True, inplace=True), []
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if table.name not in {each.name for each in COHORT_TABLES} or cases["index"].isna().any():
            case = cases.iloc[0]
            raise ValueError(
                f"{table.name}.{case['column']} has {case['failure_case']}, against {case['check']}"
            ) from None
    cohorts = set(rows["cohort"][rows.index.isin(cases["index"].astype(int))])
    text = message("run.estimate_withheld", table=table.name)
    notices = [Notice("estimate_withheld", text, subject=cohort) for cohort in cohorts]
    return rows[~rows["cohort"].isin(cohorts)], notices

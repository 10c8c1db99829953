"""Holds every result table to its declaration before anything is published."""

from contextlib import suppress

import pandas as pd
from pandera.errors import SchemaError, SchemaErrors

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ...schemas.table import Table


def validated(table: Table, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Notice]]:
    """Gives the rows that may be published, and a notice for each cohort that is withheld.

    An impossible estimate withholds its own cohort's rows. Any other fault raises ValueError.
    """
    if rows.empty:
        return rows, []
    with suppress(SchemaError):
        return table.quick_schema().validate(rows, inplace=True), []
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

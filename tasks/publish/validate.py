"""Holds every result table to its declaration before anything is published."""

import pyarrow as pa
from pandera.errors import SchemaErrors

from ...messages import message
from ...schemas.notice import Notice
from ...schemas.results.cohort_estimates import COHORT_TABLES
from ...schemas.table import Table


def validated(table: Table, rows: pa.Table) -> tuple[pa.Table, list[Notice]]:
    """Gives the rows that may be published, and a notice for each cohort that is withheld.

    An impossible estimate withholds its own cohort's rows. Any other fault raises ValueError.
    """
    if table.is_kept_by(rows):
        return rows, []
    frame = table.frame(rows)
    try:
        table.pandera_schema().validate(frame, lazy=True, inplace=True)
        return rows, []
    except SchemaErrors as errors:
        cases = errors.failure_cases
        if table.name not in {each.name for each in COHORT_TABLES} or cases["index"].isna().any():
            case = cases.iloc[0]
            raise ValueError(
                f"{table.name}.{case['column']} has {case['failure_case']}, against {case['check']}"
            ) from None
    cohorts = set(frame["cohort"][frame.index.isin(cases["index"].astype(int))])
    text = message("run.estimate_withheld", table=table.name)
    notices = [Notice("estimate_withheld", text, subject=cohort) for cohort in cohorts]
    return table.arrow(frame[~frame["cohort"].isin(cohorts)]), notices

"""Says what further data would give more, and joins the notices of all the steps."""

from collections.abc import Iterable

import pandas as pd

from ...schemas.notice import Notice
from ...schemas.results.records import NOTICES
from ...schemas.settings import Settings
from .. import tables as t
from ..engine.step import Inputs, step

_LEVELS = {"warning": 0, "info": 1, "advice": 2}


@step(
    "steps.advise",
    reads=[
        t.FLEET,
        t.CATALOGUE,
        t.JOINED_STOPS,
        t.STOP_PARTS,
        t.WATCHED_FAILURES,
        t.MACHINE_UNITS,
        t.LOG_FACTS,
        t.SHEETS,
    ],
    writes=[t.PENDING_NOTICES],
)
def advise(tables: Inputs, settings: Settings) -> None:
    tables.execute("advice.sql", chose_language="language" in settings.model_fields_set)


def joined_notices(tables: Inputs, more: Iterable[Notice] = ()) -> pd.DataFrame:
    """The rows of `notices`, for a step that reads the pending notices and the sheets."""
    found = tables.frame(
        """
        SELECT
            coalesce(level, 'warning') AS level, code, subject, message,
            coalesce(pending.file, sheets.file) AS file,
            coalesce(pending.sheet, sheets.sheet) AS sheet,
            coalesce(row_number, row_number_of(row_key)) AS row_number
        FROM pending_notices AS pending LEFT JOIN sheets ON sheet_no = sheet_no_of(row_key)
        """
    )
    return NOTICES.frame([*found.to_dict("records"), *map(vars, more)]).sort_values(
        NOTICES.column_names, key=lambda c: c.map(_LEVELS) if c.name == "level" else c
    )

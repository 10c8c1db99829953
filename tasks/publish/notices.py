"""Says what further data would give more, and joins the notices of all the steps."""

from collections.abc import Sequence

import pandas as pd

from ...schemas.notice import Notice
from ...schemas.results.records import NOTICES
from ...schemas.settings import Settings
from ..engine.step import Inputs, step
from ..intake.tables import SHEETS
from ..prepare.merge.tables import CATALOGUE, FLEET
from ..prepare.stops.tables import JOINED_STOPS, LOG_FACTS, STOP_PARTS
from ..prepare.usage.tables import MACHINE_UNITS
from ..prepare.windows.tables import WATCHED_FAILURES
from ..tables import PENDING_NOTICES

_LEVELS = {"warning": 0, "info": 1, "advice": 2}


@step(
    "steps.advise",
    reads=[
        FLEET,
        CATALOGUE.only("model"),
        JOINED_STOPS,
        STOP_PARTS,
        WATCHED_FAILURES,
        MACHINE_UNITS,
        LOG_FACTS,
        SHEETS.only("is_ukrainian"),
    ],
    writes=[PENDING_NOTICES],
)
def advise(tables: Inputs, settings: Settings) -> None:
    tables.execute("advice.sql", chose_language=settings.is_set("language"))


def joined_notices(tables: Inputs, more: Sequence[Notice] = ()) -> pd.DataFrame:
    """The rows of `notices`, for a step that reads the pending notices and the sheets."""
    found = tables.arrow(
        """
        SELECT
            coalesce(level, 'warning') AS level, code, subject, message,
            coalesce(pending.file, sheets.file) AS file,
            coalesce(pending.sheet, sheets.sheet) AS sheet,
            coalesce(row_number, row_number_of(row_key)) AS row_number
        FROM pending_notices AS pending LEFT JOIN sheets ON sheet_no = sheet_no_of(row_key)
        """
    )
    rows = NOTICES.frame(found)
    if more:
        rows = pd.concat([rows, NOTICES.frame(list(map(vars, more)))], ignore_index=True)
    return rows.sort_values(
        NOTICES.column_names, key=lambda c: c.map(_LEVELS) if c.name == "level" else c
    )

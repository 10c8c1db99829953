"""Gathers each cohort's settings and log, as the fits and the decisions take them."""

import math

import pandas as pd
import pyarrow as pa

from ...schemas.settings import Settings
from ...schemas.table import arrow_functions
from ..engine.step import Inputs, Outputs, step
from ..prepare.removals.tables import MACHINE_PARTS, MODEL_PARTS, PART_WINDOWS, REMOVALS
from ..prepare.stops.tables import FORMER_NAMES
from ..prepare.usage.tables import TODAY, USAGE_PERIODS
from .cohort_logs import LIFE_COLUMNS, REMOVAL_COLUMNS, WINDOW_COLUMNS
from .lives import settings_by_cohort
from .tables import (
    COHORT_FACTS,
    COHORT_LIVES,
    COHORT_OPTIONS,
    COHORT_REMOVALS,
    COHORT_WINDOWS,
)

_SET_KEYS = (
    *("interval_width", "original_parts", "repairs", "shape", "horizon"),
    *("omega0", "safety_factor", "target_usage", "target_reliability"),
)
EVIDENCE = (COHORT_LIVES, COHORT_OPTIONS, COHORT_WINDOWS, COHORT_REMOVALS)
"""The tables that `evidence_of` reads."""


@step(
    "steps.gather_cohorts",
    reads=[
        FORMER_NAMES,
        COHORT_FACTS,
        MODEL_PARTS,
        MACHINE_PARTS,
        PART_WINDOWS,
        REMOVALS,
        USAGE_PERIODS,
        TODAY,
    ],
    settings=["cohorts", "cv", "horizon_days"],
    writes=[COHORT_OPTIONS, COHORT_WINDOWS, COHORT_REMOVALS],
)
def gather_cohorts(tables: Inputs, settings: Settings) -> Outputs:
    cohorts = tables.frame(
        "SELECT cohort, family, model, component, facts.unit, facts.design_safety_factor,"
        " replace_every, component_type"
        " FROM cohort_facts AS facts LEFT JOIN model_parts USING (model, component) ORDER BY cohort"
    )
    chosen = list(map(settings_by_cohort(tables, settings), cohorts["cohort"], cohorts["family"]))
    options = cohorts.assign(
        cv=[block.cv or settings.cv for block in chosen],
        horizon_days=[math.nan if block.horizon else settings.horizon_days for block in chosen],
        **{key: [getattr(block, key) for block in chosen] for key in _SET_KEYS},
    )
    options = COHORT_OPTIONS.frame(options)
    tables.put("set_horizons", options[["cohort", "horizon"]])
    tables.execute("cohort_logs.sql")
    return {COHORT_OPTIONS: options}


def evidence_of(
    tables: Inputs, cohorts: pd.Series | None = None, *, with_horizon: bool = False
) -> list[pd.DataFrame]:
    """The lives, windows and removals of all cohorts, or of these.

    The usage ahead is left out unless it is asked for, so that a new horizon refits nothing.
    """
    pc = arrow_functions()
    lives = tables.arrow_of(COHORT_LIVES.only("cohort", "machine_id", "machine_no", *LIFE_COLUMNS))
    if with_horizon:
        # A lifetimes file does not say which parts are in service. With horizon set, assume that
        # every survivor is. A log's parts in service come from its windows.
        options = tables.arrow_of(COHORT_OPTIONS.only("cohort", "horizon"))
        horizon = options["horizon"].take(pc.index_in(lives["cohort"], options["cohort"]))
        survives = pc.and_not(lives["machine_no"].is_null(), lives["failed"])
        lives = lives.append_column("horizon_usage", pc.if_else(survives, horizon, None))
    in_windows = [name for name in WINDOW_COLUMNS if with_horizon or name != "horizon_usage"]
    found = [
        lives.drop_columns("machine_no"),
        tables.arrow_of(COHORT_WINDOWS.only("cohort", *in_windows)),
        tables.arrow_of(COHORT_REMOVALS.only("cohort", *REMOVAL_COLUMNS)),
    ]
    if cohorts is not None:
        wanted = pa.array(cohorts.tolist(), pa.string())
        found = [rows.filter(pc.is_in(rows["cohort"], wanted)) for rows in found]
    # Names repeat, and as text they are slow to group and hash.
    return [rows.to_pandas(strings_to_categorical=True) for rows in found]

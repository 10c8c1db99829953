"""Finds the parts that each machine carries, and the position of each one that was taken off."""

import json

import pandas as pd

from ....messages import message
from ....models.life.data.positions import assign_positions
from ....schemas.names import name_key
from ....schemas.notice import Notice
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...tables import PENDING_NOTICES
from ..merge.tables import CATALOGUE, FLEET
from ..stops.quantities import MOST_ON_ONE_LINES_WORD
from ..stops.tables import LOG_FACTS, STOP_PARTS
from ..usage.tables import EVENT_USAGE, MACHINE_UNITS, MACHINE_USAGE, MODEL_UNITS
from ..windows.tables import IN_SERVICE, WINDOWS
from .facts import ANSWERED_QUANTITIES, USED_MODELS
from .tables import MACHINE_LEVELS, MACHINE_PARTS, MODEL_PARTS, PART_WINDOWS, REMOVALS

UNKNOWN_LEVEL = "unknown"
# Parts that are changed by more than this at a time are bulk goods: counted, but given no lives.
MOST_AT_ONCE = 1000


@step(
    "steps.find_removals",
    reads=[
        FLEET,
        CATALOGUE.only(
            *("row_key", "model", "component", "quantity", "life_unit", "component_type"),
            *("replace_every", "design_safety_factor"),
        ),
        ANSWERED_QUANTITIES,
        USED_MODELS,
        STOP_PARTS,
        MACHINE_USAGE,
        EVENT_USAGE,
        WINDOWS,
        MACHINE_UNITS,
        MODEL_UNITS,
        IN_SERVICE,
        LOG_FACTS,
    ],
    settings=["group_by"],
    writes=[
        MODEL_PARTS,
        MACHINE_PARTS,
        PART_WINDOWS,
        REMOVALS,
        MACHINE_LEVELS,
        PENDING_NOTICES,
    ],
)
def find_removals(tables: Inputs, settings: Settings) -> Outputs:
    outputs = _group_machines(tables, settings)
    tables.execute(
        "parts.sql", most_at_once=MOST_AT_ONCE, most_on_one_lines_word=MOST_ON_ONE_LINES_WORD
    )
    scopes = {scope for (scope,) in tables.rows("SELECT DISTINCT scope FROM windows")}
    cohorts = tables.frame("SELECT DISTINCT cohort, family FROM machine_parts").astype("string")
    # A cohort's own dates, else those of its model/component, else the machines'.
    chosen = [
        next((key for key in map(name_key, names) if key in scopes), "")
        for names in cohorts.itertuples(index=False)
    ]
    tables.put("cohort_scopes", cohorts.assign(scope=pd.array(chosen, "string")))
    tables.execute("removals.sql")
    removals = tables.frame(
        "SELECT removal_no, part_no, named_slot, quantity FROM unplaced_removals ORDER BY 1"
    )
    slots = assign_positions(
        *(removals[c].to_numpy() for c in ("part_no", "named_slot", "quantity"))
    )
    tables.put("slots", pd.DataFrame({"removal_no": removals["removal_no"], "slot": slots}))
    tables.execute("repeats.sql")
    return outputs


def _group_machines(tables: Inputs, settings: Settings) -> Outputs:
    """Each machine's level of each group_by attribute, and what that adds to its cohorts' names."""
    machines = tables.rows("SELECT machine_no, attributes FROM fleet ORDER BY machine_no")
    registered = [json.loads(attributes or "{}") for _, attributes in machines]
    names = dict.fromkeys((number for number, _ in machines), "")
    levels, notices = [], []
    for attribute in dict.fromkeys(settings.group_by):
        values = [_value_of(attribute, columns) for columns in registered]
        if machines and not any(values):
            known = ", ".join(sorted({name for columns in registered for name in columns}))
            known = known or message("prepare.none")
            text = message("prepare.unknown_attribute", attribute=attribute, known=known)
            notices.append(Notice("unknown_attribute", text, subject=attribute))
            continue
        shown = {name_key(value): value for value in sorted(filter(None, values), reverse=True)}
        for number, value in zip(names, values, strict=True):
            level = shown[name_key(value)] if value else UNKNOWN_LEVEL
            names[number] += f"/{attribute}={level}"
            if value:
                levels.append({"machine_no": number, "attribute": attribute, "level": level})
    groups = pd.Series(names, dtype="string", name="group_name").rename_axis("machine_no")
    tables.put("machine_groups", groups.reset_index().astype({"machine_no": "int64"}))
    return {MACHINE_LEVELS: levels, PENDING_NOTICES: notices}


def _value_of(attribute: str, columns: dict[str, str | None]) -> str | None:
    wanted = name_key(attribute)
    return next((value for name, value in columns.items() if name_key(name) == wanted), None)

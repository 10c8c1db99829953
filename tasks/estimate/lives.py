"""Builds the life of every part from the logs, and sorts the lives into cohorts."""

import difflib
import json

import pandas as pd

from ...models.positions import assign_positions
from ...schemas.names import name_key
from ...schemas.notice import Notice
from ...schemas.results.fleet import LIVES
from ...schemas.settings import CohortSettings
from ..run import Run

UNKNOWN_LEVEL = "unknown"


def build_lives(run: Run) -> None:
    """Leaves the temporary tables lives, cohorts, cohort_intervals and machine_levels."""
    store = run.store
    _group_machines(run)
    store.run_script("removals")
    removals = store.frame(
        "SELECT removal_no, part_no, named_slot, quantity FROM removals ORDER BY removal_no"
    )
    slots = assign_positions(
        *(removals[c].to_numpy() for c in ("part_no", "named_slot", "quantity"))
    )
    store.put("slots", pd.DataFrame({"removal_no": removals["removal_no"], "slot": slots}))
    renewed = [
        cohort
        for cohort, family in store.rows("SELECT DISTINCT cohort, family FROM machine_parts")
        if settings_of(run, cohort, family).original_parts is False
    ]
    store.run_script("lives", renewed=renewed)
    columns = ", ".join(LIVES.column_names)
    run.keep(LIVES, store.frame(f"SELECT {columns} FROM lives ORDER BY cohort, life"))
    _report_unused_settings(run)


def settings_of(run: Run, cohort: str, family: str | None) -> CohortSettings:
    """A cohort that group_by has split takes its own settings over those of model/component."""
    if not run.settings.cohorts:
        return CohortSettings()
    blocks = {name_key(name): block for name, block in run.settings.cohorts.items()}
    chosen = {}
    for name in filter(None, (family, cohort)):
        if block := blocks.get(name_key(name)):
            given = block.model_dump(exclude_unset=True)
            if given.keys() & {"omega0", "safety_factor"}:
                chosen |= {"omega0": None, "safety_factor": None}
            chosen |= given
    return CohortSettings.model_construct(**chosen)


def _group_machines(run: Run) -> None:
    """Each machine's level of each group_by attribute, and what that adds to its cohorts' names."""
    machines = run.store.rows("SELECT machine_no, attributes FROM fleet ORDER BY machine_no")
    registered = [json.loads(attributes or "{}") for _, attributes in machines]
    names = dict.fromkeys((number for number, _ in machines), "")
    levels = []
    for attribute in dict.fromkeys(run.settings.group_by):
        values = [_value_of(attribute, columns) for columns in registered]
        if machines and not any(values):
            known = ", ".join(sorted({name for columns in registered for name in columns}))
            message = (
                f"group_by names {attribute}, which no machine has, so it splits nothing. "
                f"The register's further columns are: {known or 'none'}."
            )
            run.notices.add(Notice("unknown_attribute", message, subject=attribute))
            continue
        shown = {name_key(value): value for value in sorted(filter(None, values), reverse=True)}
        for number, value in zip(names, values, strict=True):
            level = shown[name_key(value)] if value else UNKNOWN_LEVEL
            names[number] += f"/{attribute}={level}"
            if value:
                levels.append((number, attribute, level))
    text = {"machine_no": "int64", "attribute": "string", "level": "string"}
    run.store.put("machine_levels", pd.DataFrame(levels, columns=list(text)).astype(text))
    groups = pd.Series(names, dtype="string", name="group_name").rename_axis("machine_no")
    run.store.put("machine_groups", groups.reset_index().astype({"machine_no": "int64"}))


def _value_of(attribute: str, columns: dict[str, str | None]) -> str | None:
    wanted = name_key(attribute)
    return next((value for name, value in columns.items() if name_key(name) == wanted), None)


def _report_unused_settings(run: Run) -> None:
    known = [name for row in run.store.rows("SELECT cohort, family FROM cohorts") for name in row]
    known = sorted(set(filter(None, known)))
    keys = set(map(name_key, known))
    for name in run.settings.cohorts:
        if name_key(name) not in keys:
            nearest = difflib.get_close_matches(name, known, n=1)
            remedy = f'Did you mean "{nearest[0]}"?' if nearest else "See the cohorts table."
            message = f'[cohorts."{name}"] in the settings names no cohort, and is unused. {remedy}'
            run.notices.add(Notice("unknown_cohort", message, subject=name))

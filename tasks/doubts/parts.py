"""Doubts about what a part is, which the user can settle at a glance, and their questions."""

import math

from ...messages import message
from ...report.kit.names import cohort_name, model_name
from ...schemas.names import name_key
from ...schemas.questions import YES_NO, Question
from ...schemas.results.doubts import DOUBTS
from ...schemas.settings import Settings
from ..engine.step import Inputs, Outputs, step
from ..intake.tables import ANSWERS
from ..prepare.merge.tables import FLEET
from ..prepare.removals.facts import ANSWERED_QUANTITIES
from ..prepare.removals.tables import MACHINE_PARTS, REMOVALS
from ..prepare.usage.tables import MACHINE_USAGE
from ..tables import ASKED, RAISED_DOUBTS

_LOG_CHANCE = math.log(0.001)  # of such a log, were nothing wrong


@step(
    "steps.doubt_parts",
    reads=[MACHINE_PARTS, REMOVALS, ANSWERS, ANSWERED_QUANTITIES],
    writes=[RAISED_DOUBTS, ASKED],
)
def doubt_parts(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("parts.sql", log_chance=_LOG_CHANCE)
    refused = tables.rows("SELECT about FROM answers WHERE kind = 'same_part' AND choice = 'no'")
    told_apart = {frozenset(map(name_key, about)) for (about,) in refused}
    doubts, asked = [], []
    for old, new, since, n_stops, cohorts in tables.rows("FROM renamed"):
        if frozenset(map(name_key, (old, new))) not in told_apart:
            doubts += [{"code": "part_renamed", "cohort": own, "share": 1} for own in cohorts]
            text = message("doubts.ask.part_renamed", old=old, new=new, since=since)
            facts = {"about": (old, new), "choices": YES_NO, "assumed": "no", "text": text}
            asked.append(Question(kind="same_part", rows_at_stake=n_stops, **facts))
    for family, listed, named, n_named, cohorts in tables.rows("FROM unused_positions"):
        share = 1 - named / listed
        doubts += [{"code": "positions_unused", "cohort": own, "share": share} for own in cohorts]
        part = cohort_name(family)
        text = message("doubts.ask.positions_unused", part=part, listed=listed, named=named)
        facts = {"about": ("quantity", family, str(listed)), "assumed": str(listed), "text": text}
        asked.append(Question(kind="fact", expects="number", rows_at_stake=n_named, **facts))
    return {RAISED_DOUBTS: doubts, ASKED: [question.as_asked() for question in asked]}


@step(
    "steps.ask_about_ages",
    reads=[DOUBTS, FLEET, MACHINE_PARTS.only("cohort", "machine_no", "unit"), MACHINE_USAGE],
    writes=[ASKED],
)
def ask_about_ages(tables: Inputs, settings: Settings) -> Outputs:
    """Asks whether machines were bought used, where only a date says that they were new."""
    models = tables.rows(
        "SELECT model, count(DISTINCT machine_no) FROM machine_parts"
        " SEMI JOIN (FROM doubts WHERE code = 'first_parts_shorter') USING (cohort)"
        " JOIN machine_usage USING (machine_no, unit) JOIN fleet USING (machine_no)"
        " WHERE has_meter IS NOT TRUE AND commissioned_on IS NOT NULL GROUP BY ALL ORDER BY ALL"
    )
    asked = (
        Question(
            kind="fact",
            about=("bought_used", model),
            choices=YES_NO,
            assumed="no",
            text=message("doubts.ask.bought_used", model=model_name(model)),
            rows_at_stake=n_machines,
        )
        for model, n_machines in models
    )
    return {ASKED: [question.as_asked() for question in asked]}

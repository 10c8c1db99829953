"""The kinds of doubt, and which estimates each can move.

A doubt's code is the status of the estimates that it marks. Its wording is in doubts.po.
"""

from dataclasses import dataclass, replace
from typing import Literal

from ..table import Column, Table, share, status_and_note, text

Basis = Literal["rates", "downtime", "lives", "forecast", "trend", "part_counts"]
_EVERYTHING: tuple[Basis, ...] = ("rates", "downtime", "lives", "trend")


@dataclass(frozen=True)
class Kind:
    """A kind of doubt.

    Touching a share s of the data, it could move an estimate by about `leverage` × s. Up to the
    move `widens_to`, it widens the limits of readiness and leaves its status alone.
    """

    moves: tuple[Basis, ...]
    leverage: float = 1
    has_own_notice: bool = False
    widens_to: float = 0


# Where several doubts mark an estimate, the first listed gives the status.
KINDS = {
    "rows_rejected": Kind(_EVERYTHING, 2, widens_to=0.15),
    "unsure_reading": Kind(_EVERYTHING, 2, has_own_notice=True),
    "unsure_names": Kind(_EVERYTHING, 2, has_own_notice=True),
    "kind_overrules_words": Kind(_EVERYTHING, 2, has_own_notice=True),
    "unsure_log_start": Kind(_EVERYTHING, 2),
    "silent_season": Kind(_EVERYTHING, 2, has_own_notice=True),
    "machine_without_failures": Kind(_EVERYTHING),
    "log_bounded_by_failures": Kind(_EVERYTHING),
    "unseen_machines": Kind(("rates", "lives")),
    "long_orders": Kind(_EVERYTHING),
    "failures_without_work": Kind(_EVERYTHING),
    "parts_in_two_logs": Kind(_EVERYTHING, 2, has_own_notice=True),
    "meter_disagrees": Kind(("rates",), has_own_notice=True),
    "usage_gap": Kind(("lives", "trend"), 2),
    "unsure_downtime": Kind(("downtime",), 2, has_own_notice=True),
    "long_repairs": Kind(("downtime",), 2),
    # The longest tenth of repairs holds about three tenths of the time.
    "missing_repair_times": Kind(("downtime",), 3, widens_to=0.6),
    "unsure_lives": Kind(("lives", "part_counts"), 2, has_own_notice=True),
    "quantity_unknown": Kind(("lives", "part_counts")),
    "quantity_unread": Kind(("lives",), 3),
    "unread_text": Kind(("lives", "part_counts"), has_own_notice=True),
    "set_or_single": Kind(("lives",)),
    "settings_in_other_unit": Kind(("lives",)),
    "coarse_ages": Kind(("lives",), 2),
    "coarse_dates": Kind(("trend",), 3),
    "guessed_positions": Kind(("lives",)),
    "doubtful_ages": Kind(("lives",)),
    "unlogged_replacements": Kind(("lives",)),
    "part_renamed": Kind(("lives", "part_counts")),
    "positions_unused": Kind(("lives", "part_counts")),
    "changed": Kind(("lives",)),
    "first_parts_shorter": Kind(("lives",)),
    "replacements_shorter": Kind(("lives",)),
    "failures_fell": Kind(("rates", "lives"), 2),
    "failure_log_ended": Kind(("forecast",)),
    "silent_machines": Kind(("forecast",)),
    "machines_left_out": Kind(("forecast",), has_own_notice=True),
}

# What each table of estimates rests on.
RESTS_ON: dict[str, tuple[Basis, ...]] = {
    **dict.fromkeys(
        (
            "life_table",
            "survival_curves",
            "life_fits",
            "mixture_fits",
            "mode_fits",
            "mode_shares",
            "cohort_models",
            "percent_lives",
            "inverse_fits",
            "inverse_valley",
            "inverse_sensitivity",
            "safety_factor_curves",
            "replacement_plans",
            "group_effects",
        ),
        ("lives",),
    ),
    "component_rates": ("rates", "downtime", "part_counts"),
    "spares_forecast": ("lives", "forecast"),
    **dict.fromkeys(
        ("machine_readiness", "model_readiness", "component_downtime"),
        ("rates", "downtime"),
    ),
    **dict.fromkeys(
        (
            "machine_ranking",
            "control_completeness",
            "model_control",
            "control_depth",
            "shift_readiness",
            "sensor_priorities",
        ),
        ("rates",),
    ),
    **dict.fromkeys(("cumulative_failures", "failure_trends"), ("trend",)),
}


def doubts_that_reach(table_name: str) -> list[str]:
    return [code for code, kind in KINDS.items() if set(kind.moves) & set(RESTS_ON[table_name])]


def markable(table: Table) -> Table:
    """A table as published: with a status and a note, and with the doubts that can reach it."""
    if table.name not in RESTS_ON:
        return table
    codes = doubts_that_reach(table.name)
    columns = table.columns + (() if "status" in table.column_names else status_and_note())
    return replace(
        table,
        columns=tuple(
            replace(c, choices=tuple(dict.fromkeys([*c.choices, *codes])))
            if c.name == "status"
            else c
            for c in columns
        ),
    )


DOUBTS = Table(
    "doubts",
    "What was assumed, lost or impossible in the logs, and whether it marks any estimate.",
    (
        text("code", "The kind of doubt, which is the status of what it marks", required=True),
        text("model", "The model that it touches"),
        text("machine_id", "The machine, if it touches only one"),
        text("cohort", "The cohort, if it touches only one"),
        share("share", "How much of that subject's data it touches"),
        Column("is_material", "boolean", "Whether it could move an estimate enough to mark it"),
        text("message", "The cause and the remedy", required=True),
    ),
    example_query="SELECT code, model, cohort, share, message FROM doubts WHERE is_material",
)

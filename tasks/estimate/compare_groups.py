"""Does region or soil matter? Each level of a group_by attribute against a reference level."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models.life import Estimate
from ...models.life.groups import GroupEffect, compare_levels, holm
from ...models.life.lives import NO_MACHINE, Lives, as_lives
from ...schemas.results.cohort_decisions import GROUP_EFFECTS
from .fit_rows import Rows, frame_of, not_fitted

_MOST_LEVELS = 30


def compare_groups(lives: pd.DataFrame, *, confidence: float) -> dict[str, pd.DataFrame]:
    """`group_effects`, not yet flagged. A family's rows do not depend on the other families."""
    rows = []
    for (family, attribute), frame in lives.groupby(["family", "attribute"], observed=True):
        names = {"family": family, "attribute": attribute}
        names |= {name: frame[name].iloc[0] for name in ("model", "component")}
        levels = dict(iter(frame.groupby("level", observed=True)))
        try:
            with np.errstate(all="ignore"):
                found = _compare({str(k): _lives(v) for k, v in levels.items()}, confidence)
        except Exception as error:
            found = [{"level": level, **not_fitted(error)} for level in levels]
        rows += [names | row for row in found]
    return {GROUP_EFFECTS.name: frame_of(GROUP_EFFECTS, rows)}


def flag_group_effects(frame: pd.DataFrame, *, confidence: float) -> pd.DataFrame:
    """Flag the differences that stand after allowing for every test in `frame`."""
    adjusted = holm(frame["p_value"].to_numpy(float, na_value=np.nan))
    flagged = adjusted < 1 - confidence
    return GROUP_EFFECTS.frame(frame.assign(adjusted_p_value=adjusted, flagged=flagged))


def _lives(frame: Any) -> Lives:
    usage, failed, entry, count = (
        frame[name].to_numpy(float) for name in ("usage", "failed", "entry", "count")
    )
    return as_lives(usage, failed, entry=entry, count=count, machine_id=frame["machine_id"])


def _count_machines(lives: Lives) -> int:
    return len(np.unique(lives.machine[lives.machine != NO_MACHINE]))


def _compare(levels: dict[str, Lives], confidence: float) -> list[Rows]:
    names = sorted(levels)
    with_failures = [name for name in names if levels[name].started.failures]
    reference = None
    if len(names) == 1:
        effects = {names[0]: GroupEffect("one_level", message("life.groups.one_level"))}
    elif len(names) > _MOST_LEVELS:
        note = message("life.groups.too_many_levels", most=_MOST_LEVELS)
        effects = dict.fromkeys(names, GroupEffect("too_many_levels", note))
    elif not with_failures:
        effects = dict.fromkeys(
            names, GroupEffect("no_failures", message("life.groups.no_failures"))
        )
    else:
        reference = max(
            with_failures, key=lambda k: (_count_machines(levels[k]), levels[k].count.sum())
        )
        others = {name: levels[name].started for name in names if name != reference}
        compared = compare_levels(levels[reference].started, list(others.values()), confidence)
        effects = dict(zip(others, compared, strict=True))
        note = message("life.groups.reference")
        effects[reference] = GroupEffect("reference", note, life_ratio=Estimate(1.0))
    return [
        {
            "level": name,
            "reference_level": reference,
            "n_machines": _count_machines(levels[name]),
            "n_units": int(levels[name].count.sum()),
            "n_failed": levels[name].failures,
            **vars(effects[name]),
        }
        for name in names
    ]

"""Does region or soil matter? Each level of a group_by attribute against a reference level."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...messages import message
from ...models import Estimate
from ...models.life.compare.groups import GroupEffect, compare_levels, holm
from ...models.life.data.lives import NO_MACHINE, Lives, as_lives
from ...models.life.fit.choose_estimator import read_log
from ...schemas.results.cohort_decisions import GROUP_EFFECTS
from .cohort_logs import REMOVAL_COLUMNS, WINDOW_COLUMNS, columns_by, log_of
from .fit_rows import Rows, frame_of, not_fitted

_MOST_LEVELS = 30


def compare_groups(
    lives: pd.DataFrame,
    windows: pd.DataFrame | None = None,
    removals: pd.DataFrame | None = None,
    ways: pd.DataFrame | None = None,
    *,
    confidence: float,
) -> dict[str, pd.DataFrame]:
    """`group_effects`, not yet flagged. A family's rows do not depend on the other families.

    `ways` has each family's `original_parts` and `repairs`.
    """
    logs = _Logs(windows, removals, ways)
    rows = []
    for (family, attribute), frame in lives.groupby(["family", "attribute"], observed=True):
        names = {"family": family, "attribute": attribute}
        names |= {name: frame[name].iloc[0] for name in ("model", "component")}
        levels = dict(iter(frame.groupby("level", observed=True)))
        try:
            with np.errstate(all="ignore"):
                traced = {str(level): _lives(rows) for level, rows in levels.items()}
                found = _compare(traced, logs.read(family, attribute, traced), confidence)
        except Exception as error:
            found = [{"level": level, **not_fitted(error)} for level in levels]
        rows += [names | row for row in found]
    return {GROUP_EFFECTS.name: frame_of(GROUP_EFFECTS, rows)}


def flag_group_effects(frame: pd.DataFrame, *, confidence: float) -> pd.DataFrame:
    """Flag the differences that stand after allowing for every test in `frame`."""
    adjusted = holm(frame["p_value"].to_numpy(float, na_value=np.nan))
    flagged = adjusted < 1 - confidence
    return GROUP_EFFECTS.frame(frame.assign(adjusted_p_value=adjusted, flagged=flagged))


class _Logs:
    def __init__(
        self, windows: pd.DataFrame | None, removals: pd.DataFrame | None, ways: pd.DataFrame | None
    ) -> None:
        self._by_attribute, self._by_level = (
            (columns_by(key, windows, WINDOW_COLUMNS), columns_by(key, removals, REMOVAL_COLUMNS))
            for key in (["family", "attribute"], ["family", "attribute", "level"])
        )
        self._ways = columns_by("family", ways, (), ("original_parts", "repairs"))

    def read(self, family: Any, attribute: Any, traced: dict[str, Lives]) -> dict[str, Lives]:
        """Each level's lives or histories. All the levels together decide what a repair does."""
        log = log_of(*(columns((family, attribute)) for columns in self._by_attribute))
        if log is None:
            return traced
        ways = {k: None if pd.isna(v[0]) else v[0] for k, v in self._ways(family).items()}
        whole = read_log(log.parts, **ways)
        if whole.is_as_traced:
            return traced
        logs = {
            level: log_of(*(columns((family, attribute, level)) for columns in self._by_level))
            for level in traced
        }
        earlier = whole.log.usage_before_log
        return {
            level: replace(whole, log=replace(log.parts, usage_before_log=earlier)).lives
            for level, log in logs.items()
            if log
        }


def _lives(frame: Any) -> Lives:
    usage, failed, entry, count = (
        frame[name].to_numpy(float) for name in ("usage", "failed", "entry", "count")
    )
    return as_lives(usage, failed, entry=entry, count=count, machine_id=frame["machine_id"])


def _count_machines(lives: Lives) -> int:
    return len(np.unique(lives.machine[lives.machine != NO_MACHINE]))


def _compare(traced: dict[str, Lives], levels: dict[str, Lives], confidence: float) -> list[Rows]:
    """Each level's row. `traced` gives the counts, and `levels` the estimates."""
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
            with_failures, key=lambda k: (_count_machines(traced[k]), traced[k].count.sum())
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
            "n_machines": _count_machines(traced[name]),
            "n_units": int(traced[name].count.sum()),
            "n_failed": traced[name].failures,
            **vars(effects[name]),
        }
        for name in names
    ]

"""When a farm replaces sound parts: as it says, or as its log shows."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...messages import message
from ..life.data.removal_log import MATERIAL_SHARE, PartLog, repeated
from ..numerics.arrays import Array

YEAR_DAYS = 365
_FEWEST_GAPS = 3
# The gaps between planned changes are regular if they miss their median by this share of it on
# average. Gaps at random miss it by 0.4.
_REGULAR_SPREAD = 0.25
_LAPSED_PERIODS = 2
_MOST_CHANGES = 1000


@dataclass(frozen=True, eq=False)
class Policy:
    """When sound parts are replaced.

    `basis` is none, age (of each part), usage or calendar (whole sets), or irregular.
    """

    basis: str = "none"
    period: float = 0.0
    """Usage between planned replacements."""
    lapsed_after: float = math.inf
    """A part that is older than this is evidently left to fail."""
    changes: tuple[Array, Array] | None = None
    """The changes of whole sets ahead, in order: the machine, and its usage from now."""
    planned_rate: float = 0.0
    """Sound parts replaced on no schedule, for each unit of a position's usage."""
    competing_rate: float = 0.0
    """The same, where it is enough to forestall failures."""
    sound_per_failure: float = 0.0
    renewed_per_failure: float = 1.0
    note: str = ""


class Calendar(NamedTuple):
    """The dates that a policy by the calendar needs."""

    usage_year_ago: Array
    """Each machine's age a year before the day of the results."""
    horizon_days: float | None


class _Schedule(NamedTuple):
    spread: float
    basis: str
    period: float


def find_policy(
    log: PartLog,
    horizon: Array,
    *,
    replace_every: float | None = None,
    calendar: Calendar | None = None,
    as_old: bool = False,
    unit: str | None = None,
) -> Policy:
    """The policy that is given, or else the one that the log shows.

    `horizon` is each machine's usage ahead. `unit` is that of usage, for the note.
    """
    is_sound = ~log.failed & log.is_watched
    planned, failures = is_sound & ~log.at_a_failure, (log.failed & log.is_watched).sum()
    sound_per_failure = (is_sound & log.at_a_failure).sum() / max(failures, 1)
    kept = (log.is_repair & log.is_watched).sum() / max(failures, 1) if as_old else 0
    is_material = sound_per_failure >= MATERIAL_SHARE
    policy = Policy(
        sound_per_failure=float(sound_per_failure),
        renewed_per_failure=float(1 - kept + sound_per_failure * is_material),
    )
    if not (replace_every or planned.any()):
        return policy
    schedule = _schedule(log, planned, calendar, by_usage=bool(replace_every))
    if replace_every:
        by_age = schedule.basis == "age" if schedule else not log.lacks_positions
        basis = "age" if by_age else "usage"
        note = message("life.policy.given", usage=replace_every, unit=unit or "")
        policy = replace(policy, basis=basis, period=replace_every, note=note)
    elif schedule:
        _, basis, period = schedule
        note = message(f"life.policy.found.{basis}", usage=period, unit=unit or "")
        lapsed_after = _LAPSED_PERIODS * period
        policy = replace(policy, basis=basis, period=period, lapsed_after=lapsed_after, note=note)
    else:
        rate = float(planned.sum() / log.watched_usage)
        policy = replace(policy, planned_rate=rate)
        if planned.sum() < MATERIAL_SHARE * log.is_watched.sum():
            return policy
        note = message("life.policy.found.irregular")
        return replace(policy, basis="irregular", competing_rate=rate, note=note)
    if policy.basis == "calendar" and calendar:
        return replace(policy, changes=_last_year_again(log, horizon, calendar))
    if policy.basis == "usage":
        return replace(policy, changes=_changes_by_usage(log, horizon, policy))
    return policy


def _set_changes(log: PartLog) -> Array:
    """The first removal of each planned change of a whole set."""
    is_first = np.diff(log.stop, prepend=-1) != 0
    return np.flatnonzero(log.of_whole_set & ~log.at_a_failure & is_first)


def _schedule(
    log: PartLog, planned: Array, calendar: Calendar | None, *, by_usage: bool
) -> _Schedule | None:
    """The rule that the planned replacements follow most closely, if they follow any."""
    spans = log.life_spans
    is_seen = np.append(planned, False)[spans.removal] & (
        (spans.start > 0) | (log.watched_from[spans.machine] == 0)
    )
    # A set counts once, by its oldest part.
    ages = np.zeros(len(log.usage))
    np.maximum.at(ages, log.stop[spans.removal[is_seen]], (spans.end - spans.start)[is_seen])
    gaps = {"age": ages[ages > 0]}
    changes = _set_changes(log)
    if log.of_whole_set[planned].sum() > (1 - MATERIAL_SHARE) * planned.sum():
        machine, usage = log.machine[changes], log.usage[changes]
        follows = np.diff(machine, prepend=-1) == 0
        since = usage - np.roll(usage, 1) * follows
        gaps["usage"] = since[(follows | (log.watched_from[machine] == 0)) & (since > 0)]
        if log.quantity.max() > 1:
            del gaps["age"]
        if calendar and calendar.horizon_days and not by_usage:
            days = -np.diff(log.days_ago[changes], prepend=0)[follows]
            if len(days) and np.median(days) < 1.2 * YEAR_DAYS:
                gaps["calendar"] = days
    periods = gaps | {"calendar": gaps.get("usage", ages)}
    found = [
        _Schedule(_spread(values), basis, float(np.median(periods[basis])))
        for basis, values in gaps.items()
        if min(len(values), len(periods[basis])) >= _FEWEST_GAPS and np.median(values) > 0
    ]
    # Where machines work alike each year, both rules fit, and the calendar counts more surely.
    best = min(found, key=lambda it: it.spread - 0.02 * (it.basis == "calendar"), default=None)
    if best is None or best.spread > _REGULAR_SPREAD:
        return None
    # A few changes that happen to be alike are no policy, if most parts ran on past them.
    is_kept = planned.sum() >= 0.5 * (log.watched_usage / best.period - log.quantity.sum() / 2)
    return best if is_kept or (best.basis == "age" and _none_older(log, best.period)) else None


def _none_older(log: PartLog, limit: float) -> bool:
    spans = log.life_spans
    seen = log.watched(spans)
    is_older = seen.end - np.maximum(seen.start, spans.start[seen.span]) > 1.5 * limit
    return bool(np.average(is_older, weights=spans.number[seen.span]) < MATERIAL_SHARE / 2)


def _spread(values: Array) -> float:
    return float(np.abs(values / np.median(values) - 1).clip(max=0.5).mean())


def _changes_by_usage(log: PartLog, horizon: Array, policy: Policy) -> tuple[Array, Array]:
    changes, period = _set_changes(log), policy.period
    # Before the log, sets are taken to have been changed on time.
    last = log.watched_from // period * period
    last[log.machine[changes]] = log.usage[changes]
    since = log.usage_now - last
    due = np.maximum(period - since, 0)
    number = np.ceil((horizon - due) / period).clip(0, _MOST_CHANGES).astype(int)
    machine, nth = repeated(number * (since <= policy.lapsed_after))
    return machine, due[machine] + nth * period


def _last_year_again(log: PartLog, horizon: Array, calendar: Calendar) -> tuple[Array, Array]:
    """The changes ahead, if each machine repeats last year's, as far into its work."""
    changes = _set_changes(log)
    changes = changes[log.days_ago[changes] < YEAR_DAYS]
    machine, day = log.machine[changes], YEAR_DAYS - log.days_ago[changes]
    last_year = log.usage_now - calendar.usage_year_ago
    done = log.usage[changes] - calendar.usage_year_ago[machine]
    share = (done / np.maximum(last_year[machine], 1e-9)).clip(0, 1)
    # A machine in its first year has no change to repeat, and takes those of a typical one.
    new = np.setdiff1d(np.flatnonzero(calendar.usage_year_ago <= 0), machine)
    if len(changes):
        typical = machine == machine[np.argsort(day)[len(day) // 2]]
        machine = np.append(machine, np.repeat(new, typical.sum()))
        day, share = (np.append(each, np.tile(each[typical], len(new))) for each in (day, share))
    days = calendar.horizon_days or YEAR_DAYS
    yearly = horizon * YEAR_DAYS / days if days >= YEAR_DAYS else last_year
    change, year = repeated(((days - day) // YEAR_DAYS + 1).astype(int))
    machine = machine[change]
    usage = np.minimum((share[change] + year) * yearly[machine], horizon[machine])
    order = np.lexsort((usage, machine))
    return machine[order], usage[order]

"""Finders that judge columns by how they go together, row by row."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from ....schemas.inputs import METER_COLUMNS, START_COLUMNS, WORK_COLUMNS
from ....schemas.roles import JOURNAL_KINDS
from ..apply.columns import ticks_spelt_out
from ..apply.rules import LONGEST_NIGHT_HOURS
from ..cells.columns import are_raised
from ..cells.lives import has_outcome_words
from ..vocabulary import BASE_UNITS, is_word, meaning_of, roles_in_words, says, unit_in
from .by_header import AMOUNTS, LISTED
from .by_words import tells_of_repairs
from .profile import Profile
from .survey import UNFIT, Proposal, Survey, Timeline

# More than a machine does in a day, day after day.
_TOO_MUCH_A_DAY = {"h": 24, "km": 2_000, "ha": 1_000}
_MOST_COMPARED = 12  # columns of one sort


def _amounts(survey: Survey) -> list[Profile]:
    found = [own for own in survey.columns.values() if own.content == "figures" or own.is_timed]
    return [own for own in found if not own.is_numbering][:_MOST_COMPARED]


def _mostly(holds: np.ndarray, *columns: np.ndarray) -> bool:
    """Whether it holds in nine in ten of the rows that have all those columns."""
    known = np.isfinite(np.sum(columns, axis=0))
    return bool(known.any() and holds[known].mean() >= 0.9)


def _is_close(found: np.ndarray, stated: np.ndarray, gap: float) -> bool:
    return _mostly(np.abs(found - stated) <= gap + 1e-5 * np.abs(stated), stated)


def meters(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """A meter rises for each machine, and no faster than a machine works."""
    for column in _amounts(survey):
        if column is timeline.machine or column.has_currency:
            continue
        steps, later, gaps = timeline.steps(column.figures)
        if not len(steps):
            continue
        meaning, stated = meaning_of(column.header, "operations"), unit_in(column.header)
        said = BASE_UNITS.get(meaning.column) if meaning else stated and stated.base
        rising = [
            unit
            for unit, most in _TOO_MUCH_A_DAY.items()
            if said in (None, unit) and column.median > (most if said and unit == "h" else 24)
            if (steps > 0).any() and ((steps >= 0) & (steps <= most * (gaps + 1))).mean() >= 0.8
        ]
        if not rising:
            if len(steps) > 4 and (steps < 0).mean() > 0.25:
                yield from (Proposal(column.index, own, -0.35) for own in METER_COLUMNS.values())
            continue
        unit = rising[0]
        meter, work = METER_COLUMNS[unit], WORK_COLUMNS[unit]
        score = 0.8 if said else 0.4 if len(steps) > 4 else 0.2
        # Beside a failure or a service, nobody notes the work since the last one.
        yield Proposal(column.index, meter, score, kinds=JOURNAL_KINDS)
        if (later > _TOO_MUCH_A_DAY[unit] * (gaps + 1)).mean() >= 1 / 3:
            yield Proposal(column.index, meter, score + 0.2 * bool(said), kinds=["operations"])
            yield Proposal(column.index, work, UNFIT)
            if said == "h" and len(steps) > 4:
                yield from _hours_that_are_no_work(survey, timeline, float(np.median(steps)))
        elif len(steps) > 11 and (steps > 0).mean() > 0.9 and np.median(steps / later) < 0.1:
            yield Proposal(column.index, meter, 0.4, kinds=["operations"])
            yield Proposal(column.index, work, -0.45)


def _hours_that_are_no_work(
    survey: Survey, timeline: Timeline, rise_hours: float
) -> Iterator[Proposal]:
    """Hours far short of the meter's rise from row to row are more likely a stop's."""
    for column in () if timeline.is_daily else _amounts(survey):
        unit = unit_in(column.header)
        if unit and unit.name == "h" and 0 < 5 * column.median < rise_hours:
            is_listed = (own := meaning_of(column.header, "operations")) and not own.weak
            if not is_listed and "hours" not in roles_in_words(column.header):
                yield Proposal(column.index, "hours", -0.6)
                yield Proposal(column.index, "repair_hours", 0.1)


def readings_before_and_after(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """Where one reading is a little above another in each row, they bound the row's work."""
    large = [own for own in _amounts(survey) if own.median > 100 and own.n_filled > 2]
    for start, end in permutations(large, 2):
        work = end.figures - start.figures
        if _mostly((work >= 0) & (work < start.figures / 10), work) and (work > 0).any():
            stated = unit_in(end.header)
            by_size = "h" if np.nanmedian(work) <= _TOO_MUCH_A_DAY["h"] else "km"
            unit = stated.base if stated and stated.base in METER_COLUMNS else by_size
            yield Proposal(start.index, START_COLUMNS[unit], 0.9, kinds=["operations"])
            yield Proposal(start.index, METER_COLUMNS[unit], -0.5, kinds=["operations"])
            yield Proposal(end.index, METER_COLUMNS[unit], 0.3, kinds=["operations"])
            for own in _amounts(survey):
                if _mostly(np.isclose(own.figures, work, atol=0.06), own.figures, work):
                    yield Proposal(start.index, START_COLUMNS[unit], 0.5, kinds=["operations"])
                    yield Proposal(own.index, WORK_COLUMNS[unit], 1.0)


def daily_work(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """Figures of up to 24 on each day are hours of work."""
    for column in _amounts(survey) if timeline.is_daily else ():
        if column.known.max(initial=0) <= _TOO_MUCH_A_DAY["h"] and not column.is_flag:
            yield Proposal(column.index, "hours", 0.15)


def hours_beside_repairs(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """Where most rows tell of a repair, a few hours are its length, and not the day's work."""
    if timeline.is_daily or not any(
        own.fullness > 0.7 and tells_of_repairs(own) for own in survey.holding("words")
    ):
        return
    for column in _amounts(survey):
        if (unit := unit_in(column.header)) and unit.base == "h" and column.median <= 24:
            yield Proposal(column.index, "repair_hours", 0.1)


def failure_flags(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """In a log of every day, a flag that is seldom raised marks the failures."""
    for column in (own for own in survey.columns.values() if own.is_flag):
        cells = ticks_spelt_out(column.cells)
        raised = cells.count(are_raised(cells)) / column.n_rows
        if raised <= 0.15 or (timeline.is_daily and raised <= 0.5):
            score = 1.0 if says(column.header, "damaged") else 0.45 * timeline.is_daily
            yield Proposal(column.index, "failed", score, kinds=["failures"])


def starts_and_ends(survey: Survey, _: Timeline) -> Iterator[Proposal]:
    """A start and an end come in order, and the time between them may match a duration."""
    for content, roles in (
        ("dates", ("started_at", "ended_at")),
        ("clocks", ("start_time", "end_time")),
    ):
        pairs = []
        for start, end in permutations(survey.holding(content)[:_MOST_COMPARED], 2):
            hours = (end.days - start.days) * 24
            if content == "clocks":  # a night's stop ends on the next day
                hours = np.where(hours + 24 <= LONGEST_NIGHT_HOURS, hours + 24, hours)
            if not (_mostly(hours >= 0, hours) and (hours > 0).any()):
                continue
            if says(start.header, "later_date") or unit_in(start.header) or unit_in(end.header):
                continue
            duration = next(_matching(survey, hours, start, end), None)
            is_headed = says(start.header, "first_date") and says(end.header, "later_date")
            if duration:
                score = 1.7
            elif content == "clocks":
                score = 0.7 + 0.3 * is_headed
            elif start.has_times and end.has_times and np.nanmedian(hours) < 72:
                is_of_repair = "repair_hours" in roles_in_words(end.header)
                score = 0.72 + 0.18 * is_headed + 0.3 * is_of_repair
            else:
                score = 0.25
            pairs.append((score, -np.nanmedian(hours), start, end, duration))
        if not pairs:
            continue
        score, _gap, start, end, duration = max(pairs, key=lambda pair: pair[:2])
        yield from (Proposal(start.index, roles[0], score), Proposal(end.index, roles[1], score))
        for own in (start, end) if content == "clocks" else ():
            yield from (Proposal(own.index, role, -0.5) for role in AMOUNTS)
        if content == "dates" and score > 0.5:  # the start then gives the day
            for own in survey.holding("dates"):
                meaning = meaning_of(own.header, "failures")
                if not (meaning and meaning.column == "date" and not meaning.weak):
                    yield Proposal(own.index, "date", UNFIT, kinds=JOURNAL_KINDS)
        if duration:
            yield duration


def _matching(survey: Survey, hours: np.ndarray, *ends: Profile) -> Iterator[Proposal]:
    for column in (own for own in _amounts(survey) if own not in ends and own.n_filled > 1):
        for unit, size in (("h", 1), ("min", 1 / 60), ("s", 1 / 3600), ("days", 24)):
            gap = np.abs(column.figures * size - hours)
            if _mostly(gap <= 0.06 + hours / 50, gap):
                yield Proposal(column.index, "repair_hours", 0.9, unit=unit)


def totals(survey: Survey, _: Timeline) -> Iterator[Proposal]:
    """A column that is the sum or the product of two others is the whole cost."""
    varied = [own for own in _amounts(survey) if own.n_different > 2 and not own.is_timed]
    filled = {own: np.nan_to_num(own.figures) for own in varied}
    for whole in varied:
        for one, other in permutations((own for own in varied if own is not whole), 2):
            a, b = filled[one], filled[other]
            is_sum = one.index < other.index and min(a.sum(), b.sum()) > whole.known.sum() / 20
            is_sum = is_sum and _is_close(a + b, whole.figures, 0.011)
            is_count = one.is_whole and one.median <= min(20, other.median)
            if is_sum or (is_count and _is_close(a * b, whole.figures, 0.011)):
                yield Proposal(whole.index, "cost", 0.45)
                yield from (Proposal(own.index, "cost", -0.5) for own in (one, other))
                if not is_sum:
                    yield Proposal(one.index, "quantity", 0.3)
                    yield Proposal(other.index, "unit_price", 1.0)
                return


def classes_and_orders(survey: Survey, timeline: Timeline) -> Iterator[Proposal]:
    """A value that keeps to one day is an order. One that several machines share is a class."""
    names = [
        own
        for own in survey.columns.values()
        if own.fullness > 0.8 and own.share_like(r"\d") > 0.8
        if own.content == "words" or (own.content == "figures" and own.is_whole and own.median > 99)
    ][:_MOST_COMPARED]
    machines = []
    for column in names:
        if timeline.date and _determines(column.ids, timeline.days):
            is_shared = column.n_different < column.n_filled
            is_plain = 3 < column.n_different < 0.8 * column.n_filled
            score = 0.55 if is_plain else 0.3 if is_shared else 0.15
            yield Proposal(column.index, "record_id", score)
            yield Proposal(column.index, "machine_id", -0.3 * is_plain, kinds=JOURNAL_KINDS)
        elif timeline.date and _keeps_to_a_week(column.ids, timeline.days):
            yield Proposal(column.index, "record_id", 0.3)
        elif column.repeats and column.content == "words" and column.n_filled > 7:
            machines.append(column)
    for column in machines:
        if any(divides(own, column) for own in machines):
            is_one = column.n_different == 1
            yield Proposal(column.index, "machine_id", -1.0 if is_one else -0.3)


def _keeps_to_a_week(ids: np.ndarray, days: np.ndarray) -> bool:
    first, last = np.full(ids.max() + 2, np.inf), np.full(ids.max() + 2, -np.inf)
    np.fmin.at(first, ids, days)
    np.fmax.at(last, ids, days)
    return bool((last - first <= 7)[ids].all() and last.max() - first.min() > 7)


def _determines(one: np.ndarray, other: np.ndarray) -> bool:
    """Whether rows that share a value of one column share that of the other."""
    pairs = zip(one.tolist(), np.nan_to_num(other).tolist(), strict=True)
    return len(set(pairs)) == len(set(one.tolist()))


def divides(finer: Profile, coarser: Profile) -> bool:
    """Whether one column's values fall into the other's, as machines do into models."""
    return finer.n_different > coarser.n_different and _determines(finer.ids, coarser.ids)


def are_alike(one: Profile, other: Profile) -> bool:
    """Whether two columns sort the rows in just the same way, as a name and a number do."""
    return _determines(one.ids, other.ids) and _determines(other.ids, one.ids)


def bounds(survey: Survey, _: Timeline) -> Iterator[Proposal]:
    """Pairs of ages: the edges of intervals, the bounds of a life, or its entry and its end."""
    if survey.holding("dates"):
        return
    columns = list(survey.columns.values())
    for low, high in permutations(_amounts(survey), 2):
        follow_on = low.n_filled > 2 and (low.figures[1:] == high.figures[:-1]).all()
        if follow_on and (high.figures > low.figures).all():
            yield Proposal(low.index, "usage_from", 1.0)
            yield Proposal(high.index, "usage_to", 1.0, kinds=["life_intervals"])

    def pair(first: str, second: str) -> list[Profile]:
        found = [[own for own in columns if is_word(own.header, word)] for word in (first, second)]
        return [own[0] for own in found] if all(len(own) == 1 for own in found) else []

    roles, ends = ("usage", "usage_to"), pair("lower_bound", "upper_bound")
    bounded = (own.has_open_bound or has_outcome_words(own.cells) for own in columns)
    if not ends and (ends := pair("life_start", "life_stop")) and not any(bounded):
        roles = () if is_word(ends[0].header, "range_start") else ("entry", "usage")
    for column, role in zip(ends, roles, strict=False):
        score = LISTED - UNFIT * (column.content == "words")
        yield Proposal(column.index, role, score, "header", ["lifetimes"])
    for column in columns if not ends else ():
        if column.has_open_bound:
            yield Proposal(column.index, "usage_to", 1.0, kinds=["lifetimes"])


FINDERS = (
    meters,
    readings_before_and_after,
    daily_work,
    hours_beside_repairs,
    failure_flags,
    starts_and_ends,
    totals,
    classes_and_orders,
    bounds,
)

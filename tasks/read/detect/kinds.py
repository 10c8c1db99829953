"""The one scorer of kinds: how much of a table each explains, and what speaks against that."""

from typing import NamedTuple

import numpy as np

from ....schemas.inputs import METER_COLUMNS, WORK_COLUMNS
from ....schemas.questions import DecidedBy
from ....schemas.roles import DATE_PIECES, DATED_KINDS, JOURNAL_KINDS, REGISTERS, ROLES
from ..apply.columns import translated
from ..apply.lines import failure_rows
from ..cells.columns import flags
from ..cells.lives import outcome_of
from ..vocabulary import kind_named, meaning_of, means_survival, roles_in_words
from . import by_words
from .by_header import OWN_NAME
from .fits import OF_STOPS, Chosen, Fit
from .survey import CLEAR

# Any kind of log may have these columns, so they count for little.
_COMMON = {
    *("record_id", "note", "ended_at", "action", "quantity", "date_from", "work_type"),
    *("start_time", "end_time"),
}
_SIDE = {"cost", "currency", "aliases", "unit_price", "time_unit", "date", "started_at"}
_WORK = frozenset(WORK_COLUMNS.values())
_SURE_LEAD, _LIKELY_LEAD = 0.45, 0.15
# The most that chance may explain of a machine's ages, and the same in a table named lifetimes.
_CHANCE, _CHANCE_AGAINST_NAME = 0.02, 1e-4


class Verdict(NamedTuple):
    """The likeliest fit. Unless it `is_likely`, the table waits for the user to name its kind."""

    fit: Fit
    rivals: list[str]
    decided_by: DecidedBy
    is_sure: bool
    is_likely: bool


def choose_kind(fits: dict[str, Fit]) -> Verdict:
    scores = {kind: sum(check(fit) for check in _CHECKS) for kind, fit in fits.items()}
    best, *rivals = sorted(scores, key=lambda kind: -round(scores[kind], 6))
    fit, named = fits[best], fits[best].survey.table.titles.kind
    leads = {kind: scores[best] - scores[kind] for kind in rivals}
    twin = next(kind for kind in JOURNAL_KINDS if kind != best)
    twin_lead = leads.pop(twin) if best in JOURNAL_KINDS else 1
    lead = min(leads.values())
    is_likely = lead >= _LIKELY_LEAD and _has_own_evidence(fit)
    usual_name = "failures" if best == "histories" else best
    is_against_name = named in DATED_KINDS and named != usual_name
    is_close = any(
        leads[kind] < _SURE_LEAD and _has_own_evidence(fits[kind]) and not fits[kind].missing
        for kind in leads
    )
    is_sure = is_likely and not (is_close or is_against_name)
    is_sure &= named == best or not _is_strained(fit, fits)
    is_sure &= twin_lead >= _SURE_LEAD or is_journal(fit)
    by_header = sum(own[0].reason == "header" for own in fit.chosen.values())
    is_sure &= bool(by_header or named or tells_of_repairs(fit)) and not _may_be_ages(fits)
    by = "title" if named == best else "header" if 2 * by_header > len(fit.chosen) else "cells"
    return Verdict(fit, rivals, by, is_sure, is_likely)


def _is_strained(fit: Fit, fits: dict[str, Fit]) -> bool:
    """Whether the reading is an odd one, however well it scores."""
    if fit.kind not in (*JOURNAL_KINDS, "operations") or has_failures_among_work(fits):
        return False
    work = [own[0] for role, own in fits["operations"].chosen.items() if role in _WORK]
    if fit.kind in JOURNAL_KINDS:
        ids = fit.column("machine_id")
        each_stops_once = ids and "date" in fit.constants and 7 < ids.n_filled == ids.n_different
        drops_work = any(own.is_listed and fit.is_free(own.column) for own in work)
        return bool(each_stops_once) or (drops_work and "work_type" not in fit.chosen)
    stops = fits["failures"].chosen  # a log of work would drop the columns that tell of them
    told = ("work_type", "component", "note", "cost", "repair_hours")
    n_dropped = sum(fit.is_free(stops[role][0].column) for role in told if role in stops)
    # A unit alone does not say that hours were worked.
    is_unsaid = any(
        not own.is_listed and "hours" not in roles_in_words(own.column.header) for own in work
    )
    return not fit.timeline.is_daily and n_dropped > (0 if is_unsaid else 2)


def _explained(fit: Fit) -> float:
    """One for each column that clearly has a role, and one less for each that is lacking."""
    total = 0.0
    for role, chosen in fit.chosen.items():
        is_vague = not chosen[0].is_listed and role != "machine_id"
        is_side = role in (*_SIDE, *DATE_PIECES) or (role == "failed" and fit.kind == "failures")
        weight = 0.1 if role in _COMMON else 0.02 if is_side else 0.7 if is_vague else 1
        total += weight * min(fit.score(role), 1)
    if fit.kind in DATED_KINDS and not any("date" in roles for roles in fit.missing):
        total += 0.6 if "date" in fit.constants else 1
        total += 0.5 * any(
            own.is_listed and kind_named(own.column.header) == fit.kind
            for own in fit.chosen.get("date", ())
        )
    return total + 0.8 * ("machine_id" in fit.constants) - len(fit.missing)


def _has_own_evidence(fit: Fit) -> bool:
    """Whether something points to this kind, beyond columns that any log would have."""
    if fit.survey.table.titles.kind == fit.kind:
        return True
    if fit.kind in JOURNAL_KINDS:
        is_marked = max(map(fit.score, ("record_id", "failed"))) >= CLEAR
        return is_marked or not OF_STOPS.isdisjoint(fit.chosen)
    if fit.kind == "operations":
        return not any("hours" in roles for roles in fit.missing)
    if fit.kind == "machines":
        ids = fit.chosen.get("machine_id")
        return bool(ids) and (len(fit.chosen) > 1 or ids[0].header_score >= OWN_NAME)
    return sum(fit.score(role) >= CLEAR for role in fit.chosen) > (fit.kind == "components")


def is_journal(fit: Fit) -> bool:
    """Whether each row says for itself if it is a failure or a service."""
    if fit.kind != "failures":
        return False
    notes = fit.chosen.get("note", ())
    is_short = fit.survey.n_rows < 5 and any(own.header_score > 0 for own in notes)
    return is_short or "work_type" in fit.chosen or tells_of_repairs(fit)


def tells_of_repairs(fit: Fit) -> bool:
    return any(by_words.tells_of_repairs(own.column) for own in fit.chosen.get("note", ()))


def _named(fit: Fit) -> float:
    """What the sheet, the file or a title is called. A log is often named after the fleet."""
    named = fit.survey.table.titles.kind
    if named == fit.kind:
        return 0.8 if named in REGISTERS else 1.3
    return 0.5 * (named in JOURNAL_KINDS and fit.kind in JOURNAL_KINDS)


def _tidy(fit: Fit) -> float:
    """Every header is the very name of one of the kind's columns."""
    n_named = sum(own.header_score >= OWN_NAME for each in fit.chosen.values() for own in each)
    return 0.5 * (n_named == len(fit.survey.columns) > 3 and not fit.missing)


def _stops(fit: Fit) -> float:
    """A log of stops says something of them, and does not have one on every day."""
    if fit.kind not in JOURNAL_KINDS:
        return 0
    types = [own.column for own in fit.chosen.get("work_type", ())]
    worded = [*types, *(own.column for own in fit.chosen.get("note", ()))]
    tells = any(kind_named(own.header) in JOURNAL_KINDS for own in worded)
    tells = tells or tells_of_repairs(fit) or any(map(by_words.has_both_types, types))
    is_timed = max(map(fit.score, ("repair_hours", "duration_hours"))) >= CLEAR
    is_described = tells or is_timed or {"component", "failed"} & fit.chosen.keys()
    is_work = fit.timeline.is_daily and not is_described and bool(fit.survey.holding("figures"))
    score = 0.05 * (fit.kind == "failures") + 0.8 * tells - 0.7 * OF_STOPS.isdisjoint(fit.chosen)
    return score - 2 * is_work


def _register(fit: Fit) -> float:
    """A register names each machine once, and a list of parts has no days."""
    ids, timeline = fit.column("machine_id"), fit.timeline
    if fit.kind == "machines":
        return -2 * bool(ids and ids.n_filled > 5 and ids.repeats)
    return -1.5 * bool(fit.kind == "components" and timeline.date and timeline.machine)


def _stock(fit: Fit) -> float:
    """A list of stock or of prices says so, and tells neither of machines nor of their make-up."""
    if fit.kind != "stock":
        return 0

    def listed(kind: str) -> set[str]:
        meanings = (meaning_of(header, kind) for header in fit.survey.headers)
        return {meaning.column for meaning in meanings if meaning and not meaning.weak}

    own, of_journal = listed("stock"), listed("failures")
    is_counted = bool({"on_hand", "on_order"} & own) or fit.survey.table.titles.kind == "stock"
    is_priced = "unit_price" in own and not ({"quantity", "cost"} & of_journal or "model" in own)
    is_dated = fit.timeline.date and (not is_counted or "note" in of_journal)
    is_make_up = "model" in own and listed("components") - {*ROLES["stock"], "quantity"}
    is_make_up = is_make_up or {"model", "quantity"} <= listed("components")
    is_other = "machine_id" in of_journal or is_dated or is_make_up
    return 1.5 if (is_counted or is_priced) and not is_other else -5


def _lives(fit: Fit) -> float:
    """Lives are seldom dated. Machines' ages rise, and one unfailed row ends each log."""
    if fit.kind not in ("lifetimes", "histories", "life_intervals"):
        return 0
    machine, date = fit.timeline.machine, fit.timeline.date
    score = -1.0 if date and (not machine or machine.repeats or machine.n_filled < 5) else 0.0
    if fit.kind == "life_intervals":
        return score + 0.1
    if fit.kind == "lifetimes":
        return 2.5 if date and _tells_results(fit) else score + 0.05
    if date:
        return -3.0
    is_named_lives = fit.survey.table.titles.kind == "lifetimes"
    chance = _chance_of_lives(fit)
    if chance < (_CHANCE_AGAINST_NAME if is_named_lives else _CHANCE):
        return score + 3
    is_log = fit.lists_failures and chance <= 1
    return score + (1.5 if is_log else -2)


def _tells_results(fit: Fit) -> bool:
    """Whether a column that is headed as a result has both damage and soundness in words."""
    if fit.timeline.is_daily or not {"failed", "usage"} <= fit.chosen.keys():
        return False
    own = fit.chosen["failed"][0]
    said = list(map(outcome_of, own.column.texts))
    has_both = min(said.count(True), said.count(False)) > 0.05 * len(said)
    return own.header_score > 0 and own.column.n_words < 5 and has_both


def _may_be_ages(fits: dict[str, Fit]) -> bool:
    if fits["lifetimes"].missing:
        return False
    return _CHANCE_AGAINST_NAME < _chance_of_lives(fits["histories"]) < 0.1


def _chance_of_lives(fit: Fit) -> float:
    """How likely it is that lives of parts would fall in the order of a machine's ages.

    It is infinite where the rows cannot be such ages.
    """
    machine, ages, outcome = map(fit.column, ("machine_id", "usage", "failed"))
    if not (machine and ages) or ages.content != "figures":
        return np.inf if fit.survey.n_rows else 1.0
    failed = np.ones(ages.n_rows, bool)
    if outcome:
        cells = translated("failed", outcome.cells, fit.survey.block)
        known = flags(cells, outcomes=True, inverted=means_survival(outcome.header)).to_pylist()
        worded = map(outcome_of, cells.values.to_pylist())
        said = (word if own is None else own for own, word in zip(known, worded, strict=True))
        failed = cells.rows(np.array([own is not False for own in said], bool))
    kept = (machine.ids >= 0) & (ages.figures > 0)
    ids = np.unique(machine.ids[kept], return_inverse=True)[1]
    usage, failed = ages.figures[kept], failed[kept]
    if not failed.any():
        return 1.0
    failures, closings = np.bincount(ids, failed), np.bincount(ids, ~failed)
    last_failure, end = np.zeros((2, len(failures)))
    np.maximum.at(last_failure, ids[failed], usage[failed])
    np.maximum.at(end, ids[~failed], usage[~failed])
    is_closed = (closings == 1) & (end >= last_failure)
    if ((closings == 0) | is_closed).mean() < 0.95:
        return np.inf
    log_chance = 0.0
    if min(is_closed.mean(), is_closed[failures > 0].mean()) >= 0.95:
        log_chance -= np.log1p(failures[is_closed]).sum()
    order = np.argsort(ids, kind="stable")
    rises = (np.diff(usage[order]) >= 0) | (np.diff(ids[order]) > 0)
    # Lists of lives are often sorted, so rising ages count only beside an end, or a start at 0.
    if rises.all() and (log_chance or (ages.figures == 0).any() or (np.diff(usage) < 0).any()):
        log_chance -= np.log(np.maximum(failures, 1)).sum()
    return float(np.exp(log_chance))


_CHECKS = (_explained, _named, _tidy, _stops, _register, _stock, _lives)


def has_failures_among_work(fits: dict[str, Fit]) -> bool:
    """Whether a daily log of work says, on some of its days, that the machine failed."""
    work, stops = fits["operations"], fits["failures"]
    if work.missing or stops.missing or not stops.survey.n_rows or stops.survey.table.body.merged:
        return False
    if stops.score("failed") < CLEAR:
        # Mere downtime may be rain, and "Work done" may be ploughing.
        roles = ("repair_hours", "note", "component")
        told = [own.column for role in roles for own in stops.chosen.get(role, ())]
        if not any(work.score(role) >= CLEAR for role in WORK_COLUMNS.values()) or len(told) < 2:
            return False
        is_headed = any(kind_named(own.header) == "failures" for own in told)
        # A log of failures may stand beside one that is named as a log of work.
        if stops.score("repair_hours") < CLEAR or not is_headed or stops.survey.table.titles.kind:
            return False
    columns = {r: [own.column.index for own in each] for r, each in failure_roles(stops).items()}
    return bool(0 < failure_rows(stops.survey.table, columns, stops.survey.block).mean() <= 0.5)


def failure_roles(stops: Fit) -> Chosen:
    """The roles of failures in a daily log, where not every text is about a fault."""
    notes = [
        own
        for own in stops.chosen.get("note", ())
        if kind_named(own.column.header) == "failures" or by_words.tells_of_work(own.column)
    ]
    return {role: own for role, own in (stops.chosen | {"note": notes}).items() if own}


def meters_in_register(fits: dict[str, Fit]) -> Chosen:
    """The columns of a register that give each machine's latest reading."""
    work, register = fits["operations"], fits["machines"]
    return {
        METER_COLUMNS[unit]: chosen
        for unit in METER_COLUMNS
        if (chosen := work.chosen.get(METER_COLUMNS[unit]) or work.chosen.get(WORK_COLUMNS[unit]))
        if register.is_free(chosen[0].column) and chosen[0].column.median > 24
        if chosen[0].header_score > 0 or METER_COLUMNS[unit] in work.survey.block.columns
    }

"""Finds the windows: the spans in which both usage and failures were being written down."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from ....messages import message
from ....models.fleet.log_span import Spans, evidence_of_gap
from ....schemas.names import name_key
from ....schemas.notice import Notice
from ....schemas.results.fleet import OBSERVATION_WINDOWS
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...tables import PENDING_NOTICES, RAISED_DOUBTS
from ..merge.tables import CATALOGUE, FLEET
from ..stops.former_names import cohort_blocks
from ..stops.tables import FORMER_NAMES, JOINED_STOPS, LOG_FACTS, STOP_PARTS
from ..usage.tables import EVENT_USAGE, MACHINE_UNITS, MACHINE_USAGE, MODEL_UNITS, USAGE_PERIODS
from .tables import WATCHED_SEASONS, WINDOWS

# The evidence that moves a window's edge, or only raises a doubt: the logarithm of a likelihood
# ratio, from evidence_of_gap. docs/accuracy.md has how often these are right.
_SURE_OF_START, _SURE_OF_END = {"season": 4, "month": 6}, {"season": 6, "month": 9}
_UNSURE_OF_START = 3
# Only the failures next to a silence are fitted, since no power law holds over a whole life.
_FAILURES_FITTED = 40
_FEWEST_TO_COMPARE = 5
_BATCH_SHARE = 0.3  # of a season's failures on one date
_NEVER = 10**7  # a day beyond any date, for a span that is open at that end


@step(
    "steps.find_windows",
    reads=[
        FORMER_NAMES,
        FLEET,
        CATALOGUE.only("model", "component", "life_unit"),
        JOINED_STOPS,
        STOP_PARTS,
        MACHINE_USAGE,
        USAGE_PERIODS,
        EVENT_USAGE,
        MACHINE_UNITS,
        MODEL_UNITS,
        LOG_FACTS,
    ],
    settings=["season_start", "failures_from", "failures_to", "cohorts"],
    writes=[WATCHED_SEASONS, WINDOWS, OBSERVATION_WINDOWS, RAISED_DOUBTS, PENDING_NOTICES],
)
def find_windows(tables: Inputs, settings: Settings) -> Outputs:
    tables.execute("seasons.sql", season_start=settings.season_start)
    spans, notices, doubts = [], [], []
    blocks = {"": settings, **cohort_blocks(tables, settings)}
    for model, span in _inferred_spans(tables):
        if span.unsure_share and not settings.failures_from:
            doubts.append({"code": "unsure_log_start", "model": model, "share": span.unsure_share})
        notices += _notices_of(model, span, settings)
        for name, block in blocks.items():
            if not name or block.failures_from or block.failures_to:
                since = block.failures_from or settings.failures_from
                until = block.failures_to or settings.failures_to
                first = _day(since) if since else span.first_day
                last = _day(until) if until else span.last_day
                spans.append((name_key(name), model, first, last, bool(since), bool(until)))
    types = {"scope": "string", "model": "string", "log_from": "int64", "log_to": "int64"}
    types |= {"from_is_set": "bool", "to_is_set": "bool"}
    tables.put("log_spans", pd.DataFrame(spans, columns=list(types)).astype(types))
    tables.execute("windows.sql", season_start=settings.season_start)
    return {RAISED_DOUBTS: doubts, PENDING_NOTICES: notices}


@dataclass(frozen=True)
class _Span:
    """The days on which failures were written down. Some of the usage in it may be in doubt."""

    first_day: int = -_NEVER
    last_day: int = _NEVER
    unsure_share: float = 0


def _inferred_spans(tables: Inputs) -> Iterator[tuple[str, _Span]]:
    """Infers each model's span of the failure log: first for the whole fleet, which usually
    keeps one log.
    """
    failures = tables.frame("FROM dated_failures ORDER BY day, stop_key")
    periods = tables.frame("FROM edge_periods")
    fleet = _Span()
    if len(failures):
        unit = failures["unit"].mode()[0]
        fleet = _infer(fleet, failures, periods[periods["unit"] == unit], unit)
    failures_of, periods_of = (dict(iter(rows.groupby("model"))) for rows in (failures, periods))
    for model, unit in tables.rows("SELECT model, unit FROM model_units ORDER BY model"):
        span = fleet
        if model in failures_of and model in periods_of:
            own = periods_of[model]
            span = _infer(fleet, failures_of[model], own[own["unit"] == unit], unit)
        yield model, span


def _infer(span: _Span, failures: pd.DataFrame, periods: pd.DataFrame, unit: str) -> _Span:
    """Narrows `span` to the season, or else the month, of the first and of the last failure."""
    first, last = failures.iloc[0], failures.iloc[-1]
    fitted = failures[failures["unit"] == unit]
    if fitted.empty or periods.empty:
        return span
    since, until, unsure = span.first_day, span.last_day, span.unsure_share
    early, late = fitted[:_FAILURES_FITTED], fitted[-_FAILURES_FITTED:]
    early_end, late_start = early["month_end"].iloc[-1], late["month_start"].iloc[0]
    early_ages = fitted["usage"].to_numpy()[fitted["day"].to_numpy() <= early_end]
    late_ages = fitted["usage"].to_numpy()[fitted["day"].to_numpy() >= late_start]
    # Calendar days run on through the off-season, so only whole seasons of them can be silent.
    for period in ("season",) if unit == "days" else ("season", "month"):
        start, end = first[f"{period}_start"], last[f"{period}_end"]
        silent = periods[(periods["first_day"] >= since) & (periods["last_day"] < start)]
        if _has_known_work(silent) and not _is_usual(silent, first["year"], fitted, periods):
            whole, logged = (_ages(periods, day, early_end) for day in (since, start))
            evidence = evidence_of_gap(early_ages, whole, logged)
            # With no usage log and no new machine, nothing says that anyone was watching.
            if evidence >= _SURE_OF_START[period] or (
                unit == "days" and not silent["is_new"].any()
            ):
                since, unsure = start, 0
            elif period == "season" and evidence >= _UNSURE_OF_START:
                unsure = silent["work"].sum() / periods["work"].sum()
        silent = periods[(periods["first_day"] > end) & (periods["last_day"] <= until)]
        if _has_known_work(silent) and not _is_usual(silent, last["year"], fitted, periods):
            whole, logged = (_ages(periods, late_start, day) for day in (until, end))
            if evidence_of_gap(late_ages, whole, logged) >= _SURE_OF_END[period]:
                until = end
    return _Span(int(since), int(until), unsure)


def _has_known_work(silent: pd.DataFrame) -> bool:
    """Whether work was surely done in these periods, and not just spread there between two
    readings.
    """
    days = silent["last_day"].max() - silent["first_day"].min() + 1
    return silent["work"].sum() > 0 and days >= 0.9 * silent["days_a_record"].fillna(0).median()


def _is_usual(
    silent: pd.DataFrame, year: int, failures: pd.DataFrame, periods: pd.DataFrame
) -> bool:
    """Whether a season's silent months are only a habit, such as dating its failures late."""
    months = set(silent["month"][(silent["year"] == year) & (silent["work"] > 0)])
    if not months:
        return False
    others = failures[failures["year"] != year]
    if len(others) < _FEWEST_TO_COMPARE:
        return failures["day"].value_counts().max() >= max(3, _BATCH_SHARE * len(failures))
    work = periods[periods["year"].isin(others["year"])]
    share_of_work = work["work"][work["month"].isin(months)].sum() / max(work["work"].sum(), 1e-9)
    return others["month"].isin(months).mean() < share_of_work / 2


def _ages(periods: pd.DataFrame, first_day: int, last_day: int) -> Spans:
    within = periods[(periods["first_day"] >= first_day) & (periods["last_day"] <= last_day)]
    machines = within.groupby("machine_no")
    return machines["start_usage"].min().to_numpy(), machines["end_usage"].max().to_numpy()


def _notices_of(model: str, span: _Span, settings: Settings) -> Iterator[Notice]:
    if span.first_day > -_NEVER and not settings.failures_from:
        text = message("prepare.log_starts_late", date=_date(span.first_day))
        yield Notice("window_inferred", text, subject=model)
    if span.last_day < _NEVER and not settings.failures_to:
        text = message("prepare.log_ends_early", date=_date(span.last_day))
        yield Notice("window_inferred", text, subject=model)


def _day(day: date) -> int:
    return int(np.datetime64(day, "D").astype(int))


def _date(day: int) -> date:
    return np.datetime64(day, "D").item()

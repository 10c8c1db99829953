"""The season that the page speaks of, and its plain sums against the season before."""

from dataclasses import dataclass
from datetime import date, timedelta

from .results import Queries, Record

# Of a row of stops, as machine_costs counts it.
DOWNTIME = "coalesce(downtime_hours + waiting_hours, downtime_hours, waiting_hours)"
_YEAR = timedelta(days=365)
_JUST_BEGUN = timedelta(days=120)
_LATE_START = timedelta(days=45)


@dataclass(frozen=True)
class Season:
    """The season that the page speaks of.

    `before` is the season a year earlier, if the logs hold it from its start. Only its stops up to
    `before_until` compare, since this season may not be over. `is_cut` says that it had later ones.
    """

    name: str
    until: date
    before: str | None = None
    before_until: date | None = None
    is_cut: bool = False


def latest_season(results: Queries) -> Season | None:
    """The last season that has enough in it to speak of. None if no stop is dated."""
    seasons = results.rows(
        """
        SELECT season, min(date) AS since, max(date) AS until, count(date) AS stops,
            coalesce(sum(machines), 0) AS machines_at_work
        FROM (
            SELECT season, date FROM stops
            UNION ALL BY NAME
            SELECT season, n_machines AS machines FROM model_readiness
            WHERE usage > 0 AND unit <> 'days'
        )
        WHERE season <> 'all' GROUP BY season ORDER BY season
        """
    )
    log = results.first("SELECT max(logged_to) AS until FROM machines")
    dated = [season for season in seasons if season.stops]
    if not dated:
        return None
    until = max(filter(None, (dated[-1].until, log.until)))
    while len(seasons) > 1 and _is_slight(seasons[-2], seasons[-1], until, results):
        if not seasons.pop().machines_at_work:
            until = seasons[-1].until or until
    this = seasons[-1]
    until = min(until, _first_day(this.season, results, years_on=1) - timedelta(days=1))
    before = seasons[-2] if len(seasons) > 1 else None
    if not before or _year(this.season) - _year(before.season) != 1:
        return Season(this.season, until)
    # A season that was written down only in part would make this one look worse.
    windows = results.first("SELECT min(from_date) AS since FROM observation_windows")
    began = min(filter(None, (dated[0].since, windows.since)))
    if began > (this.since or until) - _YEAR + _LATE_START:
        return Season(this.season, until)
    cut = until - _YEAR
    return Season(this.season, until, before.season, cut, (before.until or cut) > cut)


def _year(season: str) -> int:
    return int(season[:4])


def _first_day(season: str, results: Queries, years_on: int = 0) -> date:
    start = results.settings.get("season_start", "01-01")
    return date.fromisoformat(f"{_year(season) + years_on:04}-{start}")


def _is_slight(before: Record, last: Record, until: date, results: Queries) -> bool:
    """Whether a season has only just begun, or holds only a stray date or two."""
    has_just_begun = until - _first_day(last.season, results) < _JUST_BEGUN
    is_idle = last.machines_at_work <= before.machines_at_work / 5
    return last.stops < before.stops / 5 and (has_just_begun or is_idle)


def sums(results: Queries, season: str, until: date | None, by: str = "NULL") -> list[Record]:
    """Failures, their downtime and all costs, for each value of the column `by`.

    `costs` has a sum for each currency.
    """
    rows = results.rows(
        f"""
        SELECT name, sum(failures)::BIGINT AS failures, sum(untimed)::BIGINT AS untimed,
            sum(downtime) AS downtime, sum(waiting) AS waiting,
            list((currency, cost) ORDER BY currency) FILTER (cost IS NOT NULL) AS costs
        FROM (
            SELECT {by} AS name, coalesce(currency, ?::VARCHAR) AS currency,
                count(*) FILTER (NOT planned) AS failures,
                count(*) FILTER (NOT planned AND downtime_hours IS NULL) AS untimed,
                sum({DOWNTIME}) FILTER (NOT planned) AS downtime,
                sum(waiting_hours) FILTER (NOT planned) AS waiting, sum(cost) AS cost
            FROM stops WHERE ? IN (season, 'all') AND coalesce(date <= ?::DATE, true) GROUP BY 1, 2
        )
        GROUP BY name ORDER BY name
        """,
        results.currency,
        season,
        until,
    )
    for row in rows:
        row.costs = dict(row.costs or [])
    return rows

"""The first screen: the season in a few large figures, one chart, and what to do."""

from collections.abc import Callable
from types import SimpleNamespace

from ...messages import message
from ..kit.blocks import (
    Findings,
    Footnotes,
    Mark,
    Section,
    SideBySide,
    Text,
    Tile,
    Tiles,
    trouble_of,
)
from ..kit.caveats import only_doubts
from ..kit.charts import Bar, Bars
from ..kit.formats import day
from ..kit.names import model_name
from ..kit.results import Record, Results
from ..kit.season import Season, latest_season, sums
from ..kit.wording import amount, hours, money, observed_share, percent
from .actions import all_clear, things_to_do

_BARS = 8
_NOTHING = SimpleNamespace(failures=0, untimed=0, downtime=None, waiting=None, costs={})


def overview(results: Results) -> Section:
    season = latest_season(results)
    actions = Findings(message("report_farm.what_to_do"), things_to_do(results))
    tiles = headline_figures(results, season)
    confidence = percent(results.settings.get("confidence"), 4)
    limits = message("report_farm.limits", confidence=confidence) if actions else ""
    return Section(
        season_title(season),
        Tiles(tiles),
        readiness_by_model(results, season),
        SideBySide([actions, season and _machine_bars(results, season)]),
        Text(f"{all_clear(results)} {limits}".strip(), "aside"),
        Footnotes(tiles),
        anchor="overview",
    )


def season_title(season: Season | None) -> str:
    if season is None:
        return message("report_farm.in_short")
    return message("report_farm.season_title", season=season.name, date=day(season.until))


def headline_figures(results: Results, season: Season | None) -> list[Tile]:
    """Those of readiness, failures, downtime and spend that the logs give."""
    if season is None:
        return []
    [now] = sums(results, season.name, None) or [_NOTHING]
    before = None
    if season.before:
        [before] = sums(results, season.before, season.before_until) or [_NOTHING]
    tiles = (
        _readiness(results, season),
        _failures(results, season, now, before),
        _downtime(results, season, now, before),
        _spend(results, season, now, before),
    )
    return [tile for tile in tiles if tile]


def _timed_models(results: Results, season: str | None) -> list[Record]:
    return results.rows(
        "FROM model_readiness WHERE season = ? AND hours > 0 AND repair_hours IS NOT NULL"
        " ORDER BY hours DESC, model",
        season,
    )


def readiness_by_model(results: Results, season: Season | None) -> Text:
    """The pooled figure hides a model that works few hours, such as the combines."""
    models = _timed_models(results, season and season.name)
    models.sort(key=lambda r: -r.repair_hours / r.hours)
    figures = []
    for r in models if models[1:] and models[0].repair_hours else ():
        figure = f"{model_name(r.model)} {observed_share(r.hours / (r.hours + r.repair_hours))}"
        doubt = trouble_of(only_doubts(results, r))
        figures.append(f"{figure} ({doubt})" if doubt else figure)
    if figures[_BARS:]:
        figures[_BARS:] = [message("report.more", count=len(figures[_BARS:]))]
    return Text(" · ".join(figures), "by-model", message("report_farm.by_model"))


def _readiness(results: Results, season: Season) -> Tile | None:
    def pooled(name: str | None) -> tuple[float | None, Mark]:
        models = _timed_models(results, name)
        worked, repaired = sum(r.hours for r in models), sum(r.repair_hours for r in models)
        marks = (Mark(only_doubts(results, r)) for r in models)
        share = worked / (worked + repaired) if repaired else None
        return share, next(filter(None, marks), Mark(None))

    (now, mark), (before, _) = pooled(season.name), pooled(season.before)
    if now is None:
        return None
    tile = Tile(
        message("report_labels.readiness"),
        observed_share(now).text,
        message("report_farm.tile.readiness"),
        mark=mark,
    )
    if before is not None:
        earlier = observed_share(before).text
        tile.change = message("report_farm.against.whole", figure=earlier, season=season.before)
        if earlier != tile.figure:
            tile.direction, tile.is_better = "up" if now > before else "down", now > before
    return tile


def _failures(results: Results, season: Season, now: Record, before: Record) -> Tile | None:
    if not results.first("FROM stops WHERE NOT planned"):
        return None
    label, meaning = message("report_labels.failures"), message("report_farm.tile.failures")
    tile = Tile(label, amount(now.failures).text, meaning)
    return _compared(tile, season, now.failures, before and before.failures, amount)


def _downtime(results: Results, season: Season, now: Record, before: Record) -> Tile | None:
    if now.downtime is None:
        return None
    meaning = message("report_farm.tile.downtime")
    if rate := results.settings.get("downtime_cost_per_hour"):
        lost = money(now.downtime * rate, results.currency, rough=True)
        meaning = message("report_farm.tile.downtime_priced", money=lost)
    if now.untimed:
        meaning += " " + message("report_farm.tile.untimed", count=now.untimed)
    tile = Tile(message("report_labels.downtime"), hours(now.downtime).text, meaning)
    return _compared(tile, season, now.downtime, before and before.downtime, hours)


def _spend(results: Results, season: Season, now: Record, before: Record) -> Tile | None:
    if not now.costs:
        return None
    figure = " + ".join(money(cost, currency).text for currency, cost in now.costs.items())
    tile = Tile(message("report_farm.spend"), figure, message("report_farm.tile.spend"))
    if results.first("FROM machine_costs WHERE season = ? AND note IS NOT NULL", season.name):
        tile.meaning += " " + message("report_farm.tile.mixed_currencies")
        return tile
    (currency, cost), *others = now.costs.items()
    if others or not before or before.costs.keys() != {currency}:
        return tile
    return _compared(tile, season, cost, before.costs[currency], lambda x: money(x, currency))


def _compared(
    tile: Tile, season: Season, now: float, before: float | None, write: Callable[[float], object]
) -> Tile:
    """Sets a tile against the season before, for a sum of which less is better."""
    if before is None:
        return tile
    code = "report_farm.against.so_far" if season.is_cut else "report_farm.against.whole"
    tile.change = message(code, figure=write(before), season=season.before)
    if str(write(now)) != str(write(before)):
        tile.direction, tile.is_better = "up" if now > before else "down", now < before
    return tile


def _machine_bars(results: Results, season: Season) -> Bars | None:
    """Bars by machine: of spend if it is in one currency, or else of downtime or failures."""
    machines = sums(results, season.name, None, "machine_id")
    before = sums(results, season.before or "", season.before_until, "machine_id")
    currencies = {currency for r in (*machines, *before) for currency in r.costs}
    if len(currencies) == 1 and any(r.costs for r in machines):
        [currency] = currencies
        measure, write = "spend", lambda r: money(r.costs.get(currency), currency)
    elif any(r.downtime for r in machines):
        measure, write = "downtime", lambda r: hours(r.downtime)
    else:
        measure, write = "failures", lambda r: amount(r.failures)
    earlier = {r.name: write(r).key for r in before}
    bars = [Bar(r.name, write(r), earlier.get(r.name)) for r in machines]
    code = "report_farm.bars.so_far" if season.is_cut else "report_farm.bars.whole"
    return Bars(
        message(f"report_farm.by_machine.{measure}"),
        bars,
        label=season.name,
        other_label=message(code, season=season.before),
        most=_BARS,
    )

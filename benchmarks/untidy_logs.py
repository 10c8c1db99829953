"""A simulated fleet with known truth, and the ways in which real logs of it go wrong.

It shares no code with the product or with its simulator.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

LAST_YEAR = 2025
REPAIR_SIGMA, MEAN_REPAIR_HOURS = 0.8, 6.0
HECTARES_AN_HOUR = 4


@dataclass(frozen=True)
class Design:
    """Machines that start new. Each carries `quantity` parts with Weibull lives, in hours."""

    machines: int = 20
    seasons: int = 5
    season_days: int = 150
    quantity: int = 4
    shape: float = 3
    scale: float = 1300
    other_stops_an_hour: float = 1 / 1000
    set_changed_each_spring: bool = False
    weather_sigma: float = 0


@dataclass
class Fleet:
    """`logs` are tidy until a fault changes them. The truth is about the seasons from `since`."""

    design: Design
    random: np.random.Generator
    logs: dict[str, pd.DataFrame]
    next_season: pd.Series  # each machine's failed parts in the season after the logs
    season_ends: pd.DataFrame  # each machine's age at the end of each season, by year
    since: int = 0
    sold: list[str] = field(default_factory=list)

    def __getattr__(self, kind: str) -> pd.DataFrame:
        return self.logs[kind]

    def truth(self) -> dict[str, float]:
        design, ends = self.design, self.season_ends
        start = ends.get(self.since - 1, 0 * ends[LAST_YEAR])
        end = ends[LAST_YEAR].where(~ends.index.isin(self.sold), ends.get(LAST_YEAR - 1))
        renewals = _renewals(design.shape, end / design.scale) - _renewals(
            design.shape, start / design.scale
        )
        rate = design.quantity * renewals.sum() / (end - start).sum() + design.other_stops_an_hour
        return {
            "mtbf": 1 / rate,
            "readiness": 1 / (1 + rate * MEAN_REPAIR_HOURS),
            "shape": design.shape,
            "b10": design.scale * (-np.log(0.9)) ** (1 / design.shape),
            "spares": self.next_season.drop(self.sold).sum(),
        }


@cache
def _renewal_times(shape: float) -> np.ndarray:
    return np.sort(np.random.default_rng(0).weibull(shape, (20_000, 30)).cumsum(axis=1).ravel())


def _renewals(shape: float, age: pd.Series) -> np.ndarray:
    return np.searchsorted(_renewal_times(shape), age) / 20_000


def simulate(design: Design, random: np.random.Generator) -> Fleet:
    years = np.arange(LAST_YEAR - design.seasons + 1, LAST_YEAR + 2)
    calendar = np.concatenate(
        [np.datetime64(f"{year}-05-01") + np.arange(design.season_days) for year in years]
    )
    names = [f"m{number}" for number in range(design.machines)]
    weather = dict(zip(years, random.lognormal(0, design.weather_sigma, len(years)), strict=True))
    operations, failures, maintenance, ends = [], [], [], {}
    for name in names:
        days = calendar[random.random(len(calendar)) < min(50 / design.season_days, 0.95)]
        hours = random.uniform(5, 12, len(days)).round(1)
        meter, year = hours.cumsum(), days.astype("datetime64[Y]").astype(int) + 1970
        operations.append(
            pd.DataFrame({"machine_id": name, "date": days, "hours": hours, "meter": meter})
        )
        ends[name] = {y: meter[year == y][-1] for y in years}
        edges = np.array([0, *ends[name].values()])
        events = []
        for start, end in pairwise(edges) if design.set_changed_each_spring else [(0, edges[-1])]:
            ages = start + design.scale * random.weibull(
                design.shape, (design.quantity, 30)
            ).cumsum(1)
            events += [(ages[p, n], "tine", p + 1) for p, n in np.argwhere(ages < end)]
        for y, start, end in zip(years, edges, edges[1:], strict=False):
            count = random.poisson(weather[y] * design.other_stops_an_hour * (end - start))
            events += [(age, None, None) for age in random.uniform(start, end, count)]
            if design.set_changed_each_spring and start:
                maintenance.append((name, np.datetime64(f"{y}-04-20"), "tine", design.quantity))
        failures += [
            (name, days[np.searchsorted(meter, e[0])], *e)
            for e in sorted(events, key=lambda e: e[0])
        ]
    stops = pd.DataFrame(failures, columns=["machine_id", "date", "meter", "component", "position"])
    mu = np.log(MEAN_REPAIR_HOURS) - REPAIR_SIGMA**2 / 2
    stops = stops.assign(
        position=stops["position"].astype("Int64"),
        repair_hours=random.lognormal(mu, REPAIR_SIGMA, len(stops)).round(2),
    )
    logs = {
        "operations": pd.concat(operations, ignore_index=True),
        "failures": stops,
        "maintenance": pd.DataFrame(
            maintenance, columns=["machine_id", "date", "component", "quantity"]
        ),
    }
    logs = {
        k: rows[pd.to_datetime(rows["date"]).dt.year <= LAST_YEAR].copy()
        for k, rows in logs.items()
    }
    logs["machines"] = pd.DataFrame({"machine_id": names, "commissioned_on": f"{years[0]}-03-01"})
    logs["components"] = pd.DataFrame({"component": ["tine"], "quantity": design.quantity})
    came = stops[stops["date"].dt.year > LAST_YEAR].groupby("machine_id")["component"].count()
    return Fleet(design, random, logs, came.reindex(names, fill_value=0), pd.DataFrame(ends).T)


Fault = Callable[[Fleet], None]


def _year(rows: pd.DataFrame) -> pd.Series:
    return rows["date"].dt.year


def _keep(fleet: Fleet, kind: str, chosen: pd.Series | np.ndarray) -> None:
    fleet.logs[kind] = fleet.logs[kind][chosen].copy()


def _add(fleet: Fleet, kind: str, rows: pd.DataFrame) -> None:
    parts = [part for part in (fleet.logs[kind], rows) if len(part)] or [rows]
    fleet.logs[kind] = pd.concat(parts, ignore_index=True)


def failures_since_2023(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) >= 2023)
    fleet.since = 2023


def failures_until_2023(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) <= 2023)


def a_season_of_failures_lost(fleet: Fleet) -> None:
    _keep(fleet, "failures", _year(fleet.failures) != 2023)


def a_row_for_each_part(fleet: Fleet) -> None:
    named = fleet.failures[fleet.failures["component"].notna()]
    for part in ("bolt", "washer"):
        _add(
            fleet,
            "failures",
            named.assign(component=part, position=pd.array([None] * len(named), "Int64")),
        )


def order_numbers(fleet: Fleet) -> None:
    fleet.failures["record_id"] = [f"W{number}" for number in range(len(fleet.failures))]


def a_row_for_each_shift(fleet: Fleet) -> None:
    stops = fleet.failures
    start = stops["date"] + pd.to_timedelta(fleet.random.uniform(6, 18, len(stops)), "h").round(
        "min"
    )
    half = pd.to_timedelta(stops.pop("repair_hours") / 2, "h").dt.round("min")
    fleet.logs["failures"] = stops.assign(started_at=start, ended_at=start + half)
    _add(fleet, "failures", stops.assign(started_at=start + half, ended_at=start + 2 * half))


def repairs_in_both_logs(fleet: Fleet) -> None:
    named = fleet.failures[fleet.failures["component"].notna()]
    _add(fleet, "maintenance", named[["machine_id", "date", "component", "position"]])


def a_date_in_the_future(fleet: Fleet) -> None:
    kind = ("maintenance", "operations", "failures")[fleet.random.integers(3)]
    booked = pd.DataFrame(
        {"machine_id": ["m0"], "date": pd.to_datetime([f"{LAST_YEAR + 1}-08-15"])}
    )
    _add(fleet, kind, booked.assign(hours=8) if kind == "operations" else booked)


def readings_copied_forward(fleet: Fleet) -> None:
    work = fleet.operations
    block = (np.arange(len(work)) // 12).astype(int)
    is_copied = (fleet.random.random(block.max() + 1) < 0.3)[block] & (
        np.arange(len(work)) % 12 > 0
    )
    is_edge = (work["machine_id"] != work["machine_id"].shift()) | (
        work["machine_id"] != work["machine_id"].shift(-1)
    )
    work["hour_meter"] = work["meter"].round(1).mask(is_copied & ~is_edge).ffill()
    del work["hours"]


def few_machines_log_hectares(fleet: Fleet) -> None:
    work = fleet.operations
    work["area_ha"] = (HECTARES_AN_HOUR * work["hours"]).where(
        work["machine_id"].isin(["m0", "m1"])
    )
    fleet.components["life_unit"] = "ha"


def machines_sold(fleet: Fleet) -> None:
    fleet.sold = [f"m{number}" for number in range(12, 20)]
    for kind in ("operations", "failures"):
        rows = fleet.logs[kind]
        _keep(fleet, kind, ~(rows["machine_id"].isin(fleet.sold) & (_year(rows) == LAST_YEAR)))


def a_season_of_operations_lost(fleet: Fleet) -> None:
    _keep(fleet, "operations", _year(fleet.operations) != 2023)


def half_a_season_of_operations_lost(fleet: Fleet) -> None:
    _keep(fleet, "operations", ~fleet.operations["date"].between("2023-07-01", "2023-12-31"))


def orders_closed_next_spring(fleet: Fleet) -> None:
    stops = fleet.failures
    stops["started_at"] = stops["date"] + pd.Timedelta(hours=9)
    stops["ended_at"] = stops["started_at"] + pd.to_timedelta(
        stops.pop("repair_hours"), "h"
    ).dt.round("min")
    spring = pd.to_datetime((_year(stops) + 1).astype(str) + "-04-15 12:00")
    stops["ended_at"] = stops["ended_at"].mask(fleet.random.random(len(stops)) < 0.02, spring)


def readings_only_on_orders(fleet: Fleet) -> None:
    fleet.failures["hour_meter"] = fleet.failures["meter"].round() + fleet.random.choice([0, 3000])
    _keep(fleet, "operations", np.zeros(len(fleet.operations), bool))


def quantity_blank(fleet: Fleet) -> None:
    del fleet.components["quantity"], fleet.failures["position"]


def set_quantity_blank(fleet: Fleet) -> None:
    del fleet.maintenance["quantity"]


def dated_at_season_end(fleet: Fleet) -> None:
    work, stops = fleet.operations, fleet.failures
    stops["date"] = _year(stops).map(work.groupby(_year(work))["date"].max())


def one_reading_a_year(fleet: Fleet) -> None:
    read = (
        fleet.season_ends.loc[:, :LAST_YEAR]
        .assign(start=0)
        .rename(columns={"start": LAST_YEAR - fleet.design.seasons})
    )
    rows = read.rename_axis("machine_id").reset_index().melt("machine_id", value_name="hour_meter")
    rows["date"] = pd.to_datetime(rows.pop("variable").astype(str) + "-12-31")
    fleet.logs["operations"] = rows.round(1)
    fleet.machines["commissioned_on"] = f"{LAST_YEAR - fleet.design.seasons}-12-01"


def short_or_long_repairs_untimed(fleet: Fleet) -> None:
    hours = fleet.failures["repair_hours"]
    is_short = fleet.random.random() < 0.5
    fleet.failures["repair_hours"] = hours.mask(
        hours < hours.median() if is_short else hours > hours.quantile(0.9)
    )


def survivors_rejected(fleet: Fleet) -> None:
    lives = fleet.design.scale * fleet.random.weibull(fleet.design.shape, 300)
    failed = lives < 0.7 * fleet.design.scale
    given = pd.DataFrame({"usage": np.where(failed, lives.round(), np.nan), "failed": failed})
    fleet.logs = {"lifetimes": given}


def a_fifth_of_dates_unreadable(fleet: Fleet) -> None:
    stops = fleet.failures
    stops["date"] = (
        stops["date"].dt.strftime("%Y-%m-%d").mask(fleet.random.random(len(stops)) < 0.2, "spring")
    )


def one_machine_unlogged(fleet: Fleet) -> None:
    _keep(fleet, "failures", fleet.failures["machine_id"] != "m0")


def _some_of(*faults: Fault) -> Fault:
    def mix(fleet: Fleet) -> None:
        for index in sorted(fleet.random.choice(len(faults), 3, replace=False)):
            faults[index](fleet)

    return mix


@dataclass(frozen=True)
class Scenario:
    """`must_be` is right, marked, or either. One that is `alone` has a workspace for each fleet."""

    title: str
    must_be: str
    judged: tuple[str, ...]
    faults: tuple[Fault, ...] = ()
    design: Design = field(default_factory=Design)
    alone: bool = False

    def fleet(self, seed: int) -> Fleet:
        fleet = simulate(self.design, np.random.default_rng([seed, *self.title.encode()]))
        for fault in self.faults:
            fault(fleet)
        return fleet


_RATES, _LIVES = ("mtbf", "readiness"), ("shape", "b10")
_ALL = (*_RATES, *_LIVES, "spares")
_STEADY = Design(quantity=1, shape=1, scale=1000)
_SEVEN_SEASONS = replace(_STEADY, seasons=7)
_EITHER = "right or marked"
SCENARIOS = (
    Scenario("Tidy logs", "right", _ALL),
    Scenario("A small farm: 5 machines, 3 seasons", "right", _ALL, (), Design(5, 3, scale=1000)),
    Scenario(
        "New machines that wear out", "right", _ALL, (), Design(scale=2600, other_stops_an_hour=0)
    ),
    Scenario(
        "Usage since 2019, failures since 2023",
        "right",
        (*_RATES, "b10", "no_plan"),
        (failures_since_2023,),
        _SEVEN_SEASONS,
    ),
    Scenario("A row for each part, repair time repeated", "right", _ALL, (a_row_for_each_part,)),
    Scenario("The same, with order numbers", "right", _ALL, (order_numbers, a_row_for_each_part)),
    Scenario(
        "A booked service or mistyped year in the future",
        "right",
        ("spares",),
        (a_date_in_the_future,),
        alone=True,
    ),
    Scenario(
        "Readings copied forward, then caught up",
        "right",
        _RATES,
        (readings_copied_forward,),
        Design(season_days=55),
    ),
    Scenario(
        "Only 2 of 20 machines log hectares", "right", ("spares",), (few_machines_log_hectares,)
    ),
    Scenario("8 of 20 machines sold, with no retired_on", _EITHER, ("spares",), (machines_sold,)),
    Scenario("A season's operations missing", _EITHER, _ALL, (a_season_of_operations_lost,)),
    Scenario("2% of orders closed the next spring", _EITHER, _RATES, (orders_closed_next_spring,)),
    Scenario("Readings only on work orders", _EITHER, _RATES, (readings_only_on_orders,), _STEADY),
    Scenario(
        "Quantity blank, really 20",
        "marked",
        _LIVES,
        (quantity_blank,),
        Design(quantity=20, scale=4000),
    ),
    Scenario(
        "A set of 48 changed each spring, quantity blank",
        _EITHER,
        _LIVES,
        (set_quantity_blank,),
        Design(quantity=48, set_changed_each_spring=True),
    ),
    Scenario(
        "Failures all dated at the season's end",
        _EITHER,
        (*_LIVES, "no_plan"),
        (dated_at_season_end,),
        _STEADY,
    ),
    Scenario(
        "One meter reading a year, short season",
        _EITHER,
        _LIVES,
        (one_reading_a_year,),
        Design(season_days=50, scale=800),
    ),
    Scenario(
        "The short repairs, or the longest tenth, have no time",
        "marked",
        ("readiness",),
        (short_or_long_repairs_untimed,),
    ),
    Scenario("Every survivor's row rejected", "marked", _LIVES, (survivors_rejected,)),
    Scenario(
        "Wet and dry years, no ageing",
        "right",
        ("no_trend",),
        (),
        replace(_STEADY, scale=1e4, other_stops_an_hour=0.005, weather_sigma=0.4),
    ),
    Scenario("A row for each shift of a repair", "right", _ALL, (a_row_for_each_shift,)),
    Scenario("Repairs entered in both logs", "right", _ALL, (repairs_in_both_logs,)),
    Scenario(
        "The failure log ends two seasons early", "right", _RATES, (failures_until_2023,), _STEADY
    ),
    Scenario("A season's failures missing", _EITHER, _RATES, (a_season_of_failures_lost,), _STEADY),
    Scenario(
        "Half a season's operations missing", _EITHER, _ALL, (half_a_season_of_operations_lost,)
    ),
    Scenario(
        "One of 6 machines has no failures logged",
        _EITHER,
        _RATES,
        (one_machine_unlogged,),
        Design(6, other_stops_an_hour=0.006),
    ),
    Scenario(
        "A fifth of the failures' dates unreadable", _EITHER, _ALL, (a_fifth_of_dates_unreadable,)
    ),
    Scenario(
        "Any three of eight faults together",
        _EITHER,
        _ALL,
        (
            _some_of(
                failures_since_2023,
                machines_sold,
                a_season_of_operations_lost,
                order_numbers,
                orders_closed_next_spring,
                repairs_in_both_logs,
                a_row_for_each_part,
                readings_copied_forward,
            ),
        ),
    ),
)

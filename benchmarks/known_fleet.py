"""A simulated fleet with known truth, and its tidy logs.

It shares no code with the product or with its simulator.
"""

from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

LAST_YEAR = 2025
REPAIR_SIGMA, MEAN_REPAIR_HOURS = 0.8, 6.0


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
    """Of the other stops' rate from year to year."""
    wear_sigma: float = 0
    """Of how much an hour wears the parts, from year to year."""
    work_growth: float = 1.0
    replacement_life: float = 1
    """Of a replacement, over that of the factory's part."""
    oldest_bought: float = 0
    """Machines have worked between half this and this before the log, which nothing shows."""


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
    wear = np.ones(len(years))
    if design.wear_sigma:
        wear = random.lognormal(-(design.wear_sigma**2) / 2, design.wear_sigma, len(years))
    operations, failures, maintenance, ends = [], [], [], {}
    for name in names:
        days = calendar[random.random(len(calendar)) < min(50 / design.season_days, 0.95)]
        year = days.astype("datetime64[Y]").astype(int) + 1970
        hours = random.uniform(5, 12, len(days)) * design.work_growth ** (year - LAST_YEAR)
        hours = hours.round(1)
        meter = hours.cumsum()
        operations.append(
            pd.DataFrame({"machine_id": name, "date": days, "hours": hours, "meter": meter})
        )
        ends[name] = {y: meter[year == y][-1] for y in years}
        edges = np.array([0, *ends[name].values()])
        worn = np.append(0, (np.diff(edges) * wear).cumsum())
        events = []
        for start, end in pairwise(worn) if design.set_changed_each_spring else [(0, worn[-1])]:
            lives = design.scale * random.weibull(design.shape, (design.quantity, 30))
            lives[:, 1:] *= design.replacement_life
            ages = start + lives.cumsum(1)
            if design.oldest_bought:
                ages -= random.uniform(0.5, 1) * design.oldest_bought
            events += [
                (np.interp(ages[p, n], worn, edges), "tine", p + 1)
                for p, n in np.argwhere((ages > 0) & (ages < end))
            ]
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

"""A simulated farm with known parts, prices and lead times; its logs; and what a stock costs it.

It shares no code with the product or with its simulator.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

LAST_YEAR, YEAR_DAYS = 2025, 365
DOWNTIME_COST, DELIVERY_COST, HOLDING_RATE = 60, 15, 0.2
WEAR_SIGMA = 0.25
_MONTH_EDGES = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_QUANTITIES = (1, 1, 1, 1, 2, 2, 2, 4, 6, 12, 24)
_FUTURES = 500


@dataclass
class Machine:
    name: str
    model: str
    hours_so_far: np.ndarray  # in a year, at each month's edge
    years: int  # of work, up to LAST_YEAR

    def day_at(self, share_of_year: np.ndarray) -> np.ndarray:
        return np.interp(share_of_year * self.hours_so_far[-1], self.hours_so_far, _MONTH_EDGES)

    def hours_by(self, day: np.ndarray) -> np.ndarray:
        years, day = np.divmod(day, YEAR_DAYS)
        return years * self.hours_so_far[-1] + np.interp(day, _MONTH_EDGES, self.hours_so_far)


@dataclass
class Part:
    number: str
    price: float
    lead_days: int
    shape: float
    scale: float
    quantities: dict[str, int]  # by model
    ages: list[tuple[Machine, np.ndarray]] = field(default_factory=list)  # of those fitted now


@dataclass
class Farm:
    parts: list[Part]
    logs: dict[str, pd.DataFrame]


def _machines(random: np.random.Generator) -> list[Machine]:
    n_machines = random.integers(5, 41)
    seasons = np.zeros((random.integers(1, 6), 12))
    for season in seasons:
        months = random.integers(2, 8) + np.arange(random.integers(1, 5))
        season[months] = random.uniform(80, 220, len(months))
    machines = []
    for number in range(n_machines):
        model = number if number < len(seasons) else random.integers(len(seasons))
        hours = np.append(0, (seasons[model] * random.uniform(0.7, 1.3)).round().cumsum())
        machines.append(Machine(f"m{number}", f"model {model}", hours, random.integers(1, 16)))
    return machines


def _parts(random: np.random.Generator, models: list[str]) -> list[Part]:
    """Dear parts last longer, and a machine carries fewer of them."""
    parts = []
    for number in range(random.integers(20, 61)):
        price = float(np.exp(random.uniform(np.log(4), np.log(5000))).round())
        n_models = min(len(models), 1 + (random.random() < 0.3) * random.integers(1, 3))
        choices = _QUANTITIES if price < 150 else _QUANTITIES[:7]
        fitted = {m: int(random.choice(choices)) for m in random.choice(models, n_models, False)}
        scale = 9000 * (price / 140) ** 0.25 * random.lognormal(0, 0.9)
        lead_days, shape = int(random.integers(1, 31)), random.uniform(0.8, 3.5)
        parts.append(Part(f"P{number:03}", price, lead_days, shape, scale, fitted))
    return parts


def _wear(random: np.random.Generator, size: int) -> np.ndarray:
    return random.lognormal(-(WEAR_SIGMA**2) / 2, WEAR_SIGMA, size)


def simulate(random: np.random.Generator) -> Farm:
    machines = _machines(random)
    parts = _parts(random, sorted({machine.model for machine in machines}))
    first_logged, wear = LAST_YEAR - random.integers(1, 6), _wear(random, 15)
    operations, failures = [], []
    for machine in machines:
        years, yearly = LAST_YEAR - np.arange(machine.years)[::-1], machine.hours_so_far[-1]
        worn = np.append(0, yearly * wear[-machine.years :].cumsum())
        for age, year in enumerate(years):
            for month in np.flatnonzero(np.diff(machine.hours_so_far)):
                if year >= first_logged:
                    start, end = machine.hours_so_far[month : month + 2]
                    days = np.datetime64(f"{year}-01-01") + _MONTH_EDGES[month : month + 2] - [0, 1]
                    operations.append((machine.name, *days, end - start, age * yearly + end))
        for part in (part for part in parts if machine.model in part.quantities):
            size = part.quantities[machine.model], int(3 * worn[-1] / part.scale) + 20
            ends = (part.scale * random.weibull(part.shape, size)).cumsum(axis=1)
            part.ages.append((machine, worn[-1] - (ends * (ends < worn[-1])).max(axis=1)))
            for age in np.interp(ends[ends < worn[-1]], worn, np.arange(len(worn))):
                if (year := years[int(age)]) >= first_logged:
                    day = np.datetime64(f"{year}-01-01") + int(machine.day_at(age % 1))
                    # Half of the time, the farm had none on its shelf.
                    delivery = 24 * part.lead_days * random.lognormal(0, 0.3)
                    wait = delivery if random.random() < 0.5 else random.uniform(0, 2)
                    failures.append((machine.name, day, part.number, round(wait, 1), part.price))
    tables = {
        "machines": (
            [(m.name, m.model, f"{LAST_YEAR + 1 - m.years}-01-01") for m in machines],
            "machine_id model commissioned_on",
        ),
        "components": (
            [
                (model, part.number, quantity, part.number, part.price, part.lead_days)
                for part in parts
                for model, quantity in part.quantities.items()
            ],
            "model component quantity part_number unit_price lead_days",
        ),
        "operations": (operations, "machine_id date_from date hours hour_meter"),
        "failures": (failures, "machine_id date component waiting_hours cost"),
    }
    logs = {
        kind: pd.DataFrame(rows, columns=names.split()) for kind, (rows, names) in tables.items()
    }
    return Farm(parts, logs)


class Futures:
    """Many draws of a part's next year. Each is a row of the days on which one is needed."""

    def __init__(self, part: Part, random: np.random.Generator) -> None:
        self._part, self._machines = part, [machine for machine, _ in part.ages]
        wear, days, owners = _wear(random, _FUTURES)[:, None], [np.full((_FUTURES, 1), np.inf)], [0]
        for owner, (machine, ages) in enumerate(part.ages):
            year = machine.hours_so_far[-1] * wear
            hazard = (ages / part.scale) ** part.shape + random.exponential(
                1, (_FUTURES, len(ages))
            )
            at = part.scale * hazard ** (1 / part.shape) - ages
            while (at < year).any():
                days.append(np.where(at < year, machine.day_at(at / year), np.inf))
                owners += [owner] * len(ages)
                at = at + part.scale * random.weibull(part.shape, at.shape)
        every = np.hstack(days)
        order = every.argsort(axis=1)[:, : np.isfinite(every).sum(axis=1).max() + 1]
        self._days, self._owners = np.take_along_axis(every, order, 1), np.array(owners)[order]

    def cost(self, keep: int, before_season: int) -> float:
        """The mean yearly cost of holding, of waiting and of deliveries."""
        before_season = max(before_season, keep)
        return float(self._costs(keep, before_season)[before_season - keep])

    def least_cost(self) -> float:
        best, most = np.inf, self._days.shape[1]
        for keep in range(0, most + 1, 1 + most // 100):
            if (cost := self._costs(keep, most + keep).min()) > 1.02 * best:
                break
            best = min(best, cost)
        return float(best)

    def _costs(self, keep: int, most: int) -> np.ndarray:
        """For each opening stock from `keep` to `most`. Further parts are ordered one by one, each
        at the use that comes `keep` before its own.
        """
        part, width = self._part, self._days.shape[1]
        size = max(most, width + keep)
        needed = np.pad(self._days, ((0, 0), (0, size - width)), constant_values=np.inf)
        ordered = np.pad(needed, ((0, 0), (keep, 0)), constant_values=np.inf)[:, :size]
        arrives, leaves = ordered + part.lead_days, np.minimum(needed, YEAR_DAYS)
        daily = HOLDING_RATE * part.price / YEAR_DAYS
        bought_later = daily * (leaves - arrives).clip(0) + DELIVERY_COST * np.isfinite(ordered)
        is_late = np.isfinite(arrives) & (arrives > needed)
        for owner in np.unique(self._owners[is_late[:, :width]]):
            own = np.nonzero(is_late[:, :width] & (self._owners == owner))
            worked = self._machines[owner].hours_by
            bought_later[own] += DOWNTIME_COST * (worked(arrives[own]) - worked(needed[own]))
        first, later = daily * leaves.mean(axis=0), bought_later.mean(axis=0)
        return (np.append(0, (first - later).cumsum()) + later.sum())[keep : most + 1]

"""Chooses each part's levels by cost, and takes off what is on the shelf."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from ....messages import message
from ....models.decisions.stock import LotDemand, across_years, fit_prior, holding_rate_within
from ....models.fleet.years import USUAL_VARIATION
from ....models.numerics.arrays import Flags, Floats
from ....report.kit.wording import money
from ....schemas.names import name_key
from ....schemas.results import RESULTS
from ....schemas.results.doubts import KINDS
from ....schemas.results.stock import STOCK_PLAN, STOCK_SUMMARY
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import ANSWERS
from ...prepare.merge.tables import CATALOGUE
from ...prepare.removals.tables import MACHINE_PARTS
from ...prepare.usage.tables import MACHINE_USAGE, TODAY
from ...tables import ASKED
from ..tables import YEAR_EFFECTS
from .asking import questions
from .farm_costs import FarmCosts
from .tables import FARM_COSTS, LAST_YEAR, MODEL_PACE, PART_TERMS, PART_USE

# A line is far above its history from so many times its busiest year, and so many lots more.
_FAR_TIMES, _FAR_LOTS = 3, 5
# One that costs less than so many lost hours is cheaper to buy than to wait for.
_TRIFLE_HOURS = 10
# A part is dear from so many lost hours a piece, and rare below so many lots a year.
_DEAR_HOURS, _RARE_LOTS = 3, 2
_QUICK_LEAD_DAYS = 2
_WORKING_MONTH = 0.25  # of the busiest month's work
# Other doubts are about ages or positions, which a plain rate does not need.
_DOUBTS_OF_RATES = [code for code, kind in KINDS.items() if {"rates", "forecast"} & {*kind.moves}]


@step(
    "steps.plan_stock",
    reads=[
        *(PART_USE, PART_TERMS, MODEL_PACE, FARM_COSTS, LAST_YEAR, TODAY),
        *(RESULTS["spares_forecast"], YEAR_EFFECTS),
        ANSWERS,
        CATALOGUE.only("model", "component", "mtbf_hours"),
        MACHINE_PARTS.only("cohort", "family", "machine_no", "unit", "quantity", "in_service"),
        MACHINE_USAGE.only("machine_no", "unit", "yearly_usage"),
    ],
    settings=["holding_rate", "stock_budget", "service_level", "downtime_cost_per_hour"],
    writes=[STOCK_PLAN, STOCK_SUMMARY, ASKED],
)
def plan_stock(tables: Inputs, settings: Settings) -> Outputs:
    parts = tables.frame("parts.sql", doubts=_DOUBTS_OF_RATES, usual_variation=USUAL_VARIATION)
    if parts.empty:
        return {STOCK_PLAN: [], STOCK_SUMMARY: []}
    costs = FarmCosts(**tables.arrow("FROM farm_costs").to_pylist()[0])
    today, spent, waited = tables.rows(
        "SELECT (FROM today), sum(spent) FILTER (currency IS NOT DISTINCT FROM $currency::VARCHAR),"
        " sum(waiting_hours) FROM last_year",
        currency=costs.currency,
    )[0]
    order = _Order(parts, costs, settings)
    chosen = tables.rows(
        "SELECT about[2], about[3], try_cast(choice AS UINTEGER) AS quantity FROM answers"
        " WHERE kind = 'fact' AND about[1] = 'to_order' AND len(about) = 3 AND quantity NOT NULL"
    )
    plan = order.lines(today, spent, {(name_key(part), n): own for part, n, own in chosen})
    summary = order.summary(plan, waited) | {"spent_last_year": spent}
    asked = questions(plan, costs, is_assumed=not settings.downtime_cost_per_hour)
    return {STOCK_PLAN: plan, STOCK_SUMMARY: [summary], ASKED: [q.as_asked() for q in asked]}


class _Order:
    """The levels of all the parts, in pieces. `parts` are the rows of parts.sql."""

    def __init__(self, parts: pd.DataFrame, costs: FarmCosts, settings: Settings) -> None:
        self._parts, self._costs, self._settings = parts, costs, settings
        column = self._column
        # Lots of this size have both the mean and the variance of the pieces that were used.
        self._lot = np.maximum(np.round(column("squares") / np.maximum(column("pieces"), 1)), 1)
        self._hours = np.stack(parts["hours"].tolist())
        # Rounded up, except that 4.02 planned parts are 4.
        self._planned = np.ceil(np.round(column("planned_use"), 1))
        self._held = np.nan_to_num(column("on_hand")) + np.nan_to_num(column("on_order"))
        # A price in another currency cannot be set against the farm's costs.
        is_own = parts["currency"].fillna("") == (costs.currency or "")
        self._price = np.where(is_own, column("unit_price"), np.nan)
        self._demand_within = self._lot_demand()
        self._demand = self._demand_within(column("lead_days"))
        self._unpriced = self._demand.levels_at(settings.service_level)
        # The farm's other parts may speak for one spare of a dear part, but not for a second.
        is_unproven = (column("pieces") == 0) & np.isnan(column("mtbf_hours"))
        is_unproven &= self._price > _DEAR_HOURS * costs.downtime_cost_per_hour
        self._most_lots = np.where(is_unproven & (self._demand.in_a_year < _RARE_LOTS), 1, np.inf)
        self._holding_rate = settings.holding_rate
        if settings.stock_budget is not None:
            budget, rate = settings.stock_budget, settings.holding_rate
            self._holding_rate = holding_rate_within(budget, rate, self._cost_at)

    def _column(self, name: str) -> Floats:
        return self._parts[name].to_numpy(float, na_value=np.nan)

    def _lot_demand(self) -> Callable[[Floats], LotDemand]:
        """The demand, as a function of the parts' lead times in days."""
        column, hours = self._column, self._hours
        lots, watched = column("pieces") / self._lot, column("watched_hours")
        is_part = (self._parts["component_type"] == "part").to_numpy(bool)
        prior = fit_prior(lots, watched * is_part, self._price)
        listed = 1 / column("mtbf_hours")
        rate, shape = prior._replace(mean=np.where(listed > 0, listed, prior.mean)).updated(
            lots, watched
        )
        # How often parts fail says nothing of oil.
        rate = np.where(is_part, rate, lots / np.maximum(watched, 1))
        yearly = rate * column("by_rate_hours") + column("by_model_pieces") / self._lot
        return partial(
            LotDemand.of,
            across_years(shape, column("year_variation")),
            yearly / np.maximum(hours.sum(axis=1), 1e-9),
            hours,
            np.stack(self._parts["monthly_squares"].tolist()),
        )

    def _levels(
        self, holding_rate: float, demand: LotDemand | None = None
    ) -> tuple[Floats, Floats, Floats]:
        """What to keep, to have before the season, and to order."""
        holding = holding_rate * np.nan_to_num(self._price, nan=1) * self._lot
        costs = self._costs.downtime_cost_per_hour, self._costs.delivery_cost
        demand = demand or self._demand
        lots = np.where(self._price > 0, demand.levels(holding, *costs), self._unpriced)
        keep, before_season = np.minimum(lots, self._most_lots) * self._lot
        before_season = np.fmin(before_season + self._planned, np.floor(self._column("most")))
        to_order = np.ceil(np.round(before_season - self._held, 6)).clip(0)
        return np.minimum(keep, before_season), before_season, to_order

    def _cost_at(self, holding_rate: float) -> float:
        return float(np.nansum(self._levels(holding_rate)[2] * self._price))

    def lines(
        self, today: date, spent_last_year: float | None, chosen: dict[tuple[str, str], int]
    ) -> pd.DataFrame:
        """The rows of `stock_plan`.

        `chosen` has the user's quantities by part and advice, so each lapses when that changes.
        """
        parts = self._parts
        keep, before_season, wanted = self._levels(self._holding_rate)
        advice = zip(parts["part"], wanted, strict=True)
        own = np.array([chosen.get((name_key(part), f"{n:.0f}"), np.nan) for part, n in advice])
        is_held = self._is_far_above_history(wanted, spent_last_year) & np.isnan(own)
        to_order = np.where(np.isnan(own), wanted * ~is_held, own)
        days = zip(self._hours, self._column("lead_days"), self._held < keep, strict=True)
        is_part = parts["component_type"] == "part"
        units = pd.Series(np.where(is_part, "pcs", "fills"))
        units = units.where(is_part | ~parts["has_quantities"])
        troubles = {
            "held_back": is_held,
            "no_failure_log": is_part & (parts["watched_hours"] == 0),
            "rough_forecast": parts["doubt"].notna(),
        }
        status: list[str] = np.select(list(troubles.values()), list(troubles), "ok").tolist()
        notes = {name: message(f"stock.status.{name}") for name in ("held_back", "no_failure_log")}
        rows = parts.assign(
            quantity=parts["listed_quantity"],
            order_unit=np.where(parts["order_unit"].isna(), units, parts["order_unit"]),
            lot_size=self._lot,
            keep=keep,
            before_season=before_season,
            to_order=to_order,
            held_back=wanted * is_held,
            advised=wanted,
            order_by=pd.to_datetime([_order_by(today, *each) for each in days]).where(
                is_held | (to_order > 0)
            ),
            order_cost=np.round(to_order * self._column("unit_price"), 2),
            expected_use=np.round(self._demand.in_a_year * self._lot, 6),
            planned_use=np.round(self._column("planned_use"), 6),
            basis=np.where(parts["by_model"], "life_model", "rate"),
            status=status,
            note=np.array(list(map(notes.get, status, parts["doubt"])), object),
        )
        return STOCK_PLAN.frame(rows[STOCK_PLAN.column_names])

    def _is_far_above_history(self, wanted: Floats, spent_last_year: float | None) -> Flags:
        """A line that would take half of last year's money is allowed only one lot more."""
        is_dear = wanted * self._price > (spent_last_year or np.inf) / 2
        most = _FAR_TIMES * self._column("most_in_a_year")
        most = most + np.where(is_dear, 1, _FAR_LOTS) * self._lot
        is_trifle = wanted * self._price < _TRIFLE_HOURS * self._costs.downtime_cost_per_hour
        return (wanted > most) & ~is_trifle & np.isnan(self._column("most"))

    def summary(self, plan: pd.DataFrame, waited_last_year: float | None) -> dict[str, object]:
        """The row of `stock_summary`, less what was spent."""
        costs, price = self._costs, self._price
        to_order, keep = (plan[name].to_numpy(float) for name in ("to_order", "keep"))
        total = round(float(np.nansum(to_order * price)), 2) if (price > 0).any() else None
        before, after = (
            self._demand.hours_lost(np.minimum(held, keep) // self._lot)
            for held in (self._held, self._held + to_order)
        )
        # A shelf that nobody has counted is seldom empty. Only the logged waits say what it lacks.
        is_counted = plan["on_hand"].notna().to_numpy() | bool(waited_last_year)
        saved = min(float((before - after) @ is_counted), waited_last_year or np.inf)
        standing = np.clip(keep - self._held, 0, to_order)
        return {
            "currency": costs.currency,
            "order_cost": total,
            "parts_last_year": None
            if total is None
            else round(float(np.nansum(self._column("used_last_year") * price)), 2),
            "downtime_saved_hours": round(max(saved, 0), 2) if is_counted.any() else None,
            "holding_cost": total and round(total * self._settings.holding_rate, 2),
            "holding_rate": self._holding_rate,
            "downtime_cost_per_hour": costs.downtime_cost_per_hour,
            "delivery_cost": costs.delivery_cost,
            "note": " ".join(self._assumptions(plan, total)) or None,
            "standing_cost": total and round(float(np.nansum(standing * price)), 2),
        }

    def _assumptions(self, plan: pd.DataFrame, total: float | None) -> list[str]:
        settings, costs, said = self._settings, self._costs, []
        if total is not None and not settings.downtime_cost_per_hour:
            hourly = money(costs.downtime_cost_per_hour, costs.currency)
            said.append(message("stock.assumed.downtime", money=hourly))
        for source in ("waits", "assumed"):
            if len(days := plan["lead_days"][plan["lead_source"] == source]):
                said.append(message(f"stock.assumed.lead.{source}", count=round(days.median())))
        if total and (quick := self._cost_if_quick(plan)) < 0.8 * total:
            cost = money(quick, costs.currency)
            said.append(message("stock.assumed.lead.if_quick", count=_QUICK_LEAD_DAYS, money=cost))
        if np.isnan(self._price).any():
            said.append(message("stock.assumed.no_price", chance=100 * settings.service_level))
        if settings.stock_budget is not None and self._holding_rate > settings.holding_rate:
            is_met = self._cost_at(self._holding_rate) <= settings.stock_budget
            budget = money(settings.stock_budget, costs.currency)
            said.append(message(f"stock.budget.{'met' if is_met else 'unmet'}", money=budget))
        return said

    def _cost_if_quick(self, plan: pd.DataFrame) -> float:
        """The order's cost, if the parts whose lead time is a mere guess came quickly."""
        to_order = plan["to_order"].to_numpy(float)
        if (is_guessed := self._parts["lead_source"] == "assumed").any():
            days = np.where(is_guessed, _QUICK_LEAD_DAYS, self._column("lead_days"))
            quick = self._levels(self._holding_rate, self._demand_within(days))[2]
            is_advised = to_order == plan["advised"].to_numpy(float)
            to_order = np.where(is_advised, quick, to_order)
        return float(np.nansum(to_order * self._price))


def _order_by(today: date, hours: Floats, lead_days: float, is_short: bool) -> date:
    """One lead time before the next season opens; or today, for a part that is short in season."""
    works, lead = hours >= _WORKING_MONTH * hours.max(), timedelta(int(np.ceil(lead_days)))
    arrival = today + lead
    if not (is_short and works[arrival.month - 1]):
        for month in range(arrival.month, arrival.month + 12):  # counted from 0, so the next one
            if works[month % 12] and not works[(month - 1) % 12]:
                return date(arrival.year + month // 12, month % 12 + 1, 1) - lead
    return today

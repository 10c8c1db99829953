"""Settles each part's number, price, lead time and stock: from the files, else the answers, else
the logs.
"""

from collections import defaultdict
from collections.abc import Iterable
from statistics import median
from typing import Any

import numpy as np

from ....models.decisions.stock import USUAL_LEAD_DAYS, lead_times
from ....schemas.names import name_key, number_key
from ....schemas.settings import Settings
from ...engine.step import Inputs, Outputs, step
from ...intake.tables import LINES, SHEET_NAMES
from ...prepare.merge.tables import CATALOGUE
from ...prepare.removals.facts import PART_FACTS
from ...prepare.stops.stops import currency_of
from ...tables import PENDING_NOTICES
from .farm_costs import FarmCosts, farm_costs
from .shelf import Row, counted, match_stock
from .tables import FARM_COSTS, LAST_YEAR, PART_TERMS, PART_USE

_ASSUMED_CHANGE_HOURS = 1
_GIVEN = (
    *("part_number", "unit_price", "currency", "lead_days", "order_unit"),
    *("part_cost", "failure_cost"),
)


@step(
    "steps.settle_terms",
    reads=[
        PART_USE,
        LAST_YEAR,
        CATALOGUE.only("model", "component", "aliases", *_GIVEN),
        LINES["stock"],
        SHEET_NAMES,
        PART_FACTS,
    ],
    settings=[
        *("currency", "lead_days"),
        *("downtime_cost_per_hour", "delivery_cost", "labour_cost_per_hour"),
    ],
    writes=[PART_TERMS, FARM_COSTS, PENDING_NOTICES],
)
def settle_terms(tables: Inputs, settings: Settings) -> Outputs:
    families, stock, facts, currencies = (
        tables.arrow(query).to_pylist()
        for query in (
            "FROM part_use LEFT JOIN catalogue USING (model, component) ORDER BY family",
            "FROM stock_lines JOIN sheets ON sheet_no = sheet_no_of(row_key) ORDER BY row_key",
            "FROM part_facts",
            "SELECT currency FROM last_year WHERE n_costs > 0 ORDER BY n_costs DESC, currency",
        )
    )
    answers = {(row["fact"], row["subject"]): row["number"] for row in facts}
    numbers = {row["subject"]: row["choice"] for row in facts if row["fact"] == "part_number"}
    currency = currency_of(settings) or _first(
        row["currency"] for row in (*currencies[:1], *families, *stock)
    )

    parts, notices = _parts(families, stock, numbers)
    for members, learnt in zip(parts, _learnt_leads(parts), strict=True):
        stocked = [row for family in members for row in family["stock"]]
        names = [name_key(f[key]) for key in ("family", "part_number") for f in members if f[key]]
        answered = {
            fact: _first(answers.get((fact, name)) for name in names)
            for fact in ("unit_price", "lead_days", "on_hand", "on_order", "before_season")
        }
        terms = {
            "part": members[0]["family"],
            "most": answered["before_season"],
            "order_unit": _first(row["order_unit"] for row in (*members, *stocked)),
            **_price(members, stocked, answered["unit_price"], currency),
            **_lead(members, stocked, answered["lead_days"], settings.lead_days, learnt),
        }
        for column in ("on_hand", "on_order"):
            in_files, said = counted(stocked, column)
            terms[column] = _first([in_files, answered[column]])
            notices += [notice for notice in said if notice not in notices]
        for family in members:
            family.update(terms)

    prices = [f["unit_price"] for f, *_ in parts if f["unit_price"] and f["currency"] == currency]
    costs = farm_costs(settings, currency, prices)
    times = [family["change_hours"] for family in families if family["change_hours"]]
    usual_hours = median(times) if times else _ASSUMED_CHANGE_HOURS
    is_logged_in_it = all(row["currency"] in (None, currency) for row in currencies[:1])
    for family in families:
        family["failure_spend"] = family["failure_spend"] if is_logged_in_it else None
        family.update(_whole_costs(family, costs, usual_hours))
    rows = [{name: family[name] for name in PART_TERMS.column_names} for family in families]
    return {PART_TERMS: rows, FARM_COSTS: [costs._asdict()], PENDING_NOTICES: notices}


def _parts(
    families: list[Row], stock: list[Row], numbers: dict[str, str]
) -> tuple[list[list[Row]], list[Row]]:
    """Gives each family its number and its rows of stock, and groups those that share a number."""
    listed = {family["family"]: family["part_number"] for family in families}
    for family in families:
        family["part_number"] = _first(
            [
                family["part_number"],
                numbers.get(name_key(family["family"])),
                family["logged_number"],
            ]
        )
    stock_of, notices = match_stock(stock, families)
    parts = defaultdict(list)
    for family in families:
        name = family["family"]
        family["stock"] = stock_of.get(name, [])
        in_stock = (row["part_number"] for row in family["stock"])
        number = family["part_number"] = _first([listed[name], *in_stock, family["part_number"]])
        parts[number_key(number) if number else (name,)].append(family)
    return list(parts.values()), notices


def _price(members: list[Row], stock: list[Row], answer: float | None, currency: str | None) -> Row:
    paid = max(members, key=lambda own: (bool(own["price_paid"]), own["used_last_year"]))
    given = *members, *stock[::-1]
    offers = [
        *((row["unit_price"], "file", row["currency"] or currency) for row in given),
        (answer, "answer", currency),
        *((row["part_cost"], "part_cost", currency) for row in members),
        (paid["price_paid"], "past_lines", paid["currency_paid"] or currency),
    ]
    # People type 0 for a price that they do not know.
    best = next((offer for offer in offers if offer[0]), (None, None, None))
    return dict(zip(("unit_price", "price_source", "currency"), best, strict=True))


def _lead(
    members: list[Row],
    stock: list[Row],
    answer: float | None,
    setting: float | None,
    learnt: float | None,
) -> Row:
    offers = [
        *((row["lead_days"], "file") for row in (*members, *stock[::-1])),
        *((answer, "answer"), (setting, "settings"), (learnt, "waits")),
        (USUAL_LEAD_DAYS, "assumed"),
    ]
    days, source = next(offer for offer in offers if offer[0] is not None)
    return {"lead_days": min(days, 3650), "lead_source": source}


def _learnt_leads(parts: list[list[Row]]) -> list[float | None]:
    """Each part's lead time in whole days, if the farm has ever waited for a delivery."""
    days, n_waits = (
        np.array([sum(family[name] for family in members) for members in parts], float)
        for name in ("waited_days", "n_waits")
    )
    return lead_times(days, n_waits).round().tolist() if n_waits.any() else [None] * len(parts)


def _whole_costs(family: Row, costs: FarmCosts, usual_hours: float) -> Row:
    """The costs of a planned change and of a failure. A price lacks the labour and the stop."""
    price = family["unit_price"] if family["currency"] == costs.currency else None
    hours = family["change_hours"] or usual_hours
    planned, fitting = family["part_cost"], None
    if price and family["price_source"] in ("file", "answer") and (planned or 0) <= price:
        fitting = round(hours * (costs.labour_cost_per_hour + costs.downtime_cost_per_hour), 2)
        planned = price + fitting
    stop = (family["failure_hours"] or hours) * costs.downtime_cost_per_hour
    return {
        "planned_cost": planned,
        "fitting_cost": fitting,
        "cost_of_failure": family["failure_cost"]
        or max(price or 0, family["failure_spend"] or 0) + stop,
    }


def _first(values: Iterable[Any]) -> Any:
    return next((value for value in values if value is not None), None)

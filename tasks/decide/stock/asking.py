"""Asks for the few missing facts that weigh most in the order."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ....messages import message
from ....report.kit.names import cohort_name
from ....report.kit.wording import money
from ....schemas.questions import Question
from .farm_costs import FarmCosts

_MOST_OF_A_KIND = 3
# In rows at stake, so that a doubt about how a whole file is read comes first.
_HELD_BACK, _OF_THE_FARM, _OF_A_PART = 3, 2, 1


def questions(plan: pd.DataFrame, costs: FarmCosts, *, is_assumed: bool) -> Iterator[Question]:
    """`is_assumed` is said of the cost of downtime."""
    for line in _records(plan[plan["held_back"] > 0]):
        text = message(
            "stock.ask.before_season",
            part=cohort_name(line.part),
            level=line.before_season,
            used=line.used_last_year,
        )
        yield _fact(("before_season", line.part), text, "none", _HELD_BACK)
    lines = plan[plan["to_order"] > 0]
    if is_assumed and lines["unit_price"].notna().any():
        hourly = costs.downtime_cost_per_hour
        text = message("stock.ask.downtime", money=money(hourly, costs.currency))
        yield _fact(("downtime_cost_per_hour",), text, f"{hourly:.12g}", _OF_THE_FARM)
    if len(days := lines["lead_days"][lines["lead_source"] == "assumed"]):
        usual = f"{days.iloc[0]:g}"
        yield _fact(("lead_days",), message("stock.ask.lead", days=usual), usual, _OF_THE_FARM)
    lacking = {
        "unit_price": (lines["unit_price"].isna() & (lines["order_unit"] != "fills"), "to_order"),
        "quantity": (lines["quantity"].isna() & (lines["component_type"] == "part"), "to_order"),
        "on_hand": (lines["on_hand"].isna(), "order_cost"),
        "lead_days": (lines["lead_source"] == "waits", "unit_price"),
    }
    for fact, (lacks, weight) in lacking.items():
        weightiest = lines[lacks.fillna(True) & (lines[weight] > 0)].nlargest(
            _MOST_OF_A_KIND, weight
        )
        for place, line in enumerate(_records(weightiest), 1):
            assumed = {"on_hand": "0", "lead_days": f"{line.lead_days:g}"}.get(fact, "none")
            text = message(f"stock.ask.part.{fact}", part=cohort_name(line.part), days=assumed)
            yield _fact((fact, line.part), text, assumed, _OF_A_PART / place)


def _records(lines: pd.DataFrame) -> Iterator[Any]:
    return iter(lines.itertuples())


def _fact(about: tuple[str, ...], text: str, assumed: str, weight: float) -> Question:
    return Question(
        kind="fact", about=about, expects="number", text=text, assumed=assumed, rows_at_stake=weight
    )

"""The kinds of untidy log that the calibration tries, and what the results must be for each."""

from dataclasses import dataclass, field, replace

import log_faults as faults
import numpy as np
from known_fleet import Design, Fleet, simulate
from log_faults import Fault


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
        (faults.failures_since_2023,),
        _SEVEN_SEASONS,
    ),
    Scenario(
        "A row for each part, repair time repeated", "right", _ALL, (faults.a_row_for_each_part,)
    ),
    Scenario(
        "The same, with order numbers",
        "right",
        _ALL,
        (faults.order_numbers, faults.a_row_for_each_part),
    ),
    Scenario(
        "A booked service or mistyped year in the future",
        "right",
        ("spares",),
        (faults.a_date_in_the_future,),
        alone=True,
    ),
    Scenario(
        "Readings copied forward, then caught up",
        "right",
        _RATES,
        (faults.readings_copied_forward,),
        Design(season_days=55),
    ),
    Scenario(
        "Only 2 of 20 machines log hectares",
        "right",
        ("spares",),
        (faults.few_machines_log_hectares,),
    ),
    Scenario(
        "8 of 20 machines sold, with no retired_on", _EITHER, ("spares",), (faults.machines_sold,)
    ),
    Scenario("A season's operations missing", _EITHER, _ALL, (faults.a_season_of_operations_lost,)),
    Scenario(
        "2% of orders closed the next spring", _EITHER, _RATES, (faults.orders_closed_next_spring,)
    ),
    Scenario(
        "Readings only on work orders", _EITHER, _RATES, (faults.readings_only_on_orders,), _STEADY
    ),
    Scenario(
        "Quantity blank, really 20",
        "marked",
        _LIVES,
        (faults.quantity_blank,),
        Design(quantity=20, scale=4000),
    ),
    Scenario(
        "A set of 48 changed each spring, quantity blank",
        _EITHER,
        _LIVES,
        (faults.set_quantity_blank,),
        Design(quantity=48, set_changed_each_spring=True),
    ),
    Scenario(
        "Failures all dated at the season's end",
        _EITHER,
        (*_RATES, *_LIVES, "no_plan"),
        (faults.dated_at_season_end,),
        _STEADY,
    ),
    Scenario(
        "One meter reading a year, short season",
        _EITHER,
        _LIVES,
        (faults.one_reading_a_year,),
        Design(season_days=50, scale=800),
    ),
    Scenario(
        "The short repairs, or the longest tenth, have no time",
        _EITHER,
        ("readiness",),
        (faults.short_or_long_repairs_untimed,),
    ),
    Scenario("Every survivor's row rejected", "marked", _LIVES, (faults.survivors_rejected,)),
    Scenario(
        "Wet and dry years, no ageing",
        "right",
        ("no_trend",),
        (),
        replace(_STEADY, scale=1e4, other_stops_an_hour=0.005, weather_sigma=0.4),
    ),
    Scenario("A row for each shift of a repair", "right", _ALL, (faults.a_row_for_each_shift,)),
    Scenario("Repairs entered in both logs", "right", _ALL, (faults.repairs_in_both_logs,)),
    Scenario(
        "The failure log ends two seasons early",
        "right",
        _RATES,
        (faults.failures_until_2023,),
        _STEADY,
    ),
    Scenario(
        "A season's failures missing", _EITHER, _RATES, (faults.a_season_of_failures_lost,), _STEADY
    ),
    Scenario(
        "Half a season's operations missing",
        _EITHER,
        _ALL,
        (faults.half_a_season_of_operations_lost,),
    ),
    Scenario(
        "One of 6 machines has no failures logged",
        _EITHER,
        _RATES,
        (faults.one_machine_unlogged,),
        Design(6, other_stops_an_hour=0.006),
    ),
    Scenario(
        "A fifth of the failures' dates unreadable",
        _EITHER,
        _ALL,
        (faults.a_fifth_of_dates_unreadable,),
    ),
    Scenario(
        "Wear varies by 30% between years; 50 machines",
        "right",
        ("spares",),
        (),
        Design(50, wear_sigma=0.3),
    ),
    Scenario("Work grows by 15% a year", _EITHER, ("spares",), (), Design(50, work_growth=1.15)),
    Scenario(
        "Logging grows from half of the failures to all",
        _EITHER,
        ("spares",),
        (faults.logging_grows_thorough,),
        Design(50),
    ),
    Scenario("A part has a new name from 2024", "marked", ("b10",), (faults.renamed_in_2024,)),
    Scenario(
        "14 positions listed, really 4", "marked", ("b10",), (faults.fourteen_positions_listed,)
    ),
    Scenario(
        "Second-hand machines dated as bought, no meter",
        "marked",
        ("b10",),
        (),
        Design(oldest_bought=5000),
    ),
    Scenario(
        "Replacements last 60% as long", _EITHER, ("spares",), (), Design(replacement_life=0.6)
    ),
    Scenario(
        "Half of the last two years' failures unwritten",
        "marked",
        ("mtbf",),
        (faults.half_unwritten_since_2024,),
        Design(other_stops_an_hour=0.005),
    ),
    Scenario(
        "A tenth of repair times blank, 2% of dates unreadable",
        "right",
        _RATES,
        (faults.a_few_cells_blank_or_unreadable,),
    ),
    Scenario(
        "Any three of eight faults together",
        _EITHER,
        _ALL,
        (
            faults.three_of(
                faults.failures_since_2023,
                faults.machines_sold,
                faults.a_season_of_operations_lost,
                faults.order_numbers,
                faults.orders_closed_next_spring,
                faults.repairs_in_both_logs,
                faults.a_row_for_each_part,
                faults.readings_copied_forward,
            ),
        ),
    ),
)
